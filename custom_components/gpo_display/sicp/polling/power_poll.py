"""Polls one display's power. Where the signal read also shows power, every other poll uses that."""

from dataclasses import replace
from typing import Final

from ..display import Display, Phase
from ..line import TRIES, RequestOptions, loop_time
from ..protocol import BadReplyError, NoAnswerError, Priority, RefusedError
from ..protocol import commands as c

_AS_POLL: Final = RequestOptions(Priority.POWER)
_MAY_GO_UNANSWERED: Final = RequestOptions(Priority.POWER, answer_due=False)
_ONCE: Final = replace(_MAY_GO_UNANSWERED, tries=1)


class PowerPoll:
    """The power poll of one display.

    It notes when the display did not answer. If others answered after that, the fault is the
    display's and not the line's.
    """

    def __init__(self, display: Display) -> None:
        self.silent_at: float | None = None
        """When the last poll ended unanswered, if it did."""
        self.silent_before: float | None = None
        """When the one before that did."""
        self._display = display
        self._signals_turn = False

    @property
    def signal_stands_in(self) -> bool:
        """Whether every other poll can be a signal read."""
        display = self._display
        tells_power = bool(display.habits.signal_tells_power)
        return tells_power and display.power.is_steadily_on and display.has(c.SIGNAL)

    async def run(self) -> bool:
        """Poll once, and return whether that also read the signal."""
        display = self._display
        self._signals_turn = self.signal_stands_in and not self._signals_turn
        if self._signals_turn and await display.reader.read_power_by_signal(_ONCE) == c.ON:
            return True
        before = display.power.phase
        await self._ask()
        entered_standby = before is not Phase.STANDBY and display.power.phase is Phase.STANDBY
        has_tried_signal = display.habits.signal_tells_power is not None and display.has(c.SIGNAL)
        if entered_standby and has_tried_signal:
            self.compare(await display.reader.read_power_by_signal(_ONCE))
        return False

    def compare(self, signal_means: str | None) -> None:
        """Learn whether the signal would have shown the power state that was reported."""
        habits = self._display.habits
        if self._display.power.state != c.ON:
            habits.observe("signal_tells_power", signal_means != c.ON)
        elif habits.signal_tells_power is None and signal_means == c.ON:
            habits.observe("signal_tells_power", True)

    async def _ask(self) -> None:
        display, power = self._display, self._display.power
        options = _MAY_GO_UNANSWERED if power.silence_is_normal else _AS_POLL
        if power.silences:
            # Only a display that is about to be given up gets all its tries.
            at_stake = power.readable(loop_time()) and not power.assumed
            options = display.channel.briefly(Priority.POWER, TRIES if at_stake else 1)
        try:
            await display.reader.read_power(options)
        except NoAnswerError:
            self.silent_before, self.silent_at = self.silent_at, loop_time()
            return
        except (RefusedError, BadReplyError):
            pass
        self.silent_at = None

"""One word for how a display is doing. No I/O."""

from enum import StrEnum
from typing import Any, Final

from ..display import COMING_ON, COOLED_MARGIN, Display, Phase
from ..line import loop_time
from ..polling import Health, PolledDisplays
from ..protocol import Command
from ..protocol import commands as c

# A source change drops the signal for a few seconds, which is no problem.
_SIGNAL_GRACE_SECONDS: Final = 7.0
_SHOWS_A_PICTURE: Final = (None, "normal", c.SIGNAL_POWER_OFF)


class Status(StrEnum):
    """How a display or a wall is doing. All but the first three are problems."""

    OK = "ok"
    STANDBY = "standby"
    STARTING = "starting"
    NO_SIGNAL = "no_signal"
    OVERHEATING = "overheating"
    NOT_ANSWERING = "not_answering"
    LINE_DOWN = "line_down"
    # These three exist only under opening hours.
    UNEXPECTEDLY_OFF = "unexpectedly_off"
    WRONG_SOURCE = "wrong_source"
    UNEXPECTEDLY_ON = "unexpectedly_on"
    # Only a wall has this one.
    INCOMPLETE = "incomplete"


PROBLEMS: Final = tuple(Status)[3:]
STATUS_ROWS: Final[tuple[Command[Any], ...]] = (c.SIGNAL, c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)


class StatusJudge:
    """Works out one display's `Status`. While the evidence is unclear, it keeps the last one."""

    def __init__(self, display: Display, verdict: Status | None = None) -> None:
        self.verdict = verdict
        """The display's own status, which an outage of the line leaves as it is."""
        self._display = display
        self._blank_since: float | None = None

    @property
    def is_settled(self) -> bool:
        """Whether only news from the display can change the verdict, and not time alone."""
        calm = self.verdict in (Status.OK, Status.STANDBY) and self._blank_since is None
        return calm and not self._display.power.silences

    def judge(self, polled: PolledDisplays) -> Status | None:
        """Return the status to show."""
        display = self._display
        if polled.health is Health.DOWN or (
            polled.health is Health.MUTE and not display.power.asleep
        ):
            return Status.LINE_DOWN
        self.verdict = self._own(polled) or self.verdict
        return self.verdict

    def _own(self, polled: PolledDisplays) -> Status | None:
        display = self._display
        power, phase = display.power, display.power.phase_at(loop_time())
        if power.missing:
            return Status.NOT_ANSWERING if polled.lost_alone(display) else None
        if phase is Phase.HIDDEN:
            return Status.NOT_ANSWERING
        if phase in COMING_ON or power.shown == c.OFF:
            self._blank_since = None
            return Status.STARTING if phase in COMING_ON else Status.STANDBY
        if power.shown is None and not power.assumed:
            return None
        if self._is_hot():
            return Status.OVERHEATING
        return Status.NO_SIGNAL if self._is_blank() else Status.OK

    def _unread(self, *rows: Command[Any]) -> bool:
        display = self._display
        confirmed = display.seen_at.keys() - display.readings.stale
        return any(display.has(row) and row.key not in confirmed | display.rested for row in rows)

    def _is_hot(self) -> bool:
        readings = self._display.readings
        if self.verdict is not Status.OVERHEATING:
            return bool(readings.overheating)
        unread = self._unread(c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)
        return unread or (readings.headroom is not None and readings.headroom < COOLED_MARGIN)

    def _is_blank(self) -> bool:
        display = self._display
        if display.power.state == c.POWER_SAVING:
            seen_at = display.channel.record.heard_at
        elif self.verdict is Status.NO_SIGNAL and self._unread(c.SIGNAL):
            return True
        elif display.value(c.SIGNAL) not in _SHOWS_A_PICTURE:
            seen_at = display.seen_at[c.SIGNAL.key]
        else:
            self._blank_since = None
            return False
        if self._blank_since is None:
            self._blank_since = seen_at
        return (
            self.verdict is Status.NO_SIGNAL or seen_at - self._blank_since >= _SIGNAL_GRACE_SECONDS
        )

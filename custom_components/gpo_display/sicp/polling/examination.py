"""The reads that show whether a display has started, and which family it is."""

import math
from contextlib import suppress

from ..display import NOT_READY, Display, Phase, detect_family
from ..line import loop_time
from ..protocol import AUTO, GENERIC, BadReplyError, Priority
from ..protocol import commands as c
from .cadence import AGAIN, FIRST, RARELY, RETRY, Cadence


class Examination:
    """Extra reads for a display of unknown family, or one that may still be starting."""

    def __init__(self, display: Display) -> None:
        self.done_at: float | None = None
        self._display = display

    def cadence(self) -> Cadence | None:
        """Return how often to examine the display as it is now."""
        usual = None if self._display.power.silences else self._usual_cadence()
        return FIRST if usual and self.done_at is None else usual

    def _usual_cadence(self) -> Cadence | None:
        display, phase = self._display, self._display.power.phase
        if phase is Phase.WAKING:
            return AGAIN if display.reader.can_tell_readiness else None
        if display.family is AUTO and display.power.readable(loop_time()):
            # Saving power may go on for days, and asking again will tell nothing new.
            return RARELY if display.power.state == c.POWER_SAVING else RETRY
        # A family that is known by its refusals alone may have been a display that was starting.
        doubted = not display.family.reports_power and display.habits.reports_power
        started_at = max(display.power.since, display.power.warm_until)
        due = doubted and display.power.settled(loop_time())
        return FIRST if due and (self.done_at or -math.inf) < started_at else None

    async def run(self) -> None:
        """Examine it once."""
        display = self._display
        with suppress(*NOT_READY, BadReplyError):
            if display.power.phase_at(loop_time()) is Phase.WAKING:
                await display.reader.probe(display.channel.briefly(Priority.STATE), most=1)
            else:
                await self._detect()
        self.done_at = loop_time()

    async def _detect(self) -> None:
        display, power = self._display, self._display.power
        family, state = display.family, power.state
        found = await detect_family(
            display.line,
            display.set_id,
            fully_on=power.settled(loop_time()),
            priority=Priority.STATE,
        )
        # A display that was switched off meanwhile refuses like one that lacks a command.
        if not power.assumed and await display.read_power(Priority.POWER) != state:
            return
        is_more_exact = found is not AUTO and (family is AUTO or found is not GENERIC)
        if is_more_exact and display.family is family:
            display.family = found

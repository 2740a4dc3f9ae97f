"""What to believe about a display's power while it is slow, silent or refusing. No I/O."""

import math
from collections.abc import Callable
from typing import Final

from ..protocol import commands as c
from .habits import Habits
from .phases import COOLING_DOWN, SHOWN_AS, TRANSITIONS, WARMING_UP, Event, Phase

COOL_DOWN_SECONDS: Final = 5.0
# An answer given just inside an allowance may be seen just outside it.
_MARGIN_SECONDS: Final = 2.0
_LONGEST_WARM_UP_SECONDS: Final = 150.0
ENOUGH_IN_A_ROW: Final = 2
"""One silence or refusal may be noise."""
_SAYS: Final = {c.ON: Event.SAYS_ON, c.OFF: Event.SAYS_OFF, c.POWER_SAVING: Event.SAYS_SAVING}


class PowerTracker:
    """Follows the table of phases, and notes the habits that its moves show."""

    def __init__(self, warm_up: float, habits: Habits | None = None) -> None:
        self.phase = Phase.UNKNOWN
        self.since = -math.inf
        """When the phase began, or the warm-up that it belongs to."""
        self.remembered: str | None = None
        """The last state known, which may be from before a restart."""
        self.silences = 0
        self.must_report = True
        """False for a family whose manual has no power query."""
        self._habits = habits or Habits()
        self._warm_up = warm_up
        self._refusals = 0
        self._turned_on_at: float | None = None

    @property
    def state(self) -> str | None:
        """On, off or saving power. For a lost display, what it last was."""
        return self.remembered if self.lost else SHOWN_AS.get(self.phase)

    @property
    def lost(self) -> bool:
        """Whether it is silent, and nothing explains that."""
        return self.phase is Phase.LOST

    @property
    def missing(self) -> bool:
        """Whether it should answer and does not, be it on or off."""
        return self.phase in (Phase.LOST, Phase.UNPLUGGED)

    @property
    def assumed(self) -> bool:
        """Whether the state is only what was last asked for."""
        reports = self._habits.reports_power
        return not (self.must_report if reports is None else reports)

    @property
    def shown(self) -> str | None:
        """Return the state to show."""
        return self.state or (self.remembered if self.assumed else None)

    @property
    def silence_is_normal(self) -> bool:
        """Whether an unanswered power query would be no surprise."""
        silent = self._habits.silent_in_standby
        if self.state == c.OFF:
            return self.phase is not Phase.STANDBY or bool(silent or self.silences)
        excused = (Phase.WAS_OFF, Phase.STARTING, Phase.ASKED_OFF, Phase.HIDDEN)
        return bool(silent) or self.assumed or self.phase in excused

    def allowance(self, target: str) -> float:
        """Return the seconds that a change to this state may take."""
        warm_up = max(self._warm_up, 1.25 * (self._habits.warm_up or 0))
        return (COOL_DOWN_SECONDS if target == c.OFF else warm_up) + _MARGIN_SECONDS

    @property
    def ends_at(self) -> float:
        """When the phase runs out."""
        if self.phase in WARMING_UP:
            return self.since + self.allowance(c.ON)
        return self.since + self.allowance(c.OFF) if self.phase in COOLING_DOWN else math.inf

    def phase_at(self, now: float) -> Phase:
        """Return the phase, after ending one whose time is up."""
        if now >= self.ends_at:
            self._move(Event.TIME_UP, self.ends_at)
        return self.phase

    def awaited(self, now: float) -> str | None:
        """Return the state that the display was told to take and has yet to report."""
        if self.phase_at(now) in COOLING_DOWN:
            return c.OFF
        return c.ON if self.phase is Phase.STARTING else None

    def changing(self, now: float) -> bool:
        """Whether a failed command may only mean that the display is not ready."""
        return bool(self.awaited(now)) or self.phase in (Phase.WAKING, Phase.WARMING)

    def settled(self, now: float) -> bool:
        """Whether the display has been on long enough for a refusal to mean anything."""
        return self.phase_at(now) in (Phase.ON, Phase.UNTOLD)

    def recall(self, state: str | None) -> None:
        """Take the state from before a restart."""
        self.remembered = state
        if state == c.OFF and self.phase is Phase.UNKNOWN:
            self.phase = Phase.WAS_OFF

    def take(self, event: Event, now: float) -> None:
        """Move by the table."""
        before = self.phase_at(now)
        if self.assumed and not self.must_report and event is Event.LINE_DOWN:
            return
        if event in (Event.ACK_ON, Event.ACK_OFF, Event.READING):
            self.silences = self._refusals = 0
        self._move(event, now)
        if self.phase is not before and event in (Event.ACK_ON, Event.ACK_OFF):
            self._turned_on_at = now if event is Event.ACK_ON else None
        elif event is Event.READING and self._turned_on_at is not None and self.state == c.ON:
            self._learn_warm_up(now - self._turned_on_at)

    def reported(self, state: str, now: float) -> None:
        """Take the answer to a power query."""
        self._habits.reports_power = True
        self.silences = self._refusals = 0
        self._take_reply(_SAYS[state], now)

    def refused(self, now: float) -> None:
        """Take a power query that was refused, or answered with no known state."""
        self.silences = 0
        self._refusals = 0 if self.phase_at(now) is Phase.STARTING else self._refusals + 1
        event = Event.REFUSES
        if self._refusals >= ENOUGH_IN_A_ROW and self.state != c.OFF:
            if self._habits.reports_power and self._turned_on_at is None:
                event = Event.SAYS_OFF  # It answers this while it is on.
            elif self.settled(now):
                self._habits.reports_power = False
        self._take_reply(event, now)

    def unanswered(self, now: float, explain: Callable[[], Event]) -> None:
        """Take a power query that got no answer. `explain` says what silence means."""
        self.silences += 1
        if self.phase_at(now) in (Phase.STARTING, Phase.STOPPING):
            self.silences = 1
        if self.silences >= ENOUGH_IN_A_ROW and (self.must_report or not self.assumed):
            event = explain()
            if event is Event.ASLEEP and self.phase in (Phase.DARK, Phase.STANDBY):
                self._habits.silent_in_standby = True
            self._move(event, now)

    def _take_reply(self, event: Event, now: float) -> None:
        self.take(event, now)
        # Any sooner, and it may be a display that says off while it starts.
        if self.phase is Phase.STANDBY and now - self.since > self.allowance(c.ON):
            self._habits.silent_in_standby = False

    def _learn_warm_up(self, seconds: float) -> None:
        self._turned_on_at = None
        if seconds <= _LONGEST_WARM_UP_SECONDS:
            self._habits.warm_up = round(seconds)

    def _move(self, event: Event, now: float) -> None:
        before, self.phase = self.phase, TRANSITIONS[self.phase].get(event, self.phase)
        if self.phase is not before and (
            event is Event.ACK_ON or not {before, self.phase} <= WARMING_UP
        ):
            self.since = now
        self.remembered = SHOWN_AS.get(self.phase, self.remembered)

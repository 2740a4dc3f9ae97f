"""Works out a display's power state from replies that may be late, missing or wrong. No I/O."""

import math
from collections.abc import Callable
from typing import Final

from ..protocol import commands as c
from .habits import Habits
from .phases import COMING_ON, GOING_OFF, SHOWN_AS, TRANSITIONS, Event, Phase

COOL_DOWN_SECONDS: Final = 5.0
# An answer given just inside an allowance may be seen just outside it.
_MARGIN_SECONDS: Final = 2.0
_LONGEST_WARM_UP_SECONDS: Final = 150.0
# One silence or refusal may be noise, and a short silence may be a loose plug.
_ENOUGH_IN_A_ROW: Final = 2
_GLITCH_SECONDS: Final = 3.0
_OUT_OF_REACH: Final = COMING_ON | GOING_OFF | {Phase.HIDDEN}


class PowerTracker:
    """Runs the state machine of `phases.py` for one display. Times are the event loop's."""

    def __init__(self, warm_up: float, habits: Habits | None = None) -> None:
        self.phase = Phase.UNKNOWN
        self.since = -math.inf
        """When the phase began."""
        self.remembered: str | None = None
        """The last state known, which may be from before a restart."""
        self.must_report = True
        """False for a family whose manual has no power query."""
        self.asked_at = -math.inf
        """When a power query last ended."""
        self.seen_on_at = -math.inf
        self.back_at = -math.inf
        """When it last answered a power query after a long silence."""
        self.told_on_at: float | None = None
        """When the first of the power-ons that it has left unanswered was sent."""
        self.warm_until = -math.inf
        """When the last start must be over."""
        self.silences = self.refusals = 0
        """Power queries in a row that got no answer, or a refusal."""
        self.silent_since = self._refusing_since = math.inf
        self._habits = habits or Habits()
        self._warm_up = warm_up
        self._saving = False
        self._answering_since: float | None = None
        self._turned_on_at: float | None = None

    @property
    def state(self) -> str | None:
        """On, off or saving power. For a lost display, what it last was."""
        state = self.remembered if self.missing else SHOWN_AS.get(self.phase)
        return c.POWER_SAVING if state == c.ON and self._saving else state

    @property
    def shown(self) -> str | None:
        """The state to show."""
        return self.state or (self.remembered if self.assumed else None)

    @property
    def assumed(self) -> bool:
        """Whether the state is only what was last asked for, as the display does not report it."""
        reports = self._habits.reports_power
        return not (self.must_report if reports is None else reports)

    @property
    def missing(self) -> bool:
        """Whether it should answer and does not, be it on or off."""
        return self.phase in (Phase.LOST, Phase.UNWOKEN)

    @property
    def lost(self) -> bool:
        """Whether it stopped answering while on. One that was off may be on a smart plug."""
        return self.missing and self.remembered != c.OFF

    @property
    def is_steadily_on(self) -> bool:
        """Whether it has started, is not saving power, and answered its last power query."""
        return self.phase is Phase.ON and not (self._saving or self.silences or self.refusals)

    @property
    def was_lit(self) -> bool:
        """Whether it was on when its state was last known."""
        return self.remembered not in (None, c.OFF)

    @property
    def is_unheard(self) -> bool:
        """Whether it missed its last power query, although it is a display that answers them."""
        return bool(self.silences) and not self.assumed

    @property
    def _has_no_power_query(self) -> bool:
        """Whether its manual lists none, and it has not answered one either."""
        return self.assumed and not self.must_report

    @property
    def long_silent(self) -> bool:
        """Whether its silence is more than a glitch."""
        lasted = self.asked_at - self.silent_since
        return self.silences >= _ENOUGH_IN_A_ROW and lasted >= _GLITCH_SECONDS

    @property
    def asleep(self) -> bool:
        """Whether it is silent, and taken to be in standby."""
        return self.phase is Phase.STANDBY and self.long_silent

    @property
    def heard_in_standby(self) -> bool:
        """Whether it has answered since it last went off."""
        return self._answering_since is not None

    @property
    def answers_in_standby(self) -> bool:
        """Whether we have seen that it does."""
        silent = self._habits.silent_in_standby
        return self.heard_in_standby if silent is None else not silent

    @property
    def silence_is_normal(self) -> bool:
        """Whether an unanswered power query would be no surprise."""
        may_be_asleep = self.remembered == c.OFF and (self.silences or not self.answers_in_standby)
        is_out_of_reach = self.phase in _OUT_OF_REACH
        return any((may_be_asleep, is_out_of_reach, self.assumed, self._habits.silent_in_standby))

    def allowance(self, target: str) -> float:
        """Return the seconds that a change to this state may take."""
        warm_up = max(self._warm_up, 1.25 * (self._habits.warm_up or 0))
        return (COOL_DOWN_SECONDS if target == c.OFF else warm_up) + _MARGIN_SECONDS

    def advance(self, now: float) -> bool:
        """End a phase whose time is up, and return whether one was. Only this does so."""
        if has_ended := now >= (ends_at := self._ends_at):
            self._move(Event.TIME_UP, ends_at)
        return has_ended

    def phase_at(self, now: float) -> Phase:
        """Return the phase that `advance` would leave. It changes nothing."""
        return TRANSITIONS[self.phase][Event.TIME_UP] if now >= self._ends_at else self.phase

    @property
    def _ends_at(self) -> float:
        # What silence after power-off means is for `unanswered` to say.
        awaits_explanation = self.phase is Phase.TOLD_OFF and self.silences
        if Event.TIME_UP not in TRANSITIONS[self.phase] or awaits_explanation:
            return math.inf
        return self.since + self.allowance(c.OFF if self.phase in GOING_OFF else c.ON)

    def awaited(self, now: float) -> str | None:
        """Return the state that the display was told to take and has yet to report."""
        if (phase := self.phase_at(now)) in GOING_OFF:
            return c.OFF
        return c.ON if phase is Phase.STARTING else None

    def changing(self, now: float) -> bool:
        """Whether a failed command may only mean that the display is not ready."""
        return bool(self.awaited(now)) or self.is_warming_up(now)

    def is_warming_up(self, now: float) -> bool:
        """Whether it came on so lately that it may still be starting."""
        return self.state != c.OFF and now < self.warm_until

    def readable(self, now: float) -> bool:
        """Whether it is worth asking for values."""
        return self.phase_at(now) in (Phase.FOUND, Phase.ON) or self._only_refuses(now)

    def settled(self, now: float) -> bool:
        """Whether the display has been on long enough for a refusal to mean anything."""
        awake = self.phase_at(now) is Phase.ON and not self._saving and now >= self.warm_until
        return awake or self._only_refuses(now)

    def take(self, event: Event, now: float) -> None:
        """Apply an event to the state machine."""
        self.advance(now)
        before = self.phase
        if event is Event.LINE_DOWN and self._has_no_power_query:
            return
        if event in (Event.ACK_ON, Event.ACK_OFF, Event.READING):
            self.silences = self.refusals = 0
        if event is Event.ACK_OFF and self.shown != c.OFF:
            self.seen_on_at = now
        self._move(event, now)
        match event:
            case Event.ACK_ON if self.phase is not before:
                self._turned_on_at = now
            case Event.NO_ACK_ON if self.phase is Phase.TOLD_ON:
                self.since = now  # This frame may be the first that arrived.
            case Event.READING if self.phase is Phase.ON:
                self._learn_warm_up(now)
            case Event.ACK_OFF | Event.LINE_DOWN:
                self._turned_on_at = None

    def _learn_warm_up(self, now: float) -> None:
        """At the first real value after our power-on, note how long the display took to start."""
        turned_on_at, self._turned_on_at = self._turned_on_at, None
        if turned_on_at and now - turned_on_at <= _LONGEST_WARM_UP_SECONDS:
            self._habits.warm_up = round(now - turned_on_at)

    def reported(self, state: str, now: float) -> bool:
        """Take the answer to a power query. Return False if it only says what was known: on."""
        is_known_to_be_on = self.is_steadily_on and self._habits.reports_power
        if is_known_to_be_on and state == c.ON:
            self.seen_on_at = self.asked_at = now
            return False
        if not self._habits.reports_power:
            self._habits.observe("reports_power", True)
        self.refusals, self._saving = 0, state == c.POWER_SAVING
        if state != c.OFF and self.phase_at(now) not in GOING_OFF:
            self.seen_on_at = now
        self._take_reply(Event.SAYS_OFF if state == c.OFF else Event.SAYS_ON, now)
        return True

    def refused(self, now: float) -> None:
        """Take a power query that was refused, or answered with no known state."""
        if not self.refusals:
            self._refusing_since = now
        self.refusals += 1
        reports = self._habits.reports_power
        if reports is None and self.phase is Phase.TOLD_OFF:
            self.doubt(c.OFF, now)  # That phase ends as on, which this display has never said.
        # One that answers this query while it is on must be off.
        has_stopped_reporting = reports and self.refusals >= _ENOUGH_IN_A_ROW
        off = self.remembered == c.OFF or has_stopped_reporting
        self._take_reply(Event.SAYS_OFF if off else Event.REFUSES, now)
        if reports is None and self.settled(now):
            self._habits.observe("reports_power", False)

    def unanswered(self, now: float, explain: Callable[[], Event]) -> None:
        """Take a power query that got no answer. `explain` says what a long silence means."""
        if not self.silences:
            self.silent_since = now
        self.silences += 1
        self.asked_at = now
        self.advance(now)
        stopping = self.phase in GOING_OFF and now < self.since + self.allowance(c.OFF)
        excused = stopping or self.phase in COMING_ON or self._has_no_power_query
        if self.long_silent and not excused:
            self._move(explain(), now)

    def doubt(self, target: str, now: float) -> None:
        """Mark the state unknown, as a command may have reached a display that cannot be read."""
        if self.shown != target:
            self.phase, self.since, self.remembered = Phase.UNKNOWN, now, None
            if target == c.ON:
                self.warm_until = now + self.allowance(c.ON)

    def _only_refuses(self, now: float) -> bool:
        lasted = self.refusals and now - self._refusing_since > self.allowance(c.ON)
        return self.phase is Phase.UNKNOWN and bool(lasted)

    def _take_reply(self, event: Event, now: float) -> None:
        self.back_at = now if self.long_silent else self.back_at
        self.advance(now)
        self._move(event, now)
        has_cooled_down = self.phase is Phase.STANDBY and now - self.since > self.allowance(c.OFF)
        if has_cooled_down:
            if self.silences or self._answering_since is None:
                self._answering_since = now
            # Any shorter, and it may be a display that says off while it starts.
            if now - self._answering_since > self.allowance(c.ON) and not self.assumed:
                self._habits.observe("silent_in_standby", False)
        self.silences, self.asked_at = 0, now

    def _move(self, event: Event, now: float) -> None:
        before, self.phase = self.phase, TRANSITIONS[self.phase].get(event, self.phase)
        if self.phase is not before:
            self.since = now
            starts = self.phase in (Phase.STARTING, Phase.WAKING) and before is not Phase.STARTING
            if starts:
                self.warm_until = now + self.allowance(c.ON)
            if SHOWN_AS.get(self.phase) == c.ON:
                self._answering_since = None
            elif self.phase is Phase.STOPPING:
                self._saving = False
            if (before, self.phase) == (Phase.TOLD_OFF, Phase.LOST):
                self.remembered = None  # It may have obeyed, or not.
            elif (before, self.phase) == (Phase.LOST, Phase.FOUND) and self.was_lit:
                # It comes and goes unasked, as with a loose cable. So its returns prove nothing.
                self._habits.forget_occasions("silent_in_standby")
        self.remembered = self.state or self.remembered

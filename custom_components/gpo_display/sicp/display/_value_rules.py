"""Decides the next step of a value, a key or a read. No I/O."""

from functools import cached_property
from typing import Final

from ..protocol import NoAnswerError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import READ, READY, TOGETHER_SECONDS, Goal
from ._steps import RETRY_SECONDS, Action, LineView, Step, wait
from .phases import Phase

# A display that gives values and still refuses after this long means it.
_AWAKE_SECONDS: Final = 5.0
_ENOUGH_TRIES: Final = 3


class ValueRules:
    """Chooses the next step of any other goal. The rules are tried in order, and the first wins."""

    def __init__(self, line: LineView) -> None:
        self._line = line

    @cached_property
    def _sources_are_due(self) -> bool:
        """Whether a display that is on has yet to be sent a background change of source."""
        awake = (m for m in self._line.order if m.power.phase in (Phase.FOUND, Phase.ON))
        answering = (m for m in awake if not m.power.silences)
        return any(goal.is_unsent_source for m in answering for goal in m.goals.others)

    def step_for(self, m: Member, goal: Goal) -> Step:
        """Decide the step for a value, a key or a read."""
        if step := self._await_its_turn(m, goal):
            return step
        if goal.value is READY:
            return Step(Action.DONE, "it is not starting")
        if step := self._confirm_power(m, goal) or self._in_standby(m, goal):
            return step
        is_key = not goal.row.repeatable
        may_be_cut_off = m.power.silences or not m.channel.record.replies
        may_get_through = may_be_cut_off and self._line.path_is_opening(m)
        was_pressed = is_key and goal.tries
        if may_get_through and not was_pressed:
            return wait("a display in front of it is starting")
        if goal.error:
            retry = Step(Action.WRITE, "the last try failed", goal.tried_at + RETRY_SECONDS)
            return retry if self._may_yet_work(m, goal) else self._line.fail(m, goal)
        # A display that cannot be read may ignore what it acknowledges while it starts. So a
        # value is written again afterwards, and a key waits.
        if is_key or goal.tries:
            return Step(Action.WRITE, "it takes this once it has started", m.blind_until)
        return Step(Action.WRITE, "it was asked for")

    def _await_its_turn(self, m: Member, goal: Goal) -> Step | None:
        if m.goals.busy:
            return wait("a step is under way")
        if _is_power_changing(m):
            return wait("its power goes first")
        can_wait = goal.background and goal.row.key != c.SOURCE.key
        if can_wait and self._sources_are_due:
            return wait("the sources of all displays go first")
        if m.power.phase is Phase.TOLD_OFF:
            return Step(Action.ASK, "it may be going off", m.power.asked_at + RETRY_SECONDS)
        if m.is_waking and goal.is_unsent_source:
            return None  # The picture comes sooner, and the read-back shows whether it was ready.
        needs_proof = any((not goal.row.repeatable, goal.value is READY, goal.error))
        return self._line.await_start(m, goal, needs_proof=needs_proof)

    def _confirm_power(self, m: Member, goal: Goal) -> Step | None:
        """Ask a display that seems off, is silent or has just failed. It may have changed."""
        power = m.power
        if not any((goal.error, power.silences, power.shown == c.OFF)):
            return None
        if power.asked_at < max(goal.asked_at, goal.tried_at):
            return Step(Action.ASK, "its power may have changed")
        has_refused_once = power.refusals == 1 and not power.assumed
        if goal.error and has_refused_once:
            return Step(Action.ASK, "one refusal does not show that it is in standby")
        may_sleep = m.habits.silent_in_standby or power.remembered == c.OFF
        is_briefly_silent = power.silences and not power.long_silent
        if all((may_sleep, is_briefly_silent, power.shown != c.OFF)):
            at = power.asked_at + RETRY_SECONDS
            return Step(Action.ASK, "a longer silence would show that it is in standby", at)
        return None

    def _in_standby(self, m: Member, goal: Goal) -> Step | None:
        if m.power.shown != c.OFF:
            return None
        may_work = any((goal.value is READ, goal.row.works_in_standby, m.power.assumed))
        is_first_try = goal.callers and not goal.tries
        if may_work and is_first_try:
            return Step(Action.WRITE, "this may work in standby")
        return Step(Action.IN_STANDBY, "it is in standby", goal.asked_at + TOGETHER_SECONDS)

    def _may_yet_work(self, m: Member, goal: Goal) -> bool:
        power = m.power
        if not goal.row.repeatable:
            return False
        if goal.try_began_at < self._line.path_opened_at(m):
            return True
        if goal.tried_at < power.warm_until and _may_not_be_ready(m, goal):
            return True
        has_come_on = power.readable(self._line.now) and power.since > goal.asked_at
        # Tries that it met with silence say nothing against a display that is back since.
        if isinstance(goal.error, NoAnswerError) and goal.try_began_at < power.back_at:
            return True
        deserves_a_retry = has_come_on or goal.unattended
        return goal.tries < _ENOUGH_TRIES and deserves_a_retry


def _is_power_changing(m: Member) -> bool:
    """Whether a display is to come on, or has been told to go off and has yet to."""
    if not (change := m.goals.power):
        return False
    is_going_off = bool(change.tries) and m.power.shown != c.OFF
    return change.value == c.ON or is_going_off


def _may_not_be_ready(m: Member, goal: Goal) -> bool:
    """Whether a failure in the warm-up time may only mean that the display is still starting."""
    said_so = goal.error is not None and goal.error.reason == "not_ready"
    has_just_woken = goal.tried_at < max(goal.first_try_at, m.power.since) + _AWAKE_SECONDS
    return any((not m.tells_readiness, said_so, has_just_woken))

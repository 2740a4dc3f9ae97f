"""Decides the next step of a value, a key or a read. No I/O."""

from functools import cached_property
from typing import Final

from ..protocol import commands as c
from ._cabling import Member
from ._goals import READ, READY, TOGETHER_SECONDS, Goal
from ._steps import RETRY_SECONDS, WAIT, Action, LineView, Step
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
        """Whether a display that is on has yet to be sent a source that nobody set by hand."""
        return any(
            goal.row.key == c.SOURCE.key and _is_automatic(goal) and not goal.tries
            for m in self._line.order
            if m.power.phase in (Phase.FOUND, Phase.ON) and not m.power.silences
            for goal in m.goals.others
        )

    def step_for(self, m: Member, goal: Goal) -> Step:
        """Decide the step for a value, a key or a read."""
        power, is_key = m.power, not goal.row.repeatable
        change = m.goals.power
        if m.goals.busy or (
            change and (change.value == c.ON or (change.tries and power.shown != c.OFF))
        ):
            return WAIT
        if _is_automatic(goal) and goal.row.key != c.SOURCE.key and self._sources_are_due:
            return WAIT  # The right picture on every display matters more than its brightness.
        if power.phase is Phase.TOLD_OFF:
            return Step(Action.ASK, power.asked_at + RETRY_SECONDS)
        unproven = is_key or goal.value is READY or bool(goal.error)
        if step := self._line.await_start(m, goal, unproven=unproven):
            return step
        if goal.value is READY:
            return Step(Action.DONE)
        if step := self._confirm_power(m, goal) or self._in_standby(m, goal):
            return step
        if power.silences and self._line.path_is_opening(m) and not (is_key and goal.tries):
            return WAIT
        if goal.error:
            retry = Step(Action.WRITE, goal.tried_at + RETRY_SECONDS)
            return retry if self._may_yet_work(m, goal) else self._line.fail(m, goal)
        # A display that cannot be read may ignore what it acknowledges while it starts. So a
        # value is written again afterwards, and a key waits.
        return Step(Action.WRITE, m.blind_until if is_key or goal.tries else 0.0)

    def _confirm_power(self, m: Member, goal: Goal) -> Step | None:
        """Ask a display that seems off, is silent or has just failed. It may have changed."""
        power = m.power
        if not (goal.error or power.silences or power.shown == c.OFF):
            return None
        # One refusal of the power query is not yet taken for standby.
        unsure = goal.error and power.refusals == 1 and not power.assumed
        stale = power.asked_at < max(goal.asked_at, goal.tried_at)
        if stale or unsure:
            return Step(Action.ASK)
        # Nor is a short silence, which a little more patience may show to be standby.
        may_sleep = m.habits.silent_in_standby or power.remembered == c.OFF
        undecided = power.silences and not power.long_silent and power.shown != c.OFF
        return Step(Action.ASK, power.asked_at + RETRY_SECONDS) if may_sleep and undecided else None

    def _in_standby(self, m: Member, goal: Goal) -> Step | None:
        if m.power.shown != c.OFF:
            return None
        may_work = goal.value is READ or goal.row.works_in_standby or m.power.assumed
        if may_work and goal.callers and not goal.tries:
            return Step(Action.WRITE)
        return Step(Action.IN_STANDBY, goal.asked_at + TOGETHER_SECONDS)

    def _may_yet_work(self, m: Member, goal: Goal) -> bool:
        power = m.power
        if not goal.row.repeatable:
            return False
        if goal.try_began_at < self._line.path_opened_at(m):
            return True
        if goal.tried_at < power.warm_until:
            ignored = not m.tells_readiness or (goal.error and goal.error.reason == "not_ready")
            if ignored or goal.tried_at < max(goal.first_try_at, power.since) + _AWAKE_SECONDS:
                return True
        changed = power.readable(self._line.now) and power.since > goal.asked_at
        return goal.tries < _ENOUGH_TRIES and (changed or goal.unattended)


def _is_automatic(goal: Goal) -> bool:
    """Whether a goal is a write that a caller makes by itself, such as one of opening hours."""
    return goal.is_write and not (goal.by_hand or goal.unattended)

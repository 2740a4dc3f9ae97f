"""Decides the next step of a power-on or a power-off. No I/O."""

from itertools import islice
from typing import Final

from ..protocol import NoAnswerError, RefusedError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import TOGETHER_SECONDS, Goal
from ._steps import RETRY_SECONDS, WAIT, Action, LineView, Step
from .phases import GOING_OFF, Phase

_LONGEST_RETRY_SECONDS: Final = 6.0
# For a display that should answer and has not since the call began.
_SHORT_PATIENCE_SECONDS: Final = 2.0
# Up to this many power changes are made with care: each display is asked first, and is confirmed
# before a nearer one goes off. For more, that would take minutes.
_FEW: Final = 10


class PowerRules:
    """Chooses the next step of a power goal. The rules are tried in order, and the first wins."""

    def __init__(self, line: LineView) -> None:
        self._line = line
        self._many = sum(bool(member.goals.power) for member in line.order) > _FEW
        # What was decided for earlier goals, as those that follow keep their order behind them.
        self._switching: set[Member] = set()
        self._asking = False

    def step_for(self, m: Member, goal: Goal) -> Step:
        """Decide the step for a power-on or a power-off."""
        if m.goals.busy in (None, goal) and self._has_obeyed(m, goal):
            return Step(Action.DONE)
        if m.goals.busy:
            self._asking |= goal.value == c.ON and not (goal.tries or m.goals.switching)
            return WAIT
        step = self._spot_check(m, goal)
        if goal.value == c.ON:
            step = step or self._await_stop(m) or self._await_scout(m, goal)
        else:
            step = (
                step
                or self._line.await_start(m, goal, unproven=True)
                or self._await_others(m, goal)
            )
        step = step or self._after_switching(m, goal)
        if step:
            return step
        if self._must_ask_first(m, goal):
            self._asking |= goal.value == c.ON
            return Step(Action.ASK)
        if self._asking and goal.value == c.ON and not goal.tries:
            return WAIT  # Near to far.
        at = goal.asked_at + TOGETHER_SECONDS
        if goal.tries:
            # Each frame may make the display deaf for a while, so they get rarer.
            gap = min(2 ** (goal.tries - 1) - 1, _LONGEST_RETRY_SECONDS)
            at = goal.tried_at + gap if goal.error else m.power.warm_until
        if at <= self._line.now:
            self._switching.add(m)
        return Step(Action.SWITCH, at)

    def _has_obeyed(self, m: Member, goal: Goal) -> bool:
        power, off = m.power, goal.value == c.OFF
        if off and goal.tried_at < m.blind_until:
            return False
        if goal.tries and not goal.error:
            return True
        if power.assumed:
            exists = m.channel.record.replies or m.habits.acknowledges_power is not None
            in_reach = goal.try_began_at >= self._line.path_opened_at(m) and not (
                power.silences and (self._line.path_is_opening(m) or self._line.blocker(m))
            )
            never_acks = not m.habits.acknowledges_power and isinstance(goal.error, NoAnswerError)
            return bool(exists) and in_reach and never_acks and goal.unanswered > 1
        if not off:
            lit = power.phase in (Phase.FOUND, Phase.WAKING, Phase.ON)
            return lit and power.seen_on_at >= max(goal.asked_at, power.since)
        if not goal.tries or power.state != c.OFF or power.asked_at < goal.tried_at:
            return False
        # A display that is starting may say off and refuse, or be silent. Only time rules it out.
        if isinstance(goal.error, RefusedError):
            return goal.tried_at >= goal.first_try_at + power.allowance(c.ON)
        if power.missing:
            return self._line.now >= power.silent_since + power.allowance(c.ON)
        return power.phase is Phase.STANDBY and (power.asleep or not power.silences)

    def _await_stop(self, m: Member) -> Step | None:
        """Wait before power-on while the display is going off, unless it would refuse."""
        if m.power.phase not in GOING_OFF or (m.power.assumed and m.habits.acknowledges_power):
            return None
        return Step(Action.ASK, m.power.asked_at + RETRY_SECONDS)

    def _await_scout(self, m: Member, goal: Goal) -> Step | None:
        """Wake the farthest display first, if nothing else can show that this one passes frames."""
        scout = self._line.order[-1].goals.power
        if goal.tries or m.habits.passes_frames_in_standby is not None or scout in (None, goal):
            return None
        assert scout
        unheard = all(n.power.silences for n in self._line.farther(m))
        in_standby = m.power.phase is Phase.STANDBY
        return WAIT if in_standby and unheard and scout.value == c.ON and not scout.tries else None

    def _await_others(self, m: Member, goal: Goal) -> Step | None:
        """Go off last: after this display's values, and after all that it might cut off."""
        if self._line.now > goal.deadline - m.power.allowance(c.ON):
            return None
        if not self._many and m.power.asked_at < goal.asked_at:
            return Step(Action.ASK)  # Meanwhile, so that silent displays give up together.
        if m.goals.others and not goal.tries:
            return WAIT
        quiet_at = max(goal.asked_at, m.goals.active_at)
        in_a_hurry = self._many and not m.habits.may_cut_off
        for n in self._line.farther(m) if m.may_block and m.power.state != c.OFF else ():
            off = n.goals.power if n.goals.power and n.goals.power.value == c.OFF else None
            sent = off and (off.tries or n in self._switching or _is_sending(n, off))
            needs_no_more = (
                sent and not n.goals.others and not (off and off.asked_at < n.blind_until)
            )
            if n.goals and not (needs_no_more and (in_a_hurry or n.power.missing)):
                return WAIT
            quiet_at = max(quiet_at, n.goals.active_at)
        quiet_at += TOGETHER_SECONDS
        return Step(Action.WAIT, quiet_at) if self._line.now < quiet_at else None

    def _after_switching(self, m: Member, goal: Goal) -> Step | None:
        """After a frame that was not acknowledged, look at the result, then wait or give up."""
        if not goal.error:
            return None
        power, opened_at = m.power, self._line.path_opened_at(m)
        if power.asked_at < goal.tried_at:
            return Step(Action.ASK)
        if power.silences and self._line.path_is_opening(m):
            return WAIT
        if power.asked_at < opened_at:
            return Step(Action.ASK)
        # It may be starting or stopping unheard, unless it should answer and does not.
        unheard = _may_stop_unheard(m) if goal.value == c.OFF else _may_start_unheard(m)
        if m.heard_at >= goal.asked_at or unheard or (power.assumed and m.channel.record.replies):
            given_up = goal.tried_at >= max(goal.first_try_at, opened_at) + power.allowance(c.ON)
        else:
            given_up = self._line.now >= goal.asked_at + _SHORT_PATIENCE_SECONDS
        cut_off = power.silences and goal.value != power.state and self._line.blocker(m)
        if cut_off or (given_up and goal.try_began_at >= opened_at):
            return self._line.fail(m, goal)
        return Step(Action.ASK) if self._line.now >= power.asked_at + RETRY_SECONDS else None

    def _must_ask_first(self, m: Member, goal: Goal) -> bool:
        """Hear from the display first. Only then can silence afterwards mean that it obeyed."""
        power, on = m.power, goal.value == c.ON
        if goal.tries:
            return False
        if on and m.habits.passes_frames_in_standby is None and self._scout_woke(m):
            return True
        if self._many:
            maybe_on = power.state not in (None, c.OFF) and not (power.assumed or power.silences)
            return on and maybe_on and power.asked_at < goal.asked_at
        # A farther display that has just gone off may have been the blocker.
        since = (
            []
            if on or power.silences
            else [n.power.since for n in self._line.farther(m) if n.may_block]
        )
        return power.asked_at < max([goal.asked_at, *since])

    def _scout_woke(self, m: Member) -> bool:
        scout = self._line.order[-1].power
        return (
            m.power.phase is Phase.STANDBY
            and scout.phase is Phase.STARTING
            and scout.since > m.power.asked_at
        )

    def _spot_check(self, m: Member, goal: Goal) -> Step | None:
        """For many displays, it is enough that the line works. If it is idle, ask the nearest."""
        if not self._many or self._line.heard_at >= goal.asked_at or not _should_answer(m, goal):
            return None
        witnesses = [
            *islice(
                (n for n in self._line.order if n.goals.power and _should_answer(n, goal)), _FEW
            )
        ]
        if m in witnesses and m.power.asked_at < goal.asked_at:
            return Step(Action.ASK, goal.asked_at + TOGETHER_SECONDS)
        if any(n.power.asked_at < goal.asked_at for n in witnesses):
            return WAIT
        if len(witnesses) < _FEW or not all(n.power.silences for n in witnesses):
            return None
        return Step(Action.FAIL, error=NoAnswerError("no_answer", code=c.POWER.write))


def _should_answer(m: Member, goal: Goal) -> bool:
    """Whether a display answered until this goal was set, and has no habit of silence."""
    power = m.power
    answered = not power.silences or power.silent_since >= goal.asked_at
    return (
        answered
        and not (power.assumed or m.habits.silent_in_standby)
        and (power.state != c.OFF or power.answers_in_standby)
    )


def _is_sending(m: Member, goal: Goal) -> bool:
    """Whether this goal's frame is under way, and not that of a goal which it replaced."""
    return m.goals.switching and m.goals.busy is goal


def _may_stop_unheard(m: Member) -> bool:
    """Whether a display may have taken power-off, although it is silent."""
    acks_late = c.POWER.write in m.channel.record.slow_acks
    expects_no_ack = m.habits.acknowledges_power is False or acks_late
    return m.power.state == c.OFF or (m.power.phase is Phase.TOLD_OFF and expects_no_ack)


def _may_start_unheard(m: Member) -> bool:
    """Whether a display may have taken power-on, although it is silent."""
    power = m.power
    if power.phase in (Phase.UNKNOWN, Phase.HIDDEN, Phase.STARTING, Phase.WAKING):
        return True
    if power.missing:
        return not (power.answers_in_standby or m.habits.acknowledges_power)
    return not power.answers_in_standby and power.state == c.OFF

"""Decides the next step for each goal of a line, from what is wanted and observed. No I/O."""

from enum import Enum, auto
from itertools import islice
from typing import Final, NamedTuple

from ..protocol import NoAnswerError, RefusedError, SicpError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import READ, READY, TOGETHER_SECONDS, Goal
from .phases import COMING_ON, GOING_OFF, Phase

RETRY_SECONDS: Final = 1.0
_LONGEST_RETRY_SECONDS: Final = 6.0
# For a display that should answer and has not since the call began.
_SHORT_PATIENCE_SECONDS: Final = 2.0
# A display that gives values and still refuses after this long means it.
_AWAKE_SECONDS: Final = 5.0
_ENOUGH_TRIES: Final = 3
# Up to this many power changes are made with care: each display is asked first, and is confirmed
# before a nearer one goes off. For more, that would take minutes.
_FEW: Final = 10


class Action(Enum):
    """What to do for a goal. The first four use the wire, and the last three end the goal."""

    ASK = auto()
    """Send the power query."""
    PROBE = auto()
    """Find out whether the display has started."""
    SWITCH = auto()
    WRITE = auto()
    WAIT = auto()
    DONE = auto()
    IN_STANDBY = auto()
    FAIL = auto()


class Step(NamedTuple):
    """An action, which is taken no sooner than `at`."""

    action: Action
    at: float = 0.0
    error: SicpError | None = None


_WAIT: Final = Step(Action.WAIT)


def next_steps(order: list[Member], heard_at: float, now: float) -> list[tuple[Member, Goal, Step]]:
    """Return a step for each goal: on from near to far, then values, then off from far to near.

    `order` is the order of the cables, and `heard_at` is when the line last carried a reply.
    """
    rules = _Rules(order, heard_at, now)
    power = [(m, m.goals.power) for m in order if m.goals.power]
    return [
        *((m, goal, rules.for_power(m, goal)) for m, goal in power if goal.value == c.ON),
        *(
            (m, goal, rules.for_value(m, goal))
            for m in order
            if m.goals.others
            for goal in m.goals.in_order()
        ),
        *((m, goal, rules.for_power(m, goal)) for m, goal in power[::-1] if goal.value == c.OFF),
    ]


class _Rules:
    """Each rule gives a step, or None if it does not apply. The first step wins."""

    def __init__(self, order: list[Member], heard_at: float, now: float) -> None:
        self._order = order
        self._heard_at = heard_at
        self._now = now
        self._many = sum(bool(member.goals.power) for member in order) > _FEW
        self._switching: set[Member] = set()
        self._asking = False

    def for_power(self, m: Member, goal: Goal) -> Step:
        """Decide the step for a power-on or a power-off."""
        if m.goals.busy in (None, goal) and self._has_obeyed(m, goal):
            return Step(Action.DONE)
        if m.goals.busy:
            self._asking |= goal.value == c.ON and not (goal.tries or m.goals.switching)
            return _WAIT
        step = self._spot_check(m, goal)
        if goal.value == c.ON:
            step = step or self._await_stop(m) or self._await_scout(m, goal)
        else:
            step = step or self._await_start(m, goal, unproven=True) or self._await_others(m, goal)
        step = step or self._after_switching(m, goal)
        if step:
            return step
        if self._must_ask_first(m, goal):
            self._asking |= goal.value == c.ON
            return Step(Action.ASK)
        if self._asking and goal.value == c.ON and not goal.tries:
            return _WAIT  # Near to far.
        at = goal.asked_at + TOGETHER_SECONDS
        if goal.tries:
            # Each frame may make the display deaf for a while, so they get rarer.
            gap = min(2 ** (goal.tries - 1) - 1, _LONGEST_RETRY_SECONDS)
            at = goal.tried_at + gap if goal.error else m.power.warm_until
        if at <= self._now:
            self._switching.add(m)
        return Step(Action.SWITCH, at)

    def for_value(self, m: Member, goal: Goal) -> Step:
        """Decide the step for a value, a key or a read."""
        power, is_key = m.power, not goal.row.repeatable
        change = m.goals.power
        if m.goals.busy or (
            change and (change.value == c.ON or (change.tries and power.shown != c.OFF))
        ):
            return _WAIT
        if power.phase is Phase.TOLD_OFF:
            return Step(Action.ASK, power.asked_at + RETRY_SECONDS)
        unproven = is_key or goal.value is READY or bool(goal.error)
        if step := self._await_start(m, goal, unproven=unproven):
            return step
        if goal.value is READY:
            return Step(Action.DONE)
        if step := self._confirm_power(m, goal) or self._in_standby(m, goal):
            return step
        if power.silences and self._path_is_opening(m) and not (is_key and goal.tries):
            return _WAIT
        if goal.error:
            retry = Step(Action.WRITE, goal.tried_at + RETRY_SECONDS)
            return retry if self._may_yet_work(m, goal) else self._fail(m, goal)
        # A display that cannot be read may ignore what it acknowledges while it starts. So a
        # value is written again afterwards, and a key waits.
        return Step(Action.WRITE, _blind_until(m) if is_key or goal.tries else 0.0)

    # Power

    def _has_obeyed(self, m: Member, goal: Goal) -> bool:
        power, off = m.power, goal.value == c.OFF
        if off and goal.tried_at < _blind_until(m):
            return False
        if goal.tries and not goal.error:
            return True
        if power.assumed:
            exists = m.channel.record.replies or m.habits.acknowledges_power is not None
            in_reach = goal.try_began_at >= self._path_opened_at(m) and not (
                power.silences and (self._path_is_opening(m) or self._blocker(m))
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
            return self._now >= power.silent_since + power.allowance(c.ON)
        return power.phase is Phase.STANDBY and (power.asleep or not power.silences)

    def _await_stop(self, m: Member) -> Step | None:
        """Wait before power-on while the display is going off, unless it would refuse."""
        if m.power.phase not in GOING_OFF or (m.power.assumed and m.habits.acknowledges_power):
            return None
        return Step(Action.ASK, m.power.asked_at + RETRY_SECONDS)

    def _await_scout(self, m: Member, goal: Goal) -> Step | None:
        """Wake the farthest display first, if nothing else can show that this one passes frames."""
        scout = self._order[-1].goals.power
        if goal.tries or m.habits.passes_frames_in_standby is not None or scout in (None, goal):
            return None
        assert scout
        unheard = all(n.power.silences for n in self._farther(m))
        in_standby = m.power.phase is Phase.STANDBY
        return _WAIT if in_standby and unheard and scout.value == c.ON and not scout.tries else None

    def _await_others(self, m: Member, goal: Goal) -> Step | None:
        """Go off last: after this display's values, and after all that it might cut off."""
        if self._now > goal.deadline - m.power.allowance(c.ON):
            return None
        if not self._many and m.power.asked_at < goal.asked_at:
            return Step(Action.ASK)  # Meanwhile, so that silent displays give up together.
        if m.goals.others and not goal.tries:
            return _WAIT
        quiet_at = max(goal.asked_at, m.goals.active_at)
        in_a_hurry = self._many and not m.habits.may_cut_off
        for n in self._farther(m) if m.may_block and m.power.state != c.OFF else ():
            off = n.goals.power if n.goals.power and n.goals.power.value == c.OFF else None
            sent = off and (off.tries or n.goals.switching or n in self._switching)
            if n.goals and not (sent and not n.goals.others and (in_a_hurry or n.power.missing)):
                return _WAIT
            quiet_at = max(quiet_at, n.goals.active_at)
        quiet_at += TOGETHER_SECONDS
        return Step(Action.WAIT, quiet_at) if self._now < quiet_at else None

    def _after_switching(self, m: Member, goal: Goal) -> Step | None:
        """After a frame that was not acknowledged, look at the result, then wait or give up."""
        if not goal.error:
            return None
        power, opened_at = m.power, self._path_opened_at(m)
        if power.asked_at < goal.tried_at:
            return Step(Action.ASK)
        if power.silences and self._path_is_opening(m):
            return _WAIT
        if power.asked_at < opened_at:
            return Step(Action.ASK)
        # It may be starting or stopping unheard, unless it should answer and does not.
        unheard = power.state == c.OFF if goal.value == c.OFF else _may_start_unheard(m)
        if m.heard_at >= goal.asked_at or unheard or (power.assumed and m.channel.record.replies):
            given_up = goal.tried_at >= max(goal.first_try_at, opened_at) + power.allowance(c.ON)
        else:
            given_up = self._now >= goal.asked_at + _SHORT_PATIENCE_SECONDS
        cut_off = power.silences and goal.value != power.state and self._blocker(m)
        if cut_off or (given_up and goal.try_began_at >= opened_at):
            return self._fail(m, goal)
        return Step(Action.ASK) if self._now >= power.asked_at + RETRY_SECONDS else None

    def _must_ask_first(self, m: Member, goal: Goal) -> bool:
        """Hear from the display first. Only then can silence afterwards mean that it obeyed."""
        power, on = m.power, goal.value == c.ON
        if goal.tries:
            return False
        if self._many:
            maybe_on = power.state not in (None, c.OFF) and not (power.assumed or power.silences)
            scouted = m.habits.passes_frames_in_standby is None and self._scout_woke(m)
            return on and (scouted or (maybe_on and power.asked_at < goal.asked_at))
        # A farther display that has just gone off may have been the blocker.
        since = (
            [] if on or power.silences else [n.power.since for n in self._farther(m) if n.may_block]
        )
        return power.asked_at < max([goal.asked_at, *since])

    def _scout_woke(self, m: Member) -> bool:
        scout = self._order[-1].power
        return (
            m.power.phase is Phase.STANDBY
            and scout.phase is Phase.STARTING
            and scout.since > m.power.asked_at
        )

    def _spot_check(self, m: Member, goal: Goal) -> Step | None:
        """For many displays, it is enough that the line works. If it is idle, ask the nearest."""
        if not self._many or self._heard_at >= goal.asked_at or not _should_answer(m, goal):
            return None
        witnesses = [
            *islice((n for n in self._order if n.goals.power and _should_answer(n, goal)), _FEW)
        ]
        if m in witnesses and m.power.asked_at < goal.asked_at:
            return Step(Action.ASK, goal.asked_at + TOGETHER_SECONDS)
        if any(n.power.asked_at < goal.asked_at for n in witnesses):
            return _WAIT
        if len(witnesses) < _FEW or not all(n.power.silences for n in witnesses):
            return None
        return Step(Action.FAIL, error=NoAnswerError("no_answer", code=c.POWER.write))

    # Values

    def _await_start(self, m: Member, goal: Goal, *, unproven: bool) -> Step | None:
        """Wait while the display starts. With `unproven`, one that was found on must show it."""
        if m.power.phase in COMING_ON and m.tells_readiness:
            return Step(Action.PROBE, m.goals.probed_at + RETRY_SECONDS)
        unasked = m.goals.probed_at < max(goal.asked_at, m.power.since)
        if unproven and m.power.phase is Phase.FOUND and unasked and m.tells_readiness:
            return Step(Action.PROBE)
        return None

    def _confirm_power(self, m: Member, goal: Goal) -> Step | None:
        """Ask a display that seems off, is silent or has just failed. It may have changed."""
        power = m.power
        if not (goal.error or power.silences or power.shown == c.OFF):
            return None
        # One refusal of the power query is not yet taken for standby.
        unsure = goal.error and power.refusals == 1 and not power.assumed
        stale = power.asked_at < max(goal.asked_at, goal.tried_at)
        return Step(Action.ASK) if stale or unsure else None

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
        if goal.try_began_at < self._path_opened_at(m):
            return True
        if goal.tried_at < power.warm_until:
            ignored = not m.tells_readiness or (goal.error and goal.error.reason == "not_ready")
            if ignored or goal.tried_at < max(goal.first_try_at, power.since) + _AWAKE_SECONDS:
                return True
        changed = power.readable(self._now) and power.since > goal.asked_at
        return goal.tries < _ENOUGH_TRIES and (changed or goal.unattended)

    # Neighbours

    def _nearer(self, m: Member) -> list[Member]:
        return self._order[: self._order.index(m)]

    def _farther(self, m: Member) -> list[Member]:
        return self._order[self._order.index(m) + 1 :]

    def _path_is_opening(self, m: Member) -> bool:
        """Whether a nearer display that may block frames is coming on."""
        return any(
            n.may_block
            for n in reversed(self._nearer(m))
            if n.power.phase in (Phase.STARTING, Phase.WAKING)
            or (n.goals.power and n.goals.power.value == c.ON)
        )

    def _path_opened_at(self, m: Member) -> float:
        lit = (n for n in self._nearer(m) if n.power.phase in (Phase.FOUND, Phase.ON))
        return max((n.power.since for n in lit if n.may_block), default=0.0)

    def _blocker(self, m: Member) -> Member | None:
        """Return a display that is off, and has been seen to cut this one off."""
        blockers = (n for n in self._nearer(m) if m.channel.set_id in n.habits.may_cut_off)
        return next((n for n in blockers if n.power.shown == c.OFF), None)

    def _fail(self, m: Member, goal: Goal) -> Step:
        if blocker := m.power.silences and self._blocker(m):
            return Step(Action.FAIL, error=NoAnswerError("cut_off", set_id=blocker.channel.set_id))
        return Step(Action.FAIL, error=goal.error)


def _blind_until(m: Member) -> float:
    """Return until when a display that cannot be read may still be starting."""
    return 0.0 if m.tells_readiness else m.power.warm_until


def _should_answer(m: Member, goal: Goal) -> bool:
    """Whether a display answered until this goal was set, and has no habit of silence."""
    power = m.power
    answered = not power.silences or power.silent_since >= goal.asked_at
    return (
        answered
        and not (power.assumed or m.habits.silent_in_standby)
        and (power.state != c.OFF or power.answers_in_standby)
    )


def _may_start_unheard(m: Member) -> bool:
    """Whether a display may have taken power-on, although it is silent."""
    power = m.power
    if power.phase in (Phase.UNKNOWN, Phase.HIDDEN):
        return True
    if power.missing:
        return not (power.answers_in_standby or m.habits.acknowledges_power)
    return not power.answers_in_standby and (power.state == c.OFF or power.phase in COMING_ON)

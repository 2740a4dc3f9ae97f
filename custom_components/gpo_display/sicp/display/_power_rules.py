"""Decides the next step of a power-on or a power-off. No I/O."""

import math
from itertools import islice
from typing import Final, NamedTuple

from ..protocol import NoAnswerError, RefusedError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import TOGETHER_SECONDS, Goal
from ._steps import RETRY_SECONDS, Action, LineView, Step, wait
from .phases import GOING_OFF, Phase

_LONGEST_RETRY_SECONDS: Final = 6.0
# How long to keep trying a display that should answer, and has not since the call began.
_SHORT_PATIENCE_SECONDS: Final = 2.0
# Up to this many power changes are made with care: each display is asked first, and is confirmed
# before a nearer one goes off. For more, that would take minutes.
_FEW: Final = 10

_ASK_FIRST: Final = Step(Action.ASK, "it must be heard first, for a later silence to mean anything")
_MORE_CALLS: Final = wait("more calls may be arriving with this one")
_BEING_ASKED: Final = wait("it is being asked something, before its first frame")


class Earlier(NamedTuple):
    """What was decided for the goals before this one, so that it does not overtake them."""

    is_asking: bool = False
    """Whether a nearer display is being asked before its power-on."""
    sent_off: frozenset[Member] = frozenset()
    """The farther displays that only go off, and whose last frame has gone or is about to."""
    is_another_next: bool = False
    """Whether a farther one that answers waits for its power-off or its repeat, and no more."""

    def then(self, m: Member, goal: Goal, step: Step, now: float) -> "Earlier":
        """Return this, with one more decision."""
        if goal.value == c.ON:
            return self._replace(is_asking=self.is_asking or step in (_ASK_FIRST, _BEING_ASKED))
        if not _only_goes_off(m):
            return self
        # A frame under way may be that of a goal which this one replaced.
        is_sending = m.goals.switching and m.goals.busy is goal
        is_due = step.action is Action.SWITCH and step.at <= now
        if not any((goal.tries, is_sending, is_due)):
            return self._replace(is_another_next=self.is_another_next or m.power.is_steadily_on)
        # A display that cannot be read may have been starting, and so may ignore the first frame.
        if m.was_blind_at(goal.asked_at):
            return self._replace(is_another_next=self.is_another_next or not goal.error)
        return self._replace(sent_off=self.sent_off | {m})


class PowerRules:
    """Chooses the next step of a power goal. The rules are tried in order, and the first wins."""

    def __init__(self, line: LineView) -> None:
        self._line = line
        self._many = sum(bool(member.goals.power) for member in line.order) > _FEW

    def step_for(self, m: Member, goal: Goal, earlier: Earlier) -> Step:
        """Decide the step for a power-on or a power-off."""
        if m.goals.busy in (None, goal) and self._has_obeyed(m, goal):
            return Step(Action.DONE, "it has obeyed")
        if m.goals.busy:
            has_begun = goal.tries or m.goals.switching
            return wait("a step is under way") if has_begun else _BEING_ASKED
        step = self._spot_check(m, goal) or self._await_its_turn(m, goal, earlier)
        if step := step or self._after_switching(m, goal):
            return step
        if self._must_ask_first(m, goal):
            return _ASK_FIRST
        if goal.tries:
            return self._retry(m, goal)
        if earlier.is_asking and goal.value == c.ON:
            return wait("displays go on from near to far")
        if m.would_cut_off_an_answer(goal, self._line.order):
            return wait("a display behind it has yet to acknowledge")
        return Step(Action.SWITCH, "it was asked for", goal.asked_at + TOGETHER_SECONDS)

    def _retry(self, m: Member, goal: Goal) -> Step:
        if not goal.error:
            return Step(Action.SWITCH, "it may have been starting, and deaf", m.power.warm_until)
        # Each frame may make the display deaf for a while, so they get rarer.
        gap = min(2 ** (goal.tries - 1) - 1, _LONGEST_RETRY_SECONDS)
        if (ends_at := self._patience_ends_at(m, goal)) < goal.tried_at + gap:
            return Step(Action.WAIT, "no time is left for another try", ends_at)
        return Step(Action.SWITCH, "the last try was not acknowledged", goal.tried_at + gap)

    def _has_obeyed(self, m: Member, goal: Goal) -> bool:
        power = m.power
        may_have_missed_it = not goal.tries or m.was_blind_at(goal.tried_at)
        if goal.value == c.OFF and may_have_missed_it:
            return False
        if goal.tries and not goal.error:
            return True
        if power.assumed:
            return self._must_have_got_it(m, goal)
        if goal.value == c.OFF:
            return self._is_seen_off(m, goal)
        is_lit = power.phase in (Phase.FOUND, Phase.WAKING, Phase.ON)
        return is_lit and power.seen_on_at >= max(goal.asked_at, power.since)

    def _must_have_got_it(self, m: Member, goal: Goal) -> bool:
        """Whether a display that tells no power state, and acknowledges none, was reached."""
        line = self._line
        exists = bool(m.channel.record.replies) or m.habits.acknowledges_power is not None
        usually_answers = m.refuses_queries
        has_dark_in_front = usually_answers and any(
            n.may_block and n.is_dark for n in line.nearer(m)
        )
        is_path_in_doubt = any((line.path_is_opening(m), line.blocker(m), has_dark_in_front))
        may_be_cut_off = m.power.silences and is_path_in_doubt
        was_path_open = goal.try_began_at >= line.path_opened_at(m) and not may_be_cut_off
        # Some answer only while they are on, and others only while they are off.
        is_silence_normal = goal.value == c.OFF or m.habits.reports_power is None
        is_so_already = goal.value == m.power.shown and is_silence_normal
        was_listening = any((goal.was_in_reach, is_so_already, not usually_answers))
        acknowledges = m.habits.acknowledges_power or m.acknowledges_late
        never_acks = not acknowledges and isinstance(goal.error, NoAnswerError)
        return all((exists, was_path_open, was_listening, never_acks, goal.unanswered > 1))

    def _is_seen_off(self, m: Member, goal: Goal) -> bool:
        power = m.power
        was_asked_since = goal.tries and power.asked_at >= goal.tried_at
        if not was_asked_since or power.state != c.OFF:
            return False
        if m.may_have_woken_unheard(self._line.nearer(m)):
            return False
        # A display that is starting may say off and refuse, or be silent. Only time rules it out.
        if isinstance(goal.error, RefusedError):
            return goal.tried_at >= goal.first_try_at + power.allowance(c.ON)
        if power.missing:
            return self._line.now >= power.silent_since + power.allowance(c.ON)
        if power.silences and not self._was_asked_on_open_path(m):
            return False
        is_silence_clear = power.asleep or not power.silences
        return power.phase is Phase.STANDBY and is_silence_clear

    def _was_asked_on_open_path(self, m: Member) -> bool:
        """Whether no display in front has been starting since this one was last asked."""
        line = self._line
        return not line.path_is_opening(m) and m.power.asked_at >= line.path_opened_at(m)

    def _await_its_turn(self, m: Member, goal: Goal, earlier: Earlier) -> Step | None:
        if goal.value == c.ON:
            return self._await_stop(m) or self._await_scout(m, goal) or self._await_reach(m, goal)
        starting = self._line.await_start(m, goal, needs_proof=True)
        return starting or self._await_others(m, goal, earlier)

    def _await_stop(self, m: Member) -> Step | None:
        """Wait before power-on while the display is going off, unless it would refuse."""
        would_refuse = m.power.assumed and m.habits.acknowledges_power
        if m.power.phase not in GOING_OFF or would_refuse:
            return None
        return Step(Action.ASK, "it is still going off", m.power.asked_at + RETRY_SECONDS)

    def _await_scout(self, m: Member, goal: Goal) -> Step | None:
        """Wake the farthest display first. If that works, this one passes frames in standby."""
        scout = self._line.order[-1].goals.power
        is_unproven = m.habits.passes_frames_in_standby is None and m.power.phase is Phase.STANDBY
        if goal.tries or not is_unproven or scout in (None, goal):
            return None
        assert scout
        is_scout_next = scout.value == c.ON and not scout.tries
        if is_scout_next and all(n.power.silences for n in self._line.farther(m)):
            return wait("the farthest display goes first, to show whether frames pass this one")
        return None

    def _await_reach(self, m: Member, goal: Goal) -> Step | None:
        """Ask a silent display that will confirm nothing, once those in front have been woken.

        An answer before its power-on is the only sign that it gets the frame.
        """
        confirms_nothing = m.power.assumed and not m.habits.acknowledges_power
        is_out_of_reach = confirms_nothing and m.power.silences and m.refuses_queries
        # Those in front wait for the farthest display, so it must not wait for them.
        is_scout = m is self._line.order[-1]
        if goal.tries or self._many or is_scout or not is_out_of_reach:
            return None
        in_front = self._line.nearer(m)
        goals = (n.goals.power for n in in_front if n.power.shown == c.OFF and not n.power.silences)
        if any(other and other.value == c.ON and not other.tries for other in goals):
            return wait("the displays in front of it go on first")
        is_outdated = any(
            n.power.phase is Phase.STARTING and n.power.since > m.power.asked_at for n in in_front
        )
        return Step(Action.ASK, "a display in front of it has been woken") if is_outdated else None

    def _await_others(self, m: Member, goal: Goal, earlier: Earlier) -> Step | None:
        """Go off last: after this display's values, and after all that it might cut off."""
        if self._line.now > goal.deadline - m.power.allowance(c.ON):
            return None
        if not self._many and m.power.asked_at < goal.asked_at:
            # Asking while it waits finds all dead displays at once, and not one after the other.
            return Step(Action.ASK, "it must be heard before it goes off")
        if self._line.now < goal.asked_at + TOGETHER_SECONDS:
            return _MORE_CALLS._replace(at=goal.asked_at + TOGETHER_SECONDS)
        if m.goals.others and not goal.tries:
            return wait("its values go first")
        behind = self._may_be_cut_off_by(m)
        if not all(self._can_do_without(m, n, earlier) for n in behind):
            return wait("it might cut off a display that is still being changed")
        # Also if it has passed frames on in standby: another screen may have taken its place.
        if not goal.tries and earlier.is_another_next:
            return wait("displays go off from far to near")
        quiet_at = max(n.goals.active_at for n in (m, *behind)) + TOGETHER_SECONDS
        return _MORE_CALLS._replace(at=quiet_at) if self._line.now < quiet_at else None

    def _may_be_cut_off_by(self, m: Member) -> list[Member]:
        """Return the displays that this one must wait for before it goes off."""
        if m.power.state == c.OFF or (self._many and not m.may_block):
            return []
        # It may only have seemed to pass frames, if the cables are not in the order of the set
        # IDs. Among few displays, waiting for those that go off too costs little.
        return [n for n in self._line.farther(m) if m.may_block or _only_goes_off(n)]

    def _can_do_without(self, m: Member, behind: Member, earlier: Earlier) -> bool:
        """Whether this display may go off, as the one behind it needs no more frames."""
        if behind not in earlier.sent_off:
            return not behind.goals
        in_a_hurry = self._many and not (m.habits.seems_to_block or behind.confirms_late)
        return in_a_hurry or behind.power.missing

    def _after_switching(self, m: Member, goal: Goal) -> Step | None:
        """After a frame that was not acknowledged, look at the result, then wait or give up."""
        if not goal.error:
            return None
        line, power = self._line, m.power
        if power.asked_at < goal.tried_at:
            return Step(Action.ASK, "it did not acknowledge, and may have obeyed")
        if power.silences and line.path_is_opening(m):
            return wait("a display in front of it is starting")
        if power.asked_at < line.path_opened_at(m):
            return Step(Action.ASK, "a display in front of it has started")
        is_cut_off = power.silences and goal.value != power.state and line.blocker(m)
        if is_cut_off or line.now >= self._patience_ends_at(m, goal):
            return line.fail(m, goal)
        if line.now >= power.asked_at + RETRY_SECONDS:
            return Step(Action.ASK, "it may have obeyed by now")
        return None

    def _patience_ends_at(self, m: Member, goal: Goal) -> float:
        """Return when to give up on a goal. That is infinity while it is owed another try."""
        opened_at = self._line.path_opened_at(m)
        if goal.try_began_at < opened_at:
            return math.inf
        if m.gets_one_frame:
            return goal.tried_at
        may_change_unheard = _may_stop_unheard(m) if goal.value == c.OFF else _may_start_unheard(m)
        # On a long line, no display is asked before it is switched. One that answered its last
        # poll and fell silent only after our frame is probably obeying it.
        has_fallen_silent_since = goal.first_try_at <= m.power.silent_since <= m.power.asked_at
        was_there = m.heard_at >= goal.asked_at or has_fallen_silent_since
        cannot_be_asked = m.power.assumed and m.channel.record.replies
        if any((was_there, may_change_unheard, cannot_be_asked)):
            started_by = max(goal.first_try_at, opened_at) + m.power.allowance(c.ON)
            return goal.tried_at if goal.tried_at >= started_by else math.inf
        return goal.asked_at + _SHORT_PATIENCE_SECONDS

    def _must_ask_first(self, m: Member, goal: Goal) -> bool:
        power = m.power
        if goal.tries or m.gets_one_frame:
            return False
        is_unasked = power.asked_at < goal.asked_at
        if goal.value == c.ON:
            is_answering = not (power.assumed or power.silences)
            may_be_on = power.state not in (None, c.OFF) and is_answering
            is_worth_asking = may_be_on or not self._many
            return self._scout_woke(m) or (is_unasked and is_worth_asking)
        return is_unasked and not self._many

    def _scout_woke(self, m: Member) -> bool:
        """Whether the farthest display has just been woken through this one's standby."""
        scout = self._line.order[-1].power
        is_unproven = m.habits.passes_frames_in_standby is None and m.power.phase is Phase.STANDBY
        has_woken = scout.phase is Phase.STARTING and scout.since > m.power.asked_at
        return is_unproven and has_woken

    def _spot_check(self, m: Member, goal: Goal) -> Step | None:
        """Before switching many displays on an idle line, ask the nearest whether it works."""
        is_line_in_doubt = self._many and self._line.heard_at < goal.asked_at
        if not (is_line_in_doubt and _should_answer(m, goal)):
            return None
        able = (n for n in self._line.order if n.goals.power and _should_answer(n, goal))
        witnesses = list(islice(able, _FEW))
        unasked = [n for n in witnesses if n.power.asked_at < goal.asked_at]
        # One answer is enough, so the others are asked only if the nearest gives none.
        if m in (unasked[:1] if unasked == witnesses else unasked):
            return Step(Action.ASK, "the line may be cut")
        if unasked:
            return wait("nearer displays are asked whether the line works")
        if sum(bool(n.power.silences) for n in witnesses) < _FEW:
            return None
        error = NoAnswerError("no_answer", code=c.POWER.write)
        return Step(Action.FAIL, "the ten nearest displays are silent", error=error)


def _should_answer(m: Member, goal: Goal) -> bool:
    """Whether a display answered until this goal was set, and has no habit of silence."""
    power = m.power
    has_answered = not power.silences or power.silent_since >= goal.asked_at
    has_silent_habit = power.assumed or m.habits.silent_in_standby
    may_be_asleep = power.state in (None, c.OFF) and not power.answers_in_standby
    return has_answered and not (has_silent_habit or may_be_asleep)


def _only_goes_off(m: Member) -> bool:
    """Whether a display has a power-off, and no other goal."""
    goal = m.goals.power
    return bool(goal and goal.value == c.OFF and not m.goals.others)


def _may_stop_unheard(m: Member) -> bool:
    """Whether a display may have taken power-off, although it is silent."""
    expects_no_ack = m.habits.acknowledges_power is False or m.acknowledges_late
    is_stopping = m.power.phase is Phase.TOLD_OFF and expects_no_ack
    return m.power.state == c.OFF or is_stopping


def _may_start_unheard(m: Member) -> bool:
    """Whether a display may have taken power-on, although it is silent."""
    power = m.power
    if power.phase in (Phase.UNKNOWN, Phase.HIDDEN, Phase.STARTING, Phase.WAKING):
        return True
    if power.missing:
        return not (power.answers_in_standby or m.habits.acknowledges_power)
    gives_no_sign = not power.answers_in_standby or m.habits.acknowledges_power is False
    return gives_no_sign and power.state == c.OFF

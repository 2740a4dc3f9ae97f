"""Carries out the planner's steps for one display, and notes on each goal what came of them."""

from collections.abc import Callable
from functools import partial
from typing import Final

from ..line import RequestOptions, loop_time
from ..protocol import NoAnswerError, Priority, SicpError
from ..protocol import commands as c
from ._cabling import Cabling, Member
from ._channel import SLOW_ACK_SECONDS
from ._goals import READ, Goal
from ._steps import Action
from ._writer import FrameWriter
from .phases import Event, Phase
from .reader import NOT_READY, Reader

_STEADY: Final = (Phase.ON, Phase.STANDBY)


class Driver:
    """Runs one step at a time for one display.

    It raises only errors that a retry cannot help. Others are recorded on the goal, for the planner
    to decide.
    """

    def __init__(
        self,
        member: Member,
        cabling: Cabling,
        reader: Reader,
        writer: FrameWriter,
        publish: Callable[[], None],
    ) -> None:
        self.member = member
        self.publish = publish
        self._cabling = cabling
        self._reader = reader
        self._writer = writer
        self._slept_until: float | None = None
        self._ignored: Goal | None = None

    async def take(self, action: Action, goal: Goal, on_ack: Callable[[], None]) -> list[Goal]:
        """Take one step, and return the goals that it completed."""
        # Whoever waits is served first, but a display that is slow to obey must not hog the line.
        may_hog = goal.row is c.POWER and (goal.tries or self.member.gets_one_frame)
        priority = Priority.POWER if may_hog else Priority.COMMAND
        if action is Action.WRITE:
            return await self._write(goal, on_ack)
        if action is Action.SWITCH:
            await self._switch(goal, priority)
        elif action is Action.PROBE:
            await self._probe(goal)
        elif self.member.gets_one_frame:
            await self._reader.glance(priority, tries=1)
        else:
            # The third try is for a display that was still deaf from the power command.
            await self._reader.glance(priority, tries=3 if goal.tries == 1 else 2)
        return []

    def switched(self, goal: Goal) -> None:
        """Learn from a power change that has succeeded."""
        m, slept_until, self._slept_until = self.member, self._slept_until, None
        was_never_acknowledged = goal.unanswered and goal.error
        if was_never_acknowledged and m.power.assumed:
            self._writer.take_as_switched(goal.value)
        if self._ignored is goal and goal.error:
            m.habits.observe("acknowledges_power", m.acknowledges_late)
        was_woken = goal.value == c.ON and not m.power.assumed
        if slept_until and was_woken and not self._may_have_been_cut_off(goal, slept_until):
            m.habits.observe("silent_in_standby", True)

    def _may_have_been_cut_off(self, goal: Goal, silent_until: float) -> bool:
        """Whether a blocker in front has changed since, which could have ended its silence."""
        # The order of the cables is only assumed. So if a frame was lost, any may stand in front.
        others = (n for n in self._cabling.members if n is not self.member)
        return any(
            n.goals.switching or n.power.since > silent_until or n.power.phase not in _STEADY
            for n in (others if goal.unanswered else self._cabling.nearer(self.member))
            if n.may_block
        )

    def gave_up(self, goal: Goal, error: SicpError | None) -> None:
        """Learn from a power change that has failed."""
        m = self.member
        is_unexplained = error is not None and error.reason == "no_answer"
        stayed_silent = is_unexplained and m.power.is_unheard
        may_be_lit = m.may_have_woken_unheard(self._cabling.nearer(m))
        if goal.value == c.ON and stayed_silent and not may_be_lit:
            m.power.take(Event.NOT_WOKEN, loop_time())
            self.publish()

    async def _probe(self, goal: Goal) -> None:
        m = self.member
        priority = Priority.COMMAND if m.power.phase is Phase.FOUND else Priority.POWER
        if m.power.phase is not Phase.FOUND:
            await self._reader.glance(priority, tries=1)
        if m.is_waking and goal.is_unsent_source:
            return
        if m.power.phase in (Phase.FOUND, Phase.WAKING):
            await self._reader.probe(m.channel.briefly(priority, 2))
        m.goals.probed_at = loop_time()

    async def _switch(self, goal: Goal, priority: Priority) -> None:
        m, power, began = self.member, self.member.power, loop_time()
        was_answering = not power.silences
        in_reach = was_answering and self._line_has_answered(goal)
        slept_until = self._asleep_until(goal)
        if not goal.tries:
            # After an unanswered try, silence may as well mean that the display is starting.
            self._slept_until = None if power.was_lit else slept_until
        options = self._options_for_switching(goal, priority)
        try:
            await self._writer.switch(goal.value, options, partial(self._require_its_turn, goal))
        except NOT_READY as error:
            goal.tried(error, began, loop_time())
            if isinstance(error, NoAnswerError):
                # A long line's frames are queued together, before any reply shows that it works.
                goal.was_in_reach |= was_answering and self._line_has_answered(goal)
                is_first = power.told_on_at is None or power.told_on_at < m.heard_at
                if goal.value == c.ON and is_first:
                    power.told_on_at = began
                self._unacknowledged(goal, in_reach)
        else:
            goal.tried(None, began, loop_time())
            self._slept_until = slept_until
            self._cabling.note_return(m, loop_time(), woken=True)

    def _line_has_answered(self, goal: Goal) -> bool:
        """Whether any display on the line has been heard since this was asked for."""
        return self.member.channel.line.traffic.heard_at >= goal.asked_at

    def _asleep_until(self, goal: Goal) -> float | None:
        """Return when it was last found silent, if that silence may have been its standby.

        An answer to our power-on is then evidence that it is a model that is silent in standby.
        """
        power = self.member.power
        # One that went silent while lit may have a loose cable, and come back by itself at any
        # time. So only an answer to the very first frame shows that power-on woke it.
        if power.was_lit and goal.tries:
            return None
        was_silent_before = power.long_silent and power.silent_since < goal.asked_at
        has_other_cause = power.heard_in_standby or power.phase is Phase.HIDDEN
        return power.asked_at if was_silent_before and not has_other_cause else None

    def _options_for_switching(self, goal: Goal, priority: Priority) -> RequestOptions:
        """Return how long to wait for the acknowledgement of a power command."""
        m, power = self.member, self.member.power
        is_off_already = goal.value == c.OFF == power.state
        has_just_gone = power.silent_since >= goal.asked_at and not power.silence_is_normal
        is_asleep = is_off_already and power.is_unheard
        if is_asleep or (power.silences and has_just_gone):
            return m.channel.briefly(priority)
        is_first_try_ever = m.habits.acknowledges_power is None and not goal.unanswered
        may_be_slow = is_first_try_ever or m.acknowledges_late
        linger = SLOW_ACK_SECONDS if may_be_slow else 0.0
        return RequestOptions(priority, 1, linger=linger, answer_due=not is_off_already)

    def _unacknowledged(self, goal: Goal, in_reach: bool) -> None:
        power, off = self.member.power, goal.value == c.OFF
        goal.unanswered += 1
        if in_reach and power.shown != goal.value:
            self._ignored = goal
        if not power.assumed:
            if in_reach or not off:
                power.take(Event.NO_ACK_OFF if off else Event.NO_ACK_ON, loop_time())
        elif in_reach and self.member.habits.acknowledges_power is False:
            self._writer.take_as_switched(goal.value)
        else:
            power.doubt(goal.value, loop_time())
        self.publish()

    async def _write(self, goal: Goal, on_ack: Callable[[], None]) -> list[Goal]:
        m, began = self.member, loop_time()
        goals = [other for other in m.goals.others if _share_a_frame(goal, other)]
        error: SicpError | None = None
        try:
            if goal.value is READ:
                goal.row.decode(await self._reader.read(goal.row))
            else:
                changes = {other.row: other.value for other in goals}
                await self._writer.write(changes, partial(self._require, goals), on_ack)
        except NOT_READY as failure:
            error = failure
        for other in goals:
            other.tried(error, began, loop_time())
        blind = m.was_blind_at(began) and goal.is_write
        return [] if error or blind else goals

    def _require_its_turn(self, goal: Goal) -> None:
        """Also take a power-off back that was queued behind one whose acknowledgement is late."""
        self._require([goal])
        if self.member.would_cut_off_an_answer(goal, self._cabling.members):
            raise SicpError("withdrawn")

    def _require(self, goals: list[Goal]) -> None:
        """Keep a queued frame off the wire if its goal was replaced or cancelled meanwhile."""
        if not all(goal in self.member.goals for goal in goals):
            raise SicpError("withdrawn")


def _share_a_frame(goal: Goal, other: Goal) -> bool:
    """Whether the frame that serves a goal serves the other one too."""
    both_write = goal.is_write and other.is_write
    return other is goal or (both_write and other.row.slot == goal.row.slot)

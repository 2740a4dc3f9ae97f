"""Explains why a display is silent, from the state of those in front of it. No I/O.

Some displays pass no frames on while in standby, which cuts off all that are behind them. We call
those *blockers*. So when display 3 falls silent just as display 2 goes off, 3 may be fine. Any
display counts as a possible blocker until one behind it has answered during its standby.

The cables are taken to follow the set IDs.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final
from weakref import WeakSet

from ..line import Traffic
from ..protocol import commands as c
from ._channel import Channel
from ._goals import Goal, Goals
from .abilities import Abilities
from .habits import PASSES_FRAMES, Habits
from .phases import COMING_ON, GOING_OFF, Event, Phase
from .power import PowerTracker

# Displays that fall silent within this time of each other may share a cause.
_SAME_CAUSE_SECONDS: Final = 60.0


@dataclass(eq=False)
class Member:
    """One display as the planner sees it: its goals, its power state and its habits."""

    channel: Channel
    power: PowerTracker
    habits: Habits
    abilities: Abilities
    goals: Goals = field(default_factory=Goals)
    heard_through_at: float = -math.inf
    """When a display behind it was heard during its standby."""
    blamed: "Member | None" = None
    """The display whose standby seems to be the cause of its present silence."""

    @property
    def heard_at(self) -> float:
        """When it last sent anything."""
        return self.channel.record.heard_at

    @property
    def may_block(self) -> bool:
        """Whether it is a blocker, or has not shown that it is none."""
        return not self.habits.passes_frames_in_standby or self.habits.seems_to_block

    @property
    def is_dark(self) -> bool:
        """Whether it is off, changing or silent, in which states a blocker passes no frames."""
        power = self.power
        return power.shown == c.OFF or power.phase in COMING_ON | GOING_OFF or power.is_unheard

    @property
    def refuses_queries(self) -> bool:
        """Whether it has ever refused a power query, which shows at least that it is there."""
        return bool(self.channel.record.refusals[c.POWER.reads[0].code])

    @property
    def is_lit_and_silent(self) -> bool:
        """Whether it has stopped replying to power queries, and is not known to be off."""
        usually_replies = self.refuses_queries or not self.power.assumed
        return usually_replies and bool(self.power.silences) and self.power.remembered != c.OFF

    @property
    def gets_one_frame(self) -> bool:
        """Whether it is known to be silent, and the caller of its power goal will ask again.

        Such a goal takes one frame at a poll's priority, so that dead displays delay nobody.
        """
        return self.power.missing and bool(self.goals.power and self.goals.power.background)

    @property
    def acknowledges_late(self) -> bool:
        """Whether it has acknowledged power slowly, perhaps after the call had ended."""
        return c.POWER.write in self.channel.record.slow_acks

    @property
    def confirms_late(self) -> bool:
        """Whether a blocker that goes off just after it could cut off the proof that it obeyed."""
        habits = self.habits
        has_failed_to = (
            habits.acknowledges_power is False or "acknowledges_power" in habits.evidence
        )
        return self.acknowledges_late or has_failed_to or self.owes_acknowledgement

    @property
    def owes_acknowledgement(self) -> bool:
        """Whether it was answering, and a power command to it is overdue."""
        return self.goals.switching and bool(self.channel.record.misses) and not self.power.silences

    @property
    def tells_readiness(self) -> bool:
        """Whether reads can show that it has started."""
        return not self.power.assumed and bool(self.abilities.witnesses)

    @property
    def is_waking(self) -> bool:
        """Whether it says on, and a read has yet to show that it has started."""
        return self.power.phase is Phase.WAKING and self.tells_readiness

    @property
    def blind_until(self) -> float:
        """Until when it may still be starting, if reads cannot show that it has started."""
        return 0.0 if self.tells_readiness else self.power.warm_until

    def would_cut_off_an_answer(self, goal: Goal, line: Iterable["Member"]) -> bool:
        """Whether its first power-off, sent now, could cut off an acknowledgement that is late."""
        is_lit = self.power.shown != c.OFF and not self.power.is_unheard
        may_cut_off = goal.value == c.OFF and not goal.tries and self.may_block and is_lit
        behind = (n for n in line if n.channel.set_id > self.channel.set_id)
        return may_cut_off and any(n.owes_acknowledgement for n in behind)

    def may_have_woken_unheard(self, in_front: Iterable["Member"]) -> bool:
        """Whether a display in front went off before this one could answer a power-on."""
        told_at = self.power.told_on_at
        if told_at is None or self.heard_at > told_at:
            return False
        return any(
            n.may_block and n.power.state == c.OFF and n.power.since > told_at for n in in_front
        )

    def was_blind_at(self, moment: float) -> bool:
        """Whether that was before `blind_until`."""
        return moment < self.power.warm_until and not self.tells_readiness


class Cabling:
    """The displays of a line, and what their replies show about frames passing through them."""

    def __init__(self, traffic: Traffic) -> None:
        self.members: WeakSet[Member] = WeakSet()
        self._traffic = traffic

    def order(self) -> list[Member]:
        """Return the displays from near to far."""
        return sorted(self.members, key=lambda member: member.channel.set_id)

    def nearer(self, member: Member) -> list[Member]:
        """Return the displays that a frame passes on its way to this one."""
        return [n for n in self.order() if n.channel.set_id < member.channel.set_id]

    def explain(self, silent: Member) -> Event:
        """Say what it means that a display has been silent for a while."""
        power, habits = silent.power, silent.habits
        if power.phase is Phase.TOLD_OFF:
            return Event.ASLEEP if self._silence_confirms_off(silent) else Event.SILENT
        nearer = self.nearer(silent)
        if silent.may_have_woken_unheard(nearer):
            return Event.CUT_OFF
        off = power.remembered == c.OFF
        if off and not power.answers_in_standby:
            return Event.ASLEEP
        # Frames reach the farthest display that still answers, so no nearer one blocks them.
        reach = max((i for i, n in enumerate(nearer) if n.heard_at > power.silent_since), default=0)
        if not (habits.silent_in_standby or silent.blamed):
            self._blame(silent, nearer[reach:])
        if any(_could_be_cutting_off(n, silent, is_off=off) for n in nearer[reach:]):
            return Event.ASLEEP if off else Event.CUT_OFF
        if habits.silent_in_standby and not self._line_fell_silent(silent):
            return Event.ASLEEP
        return Event.SILENT

    def observe(self, member: Member, now: float) -> None:
        """After a power query, learn from which displays are heard while this one is off."""
        power = member.power
        is_suspect_on_again = member.blamed and member.blamed.power.phase is Phase.ON
        if is_suspect_on_again or not power.silences:
            self.note_return(member, now)
        is_being_switched = member.goals.switching or (
            member.goals.power and member.goals.power.tries
        )
        rests_in_standby = power.phase is Phase.STANDBY and not is_being_switched
        if not (rests_in_standby and member.may_block):
            return
        # If a lit one with a lower set ID has gone silent, the cables may be in another order.
        if any(n.is_lit_and_silent for n in self.nearer(member)):
            member.heard_through_at = -math.inf
            return
        # It may have been on unseen until our last power command.
        off_since = max(power.since, self._traffic.switched_at(member.channel.address))
        # What was heard counts once this display is still off a start later. It might have been
        # starting unseen, and some pass frames while they start.
        if member.heard_through_at > off_since:
            has_passed = now - member.heard_through_at > power.allowance(c.ON)
        else:
            since, set_id = off_since + power.allowance(c.OFF), member.channel.set_id
            heard = [n for n in self.members if n.channel.set_id > set_id and n.heard_at > since]
            member.heard_through_at = now if heard else -math.inf
            # A display that we have just woken through this one leaves no time to wait.
            has_passed = any(
                n.power.phase is Phase.STARTING and n.power.since > since for n in heard
            )
        if has_passed:
            member.heard_through_at = -math.inf
            member.habits.observe(PASSES_FRAMES, True)

    def note_return(self, member: Member, now: float, *, woken: bool = False) -> None:
        """Learn from a silent display's return whether the suspected blocker really cut it off.

        It did if the display is back just as that one, and no other, starts. A display that was
        `woken` by a power command proves nothing: it may have been silent in its own standby.
        """
        blamed, member.blamed = member.blamed, None
        if not blamed or PASSES_FRAMES not in blamed.habits.evidence:
            return
        blockers = {blamed, *(n for n in self.members if n.may_block and n is not member)}
        if not blamed.power.answers_in_standby:  # It may have been cut off itself, by any other.
            blockers.update(self.nearer(blamed))
        starting = {n for n in blockers if n.power.is_warming_up(now)}
        # One that was on and comes back in standby has had trouble of its own.
        restarted = member.power.phase is Phase.STANDBY and member.power.since >= member.heard_at
        is_back = not (member.power.silences or restarted)
        may_have_been_woken = woken or _is_lit_unannounced(member)
        if not (is_back and blamed in starting):
            blamed.habits.forget_occasions(PASSES_FRAMES)
        elif starting == {blamed} and not may_have_been_woken:
            blamed.habits.observe(PASSES_FRAMES, False)

    def _silence_confirms_off(self, silent: Member) -> bool:
        """Whether a display that did not acknowledge power-off can be taken to have got it.

        It may as well have lost its mains, or have been cut off. So only one that is known to be
        silent in standby, and never acknowledges, is believed.
        """
        habits = silent.habits
        is_its_way = habits.silent_in_standby and not habits.acknowledges_power
        others = (n for n in self.members if n is not silent)
        return bool(is_its_way) and not any(n.habits.seems_to_block and n.is_dark for n in others)

    def _blame(self, silent: Member, in_front: list[Member]) -> None:
        """If just one display went into standby as this one fell silent, suspect it of blocking."""
        since, last_heard = silent.power.silent_since, silent.heard_at
        if self._traffic.heard_at < since or last_heard < 0:
            return

        def went_off_just_then(n: Member) -> bool:
            slack = n.power.allowance(c.OFF)
            in_time = last_heard - slack <= n.power.since <= since + max(slack, since - last_heard)
            return in_time and n.power.state == c.OFF and n.power.seen_on_at <= since

        suspects = [n for n in in_front if n.is_dark and _is_heard_or_asleep(n, since)]
        if len(suspects) == 1 and went_off_just_then(suspects[0]):
            silent.blamed = suspects[0]
            if not suspects[0].habits.seems_to_block:  # Its second occasion is the return.
                suspects[0].habits.observe(PASSES_FRAMES, False)

    def _line_fell_silent(self, silent: Member) -> bool:
        """Whether the whole line went silent with this display, which then is no standby."""
        others = [n for n in self.members if not n.habits.silent_in_standby and not n.power.assumed]
        lit = (n for n in others if n.power.state != c.OFF)
        went_with_it = any(n.heard_at >= silent.heard_at - _SAME_CAUSE_SECONDS for n in lit)
        return went_with_it and all(n.power.silences for n in others)


def _could_be_cutting_off(blocker: Member, silent: Member, *, is_off: bool) -> bool:
    """Whether a display in front of a silent one may be the reason for that silence."""
    # Showing the silent one as off hides a fault, so a suspected blocker is not enough for that.
    may_cut = not blocker.habits.passes_frames_in_standby if is_off else blocker.may_block
    was_lost_first = silent.power.missing and silent.power.since < blocker.power.since
    both_are_lost = blocker.power.missing and not silent.habits.silent_in_standby
    return may_cut and blocker.is_dark and not (was_lost_first or both_are_lost)


def _is_lit_unannounced(member: Member) -> bool:
    """Whether a display that is back may have taken a power-on without acknowledging it."""
    power = member.power
    was_told_on = power.told_on_at is not None and power.told_on_at > power.silent_since
    has_come_on = power.phase is Phase.WAKING or (power.phase is Phase.FOUND and was_told_on)
    return has_come_on and not member.habits.acknowledges_power


def _is_heard_or_asleep(member: Member, since: float) -> bool:
    """Whether frames seem to reach a display. One that should answer and does not is cut off."""
    is_asleep = member.power.shown == c.OFF and not member.power.answers_in_standby
    return member.heard_at > since or is_asleep

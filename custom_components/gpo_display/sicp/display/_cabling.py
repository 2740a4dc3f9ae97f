"""The order of the displays on the chain, used to explain why one is silent. No I/O.

Some displays pass no frames on while in standby, which cuts off all that are behind them. We call
those *blockers*. So when display 3 falls silent just as display 2 goes off, 3 may be fine. Any
display counts as a possible blocker until one behind it has answered during its standby.
"""

import math
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import Final
from weakref import WeakSet

from ..line import Traffic
from ..protocol import commands as c
from ._channel import Channel
from ._goals import Goals
from .abilities import Abilities
from .habits import Habits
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
    heard_through: tuple[float, frozenset[int]] = (-math.inf, frozenset())
    """When other displays were heard during its standby, and which."""
    blamed: "Member | None" = None
    """The display whose standby seems to be the cause of its present silence."""

    @property
    def heard_at(self) -> float:
        """When it last sent anything."""
        return self.channel.record.heard_at

    @property
    def may_block(self) -> bool:
        """Whether it is a blocker, or has not shown that it is none."""
        return not self.habits.passes_frames_in_standby or bool(self.habits.may_cut_off)

    @property
    def is_dark(self) -> bool:
        """Whether it is in a state in which a blocker passes nothing."""
        power = self.power
        return power.shown == c.OFF or power.phase in COMING_ON | GOING_OFF or power.is_unheard

    @property
    def gets_one_frame(self) -> bool:
        """Whether it is known to be silent, and the caller of its power goal will ask again.

        Such a goal takes one frame at a poll's priority, so that dead displays delay nobody.
        """
        return self.power.missing and bool(self.goals.power and self.goals.power.is_automatic)

    @property
    def acknowledges_late(self) -> bool:
        """Whether it has acknowledged power slowly, perhaps after the call had ended."""
        return c.POWER.write in self.channel.record.slow_acks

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


class Cabling:
    """A line's displays from near to far: in set ID order, until a blocker disproves that."""

    def __init__(self, traffic: Traffic) -> None:
        self.members: WeakSet[Member] = WeakSet()
        self._traffic = traffic

    def order(self) -> list[Member]:
        """Return the displays from near to far."""
        order = sorted(self.members, key=lambda member: member.channel.set_id)
        blockers = [(n, n.habits.cuts_off) for n in order if n.habits.cuts_off]
        # One that cuts off more displays is nearer, so it is moved last.
        for blocker, cut in sorted(blockers, key=lambda pair: len(pair[1])):
            place = next(i for i, n in enumerate(order) if n is blocker or n.channel.set_id in cut)
            order.remove(blocker)
            order.insert(place, blocker)
        return order

    def nearer(self, member: Member) -> list[Member]:
        """Return the displays that a frame passes on its way to this one."""
        order = self.order()
        return order[: order.index(member)] if member in order else []

    def drop_impossible(self, member: Member) -> None:
        """Forget stored habits by which a display would stand behind itself."""
        by_id = {n.channel.set_id: n for n in self.members}

        def behind(start: Member) -> set[int]:
            found, waiting = set(), list(start.habits.cuts_off)
            while waiting:
                if (set_id := waiting.pop()) not in found:
                    found.add(set_id)
                    waiting += by_id[set_id].habits.cuts_off if set_id in by_id else ()
            return found

        own = member.channel.set_id
        if own in (reached := behind(member)):
            circle = {n for n in reached & by_id.keys() if own in behind(by_id[n])}
            for one in circle:
                for other in circle:
                    by_id[one].habits.observe_cut(other, False)

    def explain(self, silent: Member) -> Event:
        """Say what it means that a display has been silent for a while."""
        power, habits = silent.power, silent.habits
        if power.phase is Phase.TOLD_OFF and not self._silence_confirms_off(silent):
            return Event.SILENT
        off = power.remembered == c.OFF or power.phase is Phase.TOLD_OFF
        if off and not power.answers_in_standby:
            return Event.ASLEEP
        # Frames reach the farthest display that still answers, so no nearer one blocks them.
        nearer = self.nearer(silent)
        reach = max((i for i, n in enumerate(nearer) if n.heard_at > power.silent_since), default=0)
        if not (habits.silent_in_standby or silent.blamed):
            self._blame(silent, nearer[reach:])
        suspects = filter(None, (*nearer[reach:], silent.blamed))
        if any(_could_be_cutting_off(n, silent, is_off=off) for n in suspects):
            return Event.ASLEEP if power.remembered == c.OFF else Event.CUT_OFF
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
        at, heard = member.heard_through
        # It may have been on unseen until our last power command.
        off_since = max(power.since, self._traffic.switched_at(member.channel.address))
        # What was heard counts once this display is still off a start later. It might have been
        # starting unseen, and some pass frames while they start.
        has_stayed_off = at > off_since and now - at > power.allowance(c.ON)
        if has_stayed_off:
            self._passes(member, heard)
        elif at < off_since or not heard:
            order, since = self.order(), off_since + power.allowance(c.OFF)
            behind = (
                [n for n in order[order.index(member) + 1 :] if n.heard_at > since]
                if member in order
                else []
            )
            member.heard_through = (now, frozenset(n.channel.set_id for n in behind))
            # A display that we have just woken through this one leaves no time to wait.
            if any(n.power.phase is Phase.STARTING and n.power.since > since for n in behind):
                self._passes(member, member.heard_through[1])

    def note_return(self, member: Member, now: float, *, woken: bool = False) -> None:
        """Learn from a silent display's return whether the suspected blocker really cut it off.

        It did if the display is back just as that one, and no other, starts. A display that was
        `woken` by a power command proves nothing: it may have been silent in its own standby.
        """
        blamed, member.blamed, set_id = member.blamed, None, member.channel.set_id
        if not blamed or set_id not in blamed.habits.may_cut_off - {*blamed.habits.cuts_off}:
            return
        blockers = {blamed, *(n for n in self.nearer(member) if n.may_block)}
        starting = {n for n in blockers if n.power.is_warming_up(now)}
        # One that was on and comes back in standby has had trouble of its own.
        restarted = member.power.phase is Phase.STANDBY and member.power.since >= member.heard_at
        is_back = not (member.power.silences or restarted)
        is_lit_unannounced = (
            member.power.phase is Phase.WAKING and not member.habits.acknowledges_power
        )
        may_have_been_woken = woken or is_lit_unannounced
        if not (is_back and blamed in starting):
            blamed.habits.observe_cut(set_id, False)
        elif starting == {blamed} and not may_have_been_woken:
            blamed.habits.observe_cut(set_id, True)

    def _silence_confirms_off(self, silent: Member) -> bool:
        """Whether a display that did not acknowledge power-off can be taken to have got it."""
        habits = silent.habits
        # Its phase began when the first frame timed out, which may be seconds after it was sent.
        told_at = min(silent.power.since, self._traffic.switched_at(silent.channel.address))
        ack_may_be_cut_off = any(
            n.may_block and n.is_dark and n.heard_at > told_at for n in self.nearer(silent)
        )
        may_lack_ack = not habits.acknowledges_power or ack_may_be_cut_off
        may_have_obeyed = self._traffic.heard_at > told_at and may_lack_ack
        return may_have_obeyed or bool(habits.silent_in_standby)

    def _passes(self, member: Member, heard: frozenset[int]) -> None:
        member.heard_through = (-math.inf, frozenset())
        order = [n.channel.set_id for n in self.order()]
        # Frames that reach one display have passed this one, wherever they stop after that.
        for set_id in dropwhile(lambda set_id: set_id not in heard, order):
            member.habits.observe_cut(set_id, False)
        for set_id in member.habits.may_cut_off - {*member.habits.cuts_off} if heard else ():
            member.habits.observe_cut(set_id, False)
        # It may have been placed in front of those only because it seemed to cut them off.
        heard_behind = heard - {n.channel.set_id for n in self.nearer(member)}
        if heard_behind and not member.habits.cuts_off:
            member.habits.observe("passes_frames_in_standby", True)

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
        if not suspects:  # The cables may not be in set ID order.
            higher = (n for n in self.members if n.channel.set_id > silent.channel.set_id)
            suspects = [n for n in higher if n.heard_at > since and went_off_just_then(n)]
        if len(suspects) == 1 and went_off_just_then(suspects[0]):
            silent.blamed = suspects[0]
            suspects[0].habits.observe_cut(silent.channel.set_id, True)
            silent.habits.observe_cut(suspects[0].channel.set_id, False)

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


def _is_heard_or_asleep(member: Member, since: float) -> bool:
    """Whether frames seem to reach a display. One that should answer and does not is cut off."""
    is_asleep = member.power.shown == c.OFF and not member.power.answers_in_standby
    return member.heard_at > since or is_asleep

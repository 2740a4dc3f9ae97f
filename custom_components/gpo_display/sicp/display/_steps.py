"""The steps that the rules choose from, and the questions that all rules ask of a line. No I/O."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Final, NamedTuple

from ..protocol import NoAnswerError, SicpError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import Goal
from .phases import COMING_ON, Phase

RETRY_SECONDS: Final = 1.0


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
    reason: str
    """Why, in words for the debug log."""
    at: float = 0.0
    error: SicpError | None = None


def wait(reason: str) -> Step:
    """Return the step that does nothing until something changes."""
    return Step(Action.WAIT, reason)


@dataclass(frozen=True)
class LineView:
    """A line at one moment."""

    order: list[Member]
    """Its displays, from near to far."""
    heard_at: float
    """When it last carried a reply."""
    now: float

    def nearer(self, m: Member) -> list[Member]:
        """Return the displays in front of one."""
        return self.order[: self.order.index(m)]

    def farther(self, m: Member) -> list[Member]:
        """Return the displays behind one."""
        return self.order[self.order.index(m) + 1 :]

    def _may_cut_off(self, m: Member) -> list[Member]:
        """Return the displays in front that may block frames.

        The order of the cables is only assumed, and so is what was learned from it. So for a
        display that will not wake, add all that frames reach: any may be what keeps it silent.
        """
        goal, blockers = m.goals.power, [n for n in self.nearer(m) if n.may_block]
        is_being_woken = goal and goal.value == c.ON and goal.unanswered and not m.gets_one_frame
        others = self.order if is_being_woken and m.power.silences else ()
        return [*blockers, *(n for n in others if n is not m and self._is_in_reach(n))]

    def _is_in_reach(self, n: Member) -> bool:
        """Whether it answers or is starting. If nobody polls it, only time ends its start."""
        if n.power.phase in (Phase.STARTING, Phase.WAKING):
            return self.now < n.power.warm_until
        return not n.power.silences

    def path_is_opening(self, m: Member) -> bool:
        """Whether a display that may cut this one off is coming on."""
        return any(
            n.power.phase in (Phase.STARTING, Phase.WAKING)
            or (n.goals.power and n.goals.power.value == c.ON)
            for n in self._may_cut_off(m)
        )

    def path_opened_at(self, m: Member) -> float:
        """Return when the last of the displays that may cut this one off was ready."""
        lit = (n for n in self._may_cut_off(m) if n.power.phase in (Phase.FOUND, Phase.ON))
        return max((n.power.since for n in lit), default=0.0)

    def blocker(self, m: Member) -> Member | None:
        """Return a display that is off, and has been seen to cut off those behind it."""
        blockers = (n for n in self.nearer(m) if n.habits.seems_to_block)
        return next((n for n in blockers if n.power.shown == c.OFF), None)

    def fail(self, m: Member, goal: Goal) -> Step:
        """Give up on a goal, naming the blocker if there is one."""
        if blocker := m.power.silences and self.blocker(m):
            error = NoAnswerError("cut_off", set_id=blocker.channel.set_id)
            return Step(Action.FAIL, "a display in standby cuts it off", error=error)
        went_silent = m.power.silences and m.heard_at >= goal.asked_at
        is_power_off = goal is m.goals.power and goal.value == c.OFF
        if is_power_off and went_silent:
            return Step(Action.FAIL, "it fell silent", error=NoAnswerError("not_confirmed"))
        return Step(Action.FAIL, "more tries would not help", error=goal.error)

    def await_start(self, m: Member, goal: Goal, *, needs_proof: bool) -> Step | None:
        """Wait while the display starts.

        A display that we found on may have been switched on only a moment ago. With `needs_proof`,
        it is read once, to show that it has finished starting.
        """
        if not m.tells_readiness:
            return None
        if m.power.phase in COMING_ON:
            return Step(Action.PROBE, "it is starting", m.goals.probed_at + RETRY_SECONDS)
        is_unread = m.goals.probed_at < max(goal.asked_at, m.power.since)
        may_be_starting = m.power.phase is Phase.FOUND and is_unread
        return Step(Action.PROBE, "it may be starting") if needs_proof and may_be_starting else None

"""Values that were set in standby, and wait for the display to come on. No I/O."""

from collections.abc import Callable

from ..protocol import NotConnectedError, SicpError
from ..protocol import commands as c
from ._cabling import Member
from ._goals import Goal
from ._steps import Action, Step
from .readings import Readings


class Pending:
    """Keeps each value in `Readings.pending` until the display takes it, or refuses it."""

    def __init__(self, member: Member, readings: Readings) -> None:
        self.report: Callable[[SicpError], None] = lambda _: None
        self._member = member
        self._readings = readings
        self._refused_while_saving = False

    def due(self, now: float) -> list[Goal]:
        """Return a goal for each pending value that can be written now."""
        m, pending = self._member, self._readings.pending
        self._refused_while_saving &= m.power.state == c.POWER_SAVING
        is_lit = m.power.shown not in (None, c.OFF)
        is_out_of_reach = m.power.missing or m.power.is_unheard
        if not is_lit or is_out_of_reach or self._refused_while_saving:
            return []
        return [
            Goal(row, pending[key], now, unattended=True)
            for key, row in m.abilities.family.commands.items()
            if key in pending and not m.goals.writing(key)
        ]

    def note_end(self, goal: Goal, step: Step) -> None:
        """Keep or drop the pending value of a setting whose goal has ended."""
        power = self._member.power
        if not goal.is_write or goal.row is c.POWER:
            return
        if step.action is Action.DONE:
            self._readings.set_pending(goal.row, None)
        elif step.action is Action.IN_STANDBY:
            if goal.unattended or any(goal.callers.values()):
                self._readings.set_pending(goal.row, goal.value)
        elif goal.unattended:
            unreached = isinstance(step.error, NotConnectedError) or power.is_unheard
            # A display that naps takes it later, when it has a signal.
            self._refused_while_saving = power.state == c.POWER_SAVING and not unreached
            keep = unreached or self._refused_while_saving
            self._readings.set_pending(goal.row, goal.value if keep else None)
            if step.error and not keep:
                self.report(step.error)

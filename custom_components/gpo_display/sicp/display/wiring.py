"""Which displays of a line stand behind which, and what a silence therefore means. No I/O."""

import math
from collections.abc import Callable
from typing import ClassVar, Final
from weakref import WeakKeyDictionary, WeakSet

from ..line import Line
from ..protocol import commands as c
from .parts import Parts
from .phases import COMING_ON, COOLING_DOWN, Event, Phase
from .power import ENOUGH_IN_A_ROW
from .turns import Turns

# Displays that fall silent within this time of each other may share a cause.
_TOGETHER_SECONDS: Final = 60.0


class Wiring:
    """Takes set ID order as the order of the cables, until a display shows otherwise."""

    _OF_LINE: ClassVar["WeakKeyDictionary[Line, Wiring]"] = WeakKeyDictionary()

    def __init__(self) -> None:
        self.members: WeakSet[Parts] = WeakSet()
        self.turns = Turns()
        self._heard_through: WeakKeyDictionary[Parts, tuple[float, set[int]]] = WeakKeyDictionary()

    @classmethod
    def of(cls, line: Line) -> "Wiring":
        """Return the one that all displays of a line share."""
        return cls._OF_LINE.get(line) or cls._OF_LINE.setdefault(line, cls())

    def distance(self) -> Callable[[Parts], tuple[int, ...]]:
        """Return a key that sorts displays from near to far."""
        places: dict[int, tuple[int, ...]] = {}
        blockers = [member for member in self.members if member.habits.cuts_off]
        for blocker in sorted(blockers, key=lambda member: -len(member.habits.cuts_off)):
            place = places.get(blocker.set_id, (blocker.set_id,))
            for n in blocker.habits.cuts_off:
                places[n] = max(places.get(n, (n,)), (*place, n))
        return lambda member: places.get(member.set_id, (member.set_id,))

    def blocker(self, silent: Parts) -> Parts | None:
        """Return a neighbour that is known to keep frames from a display at this moment."""
        blockers = (n for n in self.members if silent.set_id in n.habits.cuts_off and _is_dark(n))
        return min(blockers, key=lambda n: n.set_id, default=None)

    def suspects(self, silent: Parts) -> list[Parts]:
        """Return the nearer neighbours that might be doing so."""
        distance, heard_at = self.distance(), silent.record.heard_at
        return [
            n
            for n in self.members
            if (not n.habits.passes_frames_in_standby or n.power.missing)
            and _is_dark(n)
            and distance(n) < distance(silent)
            and heard_at < max(n.record.heard_at, n.power.since) + n.power.allowance(c.OFF)
        ]

    def explain(self, silent: Parts) -> Event:
        """Say what it means that a display has gone silent."""
        habit, phase = silent.habits.silent_in_standby, silent.power.phase
        if habit and phase is Phase.DARK:
            return Event.ASLEEP
        if not habit and phase not in COOLING_DOWN and silent.power.silences <= ENOUGH_IN_A_ROW + 1:
            self._look_for_blocker(silent)
        if self.blocker(silent):
            return Event.CUT_OFF
        off = silent.power.state == c.OFF or phase is Phase.WAS_OFF
        if not (habit or phase is Phase.DARK or (off and habit is None)):
            return Event.SILENT
        if not off and self._line_fell_silent(silent):
            return Event.SILENT
        return Event.CUT_OFF if self.suspects(silent) else Event.ASLEEP

    def observe(self, sleeper: Parts, now: float) -> None:
        """After a power query, learn from who is heard while a display is in standby."""
        power = sleeper.power
        if sleeper.habits.passes_frames_in_standby or power.phase not in (
            Phase.STANDBY,
            Phase.DARK,
        ):
            return
        at, heard = self._heard_through.get(sleeper, (-math.inf, set()))
        if at < power.since or not heard:
            distance, since = self.distance(), power.since + power.allowance(c.OFF)
            behind = (
                n
                for n in self.members
                if n.record.heard_at > since and distance(n) > distance(sleeper)
            )
            self._heard_through[sleeper] = (now, {n.set_id for n in behind})
        # Only if it is still off a warm-up later: it may have been starting, unseen.
        elif now - at > power.allowance(c.ON):
            del self._heard_through[sleeper]
            _passes(sleeper, heard)

    def scout(self) -> Parts | None:
        """Return the farthest display, if only waking it first can show why all are silent."""
        row = sorted(self.members, key=self.distance())
        unproven = any(n.habits.passes_frames_in_standby is None for n in row[:-1])
        in_doubt = all(n.phase in (Phase.DARK, Phase.HIDDEN) and n.power.silences for n in row)
        return row[-1] if unproven and in_doubt else None

    def woke_first(self, scout: Parts) -> None:
        """Learn that frames pass all the others, whose silence is therefore their own."""
        for member in self.members:
            member.habits.silent_in_standby = True
            if member is not scout:
                _passes(member, set(member.habits.cuts_off))

    def _line_fell_silent(self, silent: Parts) -> bool:
        """Whether displays that never sleep in silence went with this one, and none is left."""
        heard_at = silent.record.heard_at
        others = [n for n in self.members if not n.habits.silent_in_standby and not n.power.assumed]
        return all(n.power.silences for n in others) and any(
            n.record.heard_at >= heard_at - _TOGETHER_SECONDS and n.power.state != c.OFF
            for n in others
        )

    def _look_for_blocker(self, silent: Parts) -> None:
        """Blame a neighbour that went into standby just as this display fell silent."""
        answers_in_standby = silent.habits.silent_in_standby is False
        was_on = silent.power.state in (c.ON, c.POWER_SAVING)
        if self.blocker(silent) or not (was_on or answers_in_standby):
            return
        distance, began = self.distance(), silent.record.heard_at - silent.power.allowance(c.OFF)
        candidates = [
            n
            for n in sorted(self.members, key=distance)
            if n is not silent
            and n.power.phase in (Phase.STOPPING, Phase.STANDBY, Phase.DARK)
            and n.power.since > began > -math.inf
            and (answers_in_standby or not n.habits.passes_frames_in_standby)
        ]
        nearer = [n for n in candidates if distance(n) < distance(silent)]
        # The last that still answers is where the chain ends. Failing that, it ends at the
        # first that went off or, if the cables are not in set ID order, at a farther one.
        answering = [n for n in reversed(nearer) if not n.power.silences]
        switching = self.turns.holds_place(silent)
        farther = [n for n in candidates if was_on and (switching or not n.record.misses)]
        for culprit in (answering or nearer or farther)[:1]:
            culprit.habits.cuts_off = sorted({*culprit.habits.cuts_off, silent.set_id})
            culprit.habits.passes_frames_in_standby = False


def _is_dark(member: Parts) -> bool:
    power = member.power
    return (
        power.shown == c.OFF
        or power.phase in COMING_ON
        or bool(power.silences and not power.assumed)
    )


def _passes(sleeper: Parts, heard: set[int]) -> None:
    sleeper.habits.cuts_off = [n for n in sleeper.habits.cuts_off if n not in heard]
    sleeper.habits.passes_frames_in_standby = not sleeper.habits.cuts_off

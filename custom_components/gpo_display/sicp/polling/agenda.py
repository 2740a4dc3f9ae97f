"""Which read goes next. No I/O."""

import math
from collections import defaultdict
from collections.abc import Hashable
from heapq import heappop, heappush
from itertools import count
from typing import Any, Final, Generic, NamedTuple, TypeVar, cast

from .cadence import FIRST, Cadence

Key = TypeVar("Key", bound=Hashable)

# Power needs a little over half of a full line. On a slow one, it must leave some for the rest.
_POWER_TURNS: Final = 2


class _Entry(NamedTuple):
    rank: int
    last: float
    serial: int
    key: Any
    cadence: Cadence


class Agenda(Generic[Key]):
    """Chooses the next poll: each display's power in turn, and between them overdue values."""

    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._round: dict[Key, None] = {}
        self._asked: set[Key] = set()
        self._power_turns = 0
        self._entries: dict[Key, _Entry] = {}
        self._heaps: defaultdict[Cadence, list[_Entry]] = defaultdict(list)
        self._serials = count()

    def add_to_round(self, key: Key) -> None:
        """Make a power query due, unless it is already."""
        self._round[key] = None

    def plan(self, key: Key, cadence: Cadence | None, last: float, rank: int = 0) -> None:
        """Say how often a read is wanted, and since when it waits. `rank` goes before age."""
        old = self._entries.get(key)
        if cadence is None:
            self._entries.pop(key, None)
        elif not old or old.cadence is not cadence or (old.last != last and cadence is not FIRST):
            self._entries[key] = entry = _Entry(rank, last, next(self._serials), key, cadence)
            heappush(self._heaps[cadence], entry)

    def drop(self, key: Key) -> None:
        """Forget a read."""
        self._round.pop(key, None)
        self._asked.discard(key)
        self._entries.pop(key, None)

    def take(self, now: float) -> Key | None:
        """Remove and return the read whose turn it is, if any is due."""
        values_turn = not self._round or self._power_turns >= _POWER_TURNS
        if values_turn and (entry := self._most_overdue(now)):
            self._power_turns = 0
            del self._entries[entry.key]
            return cast(Key, entry.key)
        if not self._round:
            return None
        key = next(iter(self._round))
        del self._round[key]
        # Nothing shows until power is known, so a display's first query gives no turn away.
        self._power_turns += key in self._asked
        self._asked.add(key)
        return key

    def _most_overdue(self, now: float) -> _Entry | None:
        most, found = -math.inf, None
        for cadence, heap in self._heaps.items():
            # An idle line starts reads on ticks, so the nearest tick counts.
            due_at_age = cadence.with_room - 0.5
            while heap and (age := (now - heap[0].last) / self._interval) >= due_at_age:
                if self._entries.get(heap[0].key) is heap[0]:
                    if (urgency := cadence.head_start + age / cadence.when_full) > most:
                        most, found = urgency, heap[0]
                    break
                heappop(heap)  # It has been taken, dropped or planned anew.
        return found

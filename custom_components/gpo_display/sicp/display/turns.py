"""Orders the power commands that a line gets together, as standby may cut the chain."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final

from ..line import loop_time
from ..protocol import commands as c
from .parts import Parts
from .phases import COMING_ON

# Up to this many, each display is asked first, and is done with before a nearer one goes off.
_FEW: Final = 10
_WITNESSES: Final = 2


@dataclass(eq=False)
class Turn:
    """One display's place."""

    parts: Parts
    target: str
    sent: asyncio.Event = field(default_factory=asyncio.Event)
    over: asyncio.Event = field(default_factory=asyncio.Event)
    """Set once nothing more is to be gained by waiting for it."""


class Turns:
    """Off goes from far to near, and on from near to far."""

    def __init__(self) -> None:
        self._turns: dict[Parts, Turn] = {}

    def is_turning_on(self, parts: Parts) -> bool:
        """Whether a display is being turned on, or has been and is starting."""
        turn = self._turns.get(parts)
        return bool(turn and turn.target == c.ON) or parts.phase in COMING_ON

    def holds_place(self, parts: Parts) -> bool:
        """Whether a display's power is being changed."""
        return parts in self._turns

    @contextmanager
    def join(self, parts: Parts, target: str) -> Iterator[Turn]:
        """Hold a place."""
        self._turns[parts] = turn = Turn(parts, target)
        try:
            yield turn
        finally:
            del self._turns[parts]
            turn.sent.set()
            turn.over.set()

    async def wait(self, turn: Turn, distance: Callable[[Parts], tuple[int, ...]]) -> bool:
        """Wait for those ahead. Return whether there is time to ask the display first."""
        off, habits = turn.target == c.OFF, turn.parts.habits
        row = [other for other in self._turns.values() if other.target == turn.target]
        row.sort(key=lambda other: distance(other.parts), reverse=off)
        ahead, few = row[: row.index(turn)], len(row) <= _FEW
        may_block = off and not habits.passes_frames_in_standby
        for other in reversed(ahead):
            if may_block and (few or habits.cuts_off):
                await other.over.wait()
            elif may_block or not other.parts.power.changing(loop_time()):
                await other.sent.wait()
        return few or len(ahead) < _WITNESSES

"""Paces the writes of one display's plan, so that nothing can wear its memory out. No I/O.

There are two limits. A value that fails or is undone gets three tries, and then one every 15
minutes. And whatever asks, no setting is written more than 30 times in an hour.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Final

from ...sicp.protocol import commands as c
from ...storage.plans import HOUR, Progress, Settings, Write
from .claims import POWER, Claim, Rank
from .seen import Seen

TRIES: Final = 3
_TRIES_SECONDS: Final = 10 * 60
_AFTER_FAILURE_SECONDS: Final = 30
_SLOW_SECONDS: Final = 15 * 60

CEILING: Final = 30
# The last writes of an hour are kept for what matters most: a takeover that begins, and power-on.
_ORDINARY_CEILING: Final = 24
_DARKENING_CEILING: Final = 27
# A takeover that has written a setting this often in the hour is itself what flaps.
_FEW_WRITES: Final = 3


class Result(Enum):
    """How a try ended."""

    DONE = auto()
    PUT_BACK = auto()
    """It worked, but had to undo a change."""
    REFUSED = auto()
    UNANSWERED = auto()
    """The display was silent. It gets a try as soon as it answers."""
    LINE_DOWN = auto()
    """The whole line was silent. The display gets a try as soon as any other answers."""
    IN_STANDBY = auto()
    """The display did not come on. It gets a try as soon as it does."""
    NAPPING = auto()
    """The display was saving power. It gets a try as soon as it has a picture."""


@dataclass(slots=True)
class _Struggle:
    """The tries of one value of one setting."""

    result: Result
    lacked_at: float
    times: tuple[float, ...] = ()
    is_slow: bool = False
    next_at: float = -math.inf


class Tries:
    """Counts tries for each value of each setting, and the writes of each setting."""

    def __init__(self, progress: Progress) -> None:
        self.held_back_at: dict[str, float] = {}
        """When the ceiling last kept each setting from being written, within the hour."""
        self._progress = progress
        self._struggles: dict[tuple[str, Any], _Struggle] = {}

    def __bool__(self) -> bool:
        """Whether any try or write is still counted, and so will expire with time."""
        return bool(self._struggles or self.held_back_at)

    def review(self, lacking: Settings, seen: Seen) -> None:
        """Give a value its tries back once it has stayed right, or its display is back."""
        is_answering = (
            seen.silent_since is None and not seen.silent and POWER not in seen.unreadable
        )
        is_over = {
            Result.UNANSWERED: is_answering,
            Result.LINE_DOWN: seen.line_down is False,
            Result.IN_STANDBY: seen.is_on,
            Result.NAPPING: not seen.saving_power,
        }
        for (key, value), struggle in list(self._struggles.items()):
            if struggle.result is Result.UNANSWERED and seen.line_down:
                struggle.result = Result.LINE_DOWN
            if key in lacking and lacking[key] == value:
                struggle.lacked_at = seen.now
            if is_over.get(struggle.result) or seen.now - struggle.lacked_at >= _TRIES_SECONDS:
                del self._struggles[key, value]
        self.held_back_at = {k: at for k, at in self.held_back_at.items() if at > seen.now - HOUR}

    def allow(self, key: str, claim: Claim, cause: str, now: float) -> bool:
        """Whether a claim's value may be written now. Notes it if the ceiling is what forbids."""
        value = claim.settings[key]
        if (struggle := self._struggles.get((key, value))) and now < struggle.next_at:
            return False
        writes = self.writes(key, now)
        if (key, value) == (POWER, c.ON):
            ceiling = CEILING
        elif claim.rank is Rank.TAKEOVER and sum(w.cause == cause for w in writes) < _FEW_WRITES:
            ceiling = _DARKENING_CEILING if key == POWER else CEILING
        else:
            ceiling = _ORDINARY_CEILING
        if len(writes) >= ceiling:
            self.held_back_at[key] = now
        return len(writes) < ceiling

    def writes(self, key: str, now: float) -> list[Write]:
        """Return a setting's writes of the last hour."""
        return [write for write in self._progress.writes.get(key, ()) if write.at > now - HOUR]

    def count(self, key: str, cause: str, frames: int, now: float) -> None:
        """Count frames towards the ceiling."""
        self._progress.writes[key] = self.writes(key, now) + [Write(now, cause)] * frames

    def note(self, key: str, value: object, result: Result, seen: Seen) -> None:
        """Take how a try ended. `seen` is from when it began."""
        struggle = self._struggles.get((key, value))
        if result is Result.DONE:
            if struggle:
                struggle.result = result
            return
        struggle = self._struggles.setdefault((key, value), _Struggle(result, seen.now))
        struggle.result = result
        # Failures add up however far apart they are. Someone may use the remote now and then.
        counts_since = seen.now - _TRIES_SECONDS if result is Result.PUT_BACK else -math.inf
        struggle.times = (*(at for at in struggle.times[-TRIES:] if at > counts_since), seen.now)
        # A display that was silent before the try is unlikely to hear the next, so it gets few.
        struggle.is_slow |= len(struggle.times) >= TRIES or seen.silent
        wait = 0 if result is Result.PUT_BACK else _AFTER_FAILURE_SECONDS
        struggle.next_at = seen.now + (_SLOW_SECONDS if struggle.is_slow else wait)

    def is_first(self, key: str, value: object) -> bool:
        """Whether a value has not failed or been undone lately."""
        return (key, value) not in self._struggles

    def used_up(self, values: Settings, results: Collection[Result]) -> frozenset[str]:
        """Return the settings of a plan whose tries are used up, and last ended in one of these."""
        return frozenset(
            key
            for (key, value), struggle in self._struggles.items()
            if struggle.is_slow and struggle.result in results and values.get(key) == value
        )

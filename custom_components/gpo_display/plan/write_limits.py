"""Paces the writes of one display's plan, so that nothing can wear its memory out. No I/O.

There are two limits. *Tries* belong to the claim that wins a setting: if its value keeps failing or
being undone, it is written less often. Another claim starts afresh, and so does a display that has
been away. The *ceiling* belongs to the setting, and bounds its writes in an hour. A takeover's
power and source are exempt. A frame that a display does not answer counts towards neither.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from typing import Final, NamedTuple

from ..sicp.protocol import commands as c
from ..storage.plans import HOUR, Progress, Settings, Write
from .observation import POWER, SOURCE, Observation
from .ranks import Claim, Plan, Rank

# This many tries within this time are a fight, of which the owner is told.
_FIGHT_TRIES: Final = 3
_FIGHT_SECONDS: Final = 10 * 60
_AFTER_FAILURE_SECONDS: Final = 30

_CEILING: Final = 30
# The last writes of an hour are kept for what matters most: a takeover, and power-on.
_ORDINARY_CEILING: Final = 24


class _Pace(NamedTuple):
    """How often a claim's value is written. Times are seconds."""

    tries: int
    within: float
    """After that many tries within this time, the next has to wait."""
    then_wait: float
    then_wait_if_silent: float
    """Silence may be a power cut and no fight, after which the picture must not stay away long."""
    unanswered_wait: float


_ORDINARY: Final = _Pace(_FIGHT_TRIES, _FIGHT_SECONDS, 15 * 60, 60, unanswered_wait=60)
_TAKEOVER: Final = _Pace(15, math.inf, 5 * 60, 5 * 60, unanswered_wait=30)


class Result(Enum):
    """How a try ended."""

    DONE = auto()
    PUT_BACK = auto()
    """It worked, but had to undo a change."""
    REFUSED = auto()
    UNANSWERED = auto()
    IN_STANDBY = auto()
    """The display did not come on. It gets a try as soon as it does."""
    NAPPING = auto()
    """The display was saving power. It gets a try as soon as it has a picture."""


@dataclass(slots=True)
class _Struggle:
    """The tries of one claim for one setting."""

    claim: tuple[object, ...]
    pace: _Pace
    lacked_at: float
    result: Result = Result.DONE
    """How the last try that the display answered ended."""
    times: tuple[float, ...] = ()
    is_fight: bool = False
    next_at: float = -math.inf
    next_at_if_silent: float = -math.inf
    unanswered: int = 0
    """The frames in a row that it has not answered."""

    def is_over(self, seen: Observation) -> bool:
        """Whether what kept the display from taking the value has gone."""
        has_gone = {Result.IN_STANDBY: seen.is_on, Result.NAPPING: not seen.saving_power}
        return has_gone.get(self.result) or seen.now - self.lacked_at >= self.pace.within


def _identity(key: str, claim: Claim) -> tuple[object, ...]:
    return claim.rank, claim.occasion, claim.settings[key]


class WriteLimits:
    """Counts the tries of the claim that wins each setting, and the writes of each setting."""

    def __init__(self, progress: Progress) -> None:
        self.held_back_at: dict[str, float] = {}
        """When the ceiling last kept each setting from being written, within the hour."""
        self._progress = progress
        self._struggles: dict[str, _Struggle] = {}
        self._was_silent = self._was_line_down = False
        self._is_woken = False

    def __bool__(self) -> bool:
        """Whether any try or write is still counted, and so will expire with time."""
        return bool(self._struggles or self.held_back_at)

    def review(self, plan: Plan, lacking: Settings, seen: Observation) -> None:
        """Start afresh for a new claim, a value that has stayed right, or a display's return."""
        if self._is_back(seen):
            self._struggles.clear()
        for key, struggle in list(self._struggles.items()):
            if key in lacking:
                struggle.lacked_at = seen.now
            struggle.is_fight &= seen.now - struggle.lacked_at < _FIGHT_SECONDS
            winner = key in plan.values and _identity(key, plan.winners[key])
            if struggle.claim != winner or struggle.is_over(seen):
                del self._struggles[key]
        self.held_back_at = {k: at for k, at in self.held_back_at.items() if at > seen.now - HOUR}

    def _is_back(self, seen: Observation) -> bool:
        """Whether the display or its line has just returned, and not because we woke it."""
        has_line_returned = self._was_line_down and not seen.line_down
        has_returned = self._was_silent and not (seen.is_unheard or self._is_woken)
        self._was_line_down = bool(seen.line_down)
        if not seen.busy:
            self._was_silent, self._is_woken = seen.is_unheard, False
        return has_line_returned or (has_returned and not seen.busy)

    def allow(self, key: str, claim: Claim, seen: Observation) -> bool:
        """Whether a claim's value may be written now. Notes it if the ceiling is what forbids."""
        if struggle := self._struggles.get(key):
            is_silent = seen.is_unheard or (struggle.unanswered and key in seen.unreadable)
            if seen.now < (struggle.next_at_if_silent if is_silent else struggle.next_at):
                return False
        is_takeover = claim.rank is Rank.TAKEOVER
        if is_takeover and key in (POWER, SOURCE):
            return True
        matters_most = is_takeover or (key, claim.settings[key]) == (POWER, c.ON)
        if len(self.writes(key, seen.now)) < (_CEILING if matters_most else _ORDINARY_CEILING):
            return True
        self.held_back_at[key] = seen.now
        return False

    def writes(self, key: str, now: float) -> list[Write]:
        """Return a setting's writes of the last hour."""
        return [write for write in self._progress.writes.get(key, ()) if write.at > now - HOUR]

    def count(self, key: str, cause: str, frames: int, now: float) -> None:
        """Count frames towards the ceiling."""
        self._progress.writes[key] = self.writes(key, now) + [Write(now, cause)] * frames

    def note(self, key: str, claim: Claim, result: Result, began: float) -> None:
        """Take how a try ended."""
        self._is_woken |= key == POWER and result in (Result.DONE, Result.PUT_BACK)
        if result is Result.DONE and key not in self._struggles:
            return
        pace = _TAKEOVER if claim.rank is Rank.TAKEOVER else _ORDINARY
        struggle = self._struggles.setdefault(key, _Struggle(_identity(key, claim), pace, began))
        if result is Result.UNANSWERED:
            struggle.unanswered += 1
            struggle.next_at_if_silent = began + pace.unanswered_wait
            struggle.next_at = began + _AFTER_FAILURE_SECONDS
            return
        struggle.result, struggle.unanswered = result, 0
        if result is Result.DONE:
            return
        struggle.times = times = (*struggle.times[-pace.tries :], began)

        def tries_within(seconds: float) -> int:
            # Failures add up however far apart they are. Someone may use the remote now and then.
            return sum(at > began - seconds or result is not Result.PUT_BACK for at in times)

        struggle.is_fight |= tries_within(_FIGHT_SECONDS) >= _FIGHT_TRIES
        wait = 0 if result is Result.PUT_BACK else _AFTER_FAILURE_SECONDS
        is_used_up = tries_within(pace.within) >= pace.tries
        struggle.next_at = began + (pace.then_wait if is_used_up else wait)
        struggle.next_at_if_silent = began + (pace.then_wait_if_silent if is_used_up else 0)

    def is_first(self, key: str) -> bool:
        """Whether the claim on a setting has not failed or been undone lately."""
        return key not in self._struggles

    def fought_over(self, results: Collection[Result]) -> frozenset[str]:
        """Return the settings that keep failing or being undone, and last ended in one of these."""
        return frozenset(
            key
            for key, struggle in self._struggles.items()
            if struggle.is_fight and struggle.result in results
        )

    def keeps_failing(self, key: str) -> bool:
        """Whether the display has ignored or refused a setting several times in a row."""
        struggle = self._struggles.get(key)
        return struggle is not None and (struggle.is_fight or struggle.unanswered >= _FIGHT_TRIES)

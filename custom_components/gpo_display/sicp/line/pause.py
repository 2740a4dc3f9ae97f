"""Learns how long a pause a display needs before a request. No I/O."""

import math
from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass
from typing import Final

_STEPS: Final = (0.0, 0.03, 0.055, 0.08, 0.11)
FULL_PAUSE: Final = _STEPS[-1]
_NO_TIME: Final = 0.005
_STRIKES: Final = 2
_MOST_POLLS_BETWEEN_TRIALS: Final = 256


@dataclass(slots=True)
class Pause:
    """The pause that one display needs. Some miss requests for up to 100 ms after any frame."""

    seconds: float | None = None
    """None until the display has shown what it needs."""
    _strikes: int = 0
    _polls: int = 0
    _trials: int = 0

    def before(self, *, misses: int, only_try: bool, spare: bool) -> float:
        """Return the quiet to give a request. A `spare` try may test a shorter one."""
        # One in three tries rules deafness out, as does the only try of a stranger.
        if misses % 3 == 2 or (only_try and self.seconds is None):
            return FULL_PAUSE
        if self.seconds and spare and not misses:
            self._polls += 1
            if self._polls >= min(2**self._trials, _MOST_POLLS_BETWEEN_TRIALS):
                shorter = [step for step in _STEPS if step < self.seconds]
                self._polls, self._trials = 0, self._trials + 1
                return shorter[(self._trials - 1) % len(shorter)]
        return self.seconds or 0.0

    def answered(self, quiet: float, missed: Collection[float]) -> None:
        """Take the quiet before an answered try, and before the same request's missed ones."""
        needs_none = self.seconds == 0 and not self._strikes
        if needs_none and not missed:
            return
        enough = (*_STEPS, math.inf)[bisect_left(_STEPS, quiet - _NO_TIME)]
        known = self.seconds or 0.0
        if enough <= known:
            self.seconds, self._strikes = enough, 0
            return
        self._strikes += sum(known <= short < min(quiet, FULL_PAUSE) for short in missed)
        if self._strikes >= (1 if self.seconds is None else _STRIKES):
            self.seconds, self._strikes, self._trials = FULL_PAUSE, 0, 0

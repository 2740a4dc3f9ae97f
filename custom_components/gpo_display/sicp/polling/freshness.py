"""Measures how often each kind of value is really polled, for the diagnostics. No I/O."""

from collections import Counter, defaultdict
from statistics import median_high
from typing import Final

POWER_CLASS: Final = "power"
# The rarest reads of a slow line are over an hour apart.
_SPAN_SECONDS: Final = 3600

_Gaps = defaultdict[str, Counter[int]]


class Freshness:
    """Counts the times between two polls of the same value, while its display was on.

    They are counted in whole seconds, for this hour and the last. That needs little memory on a
    line of any size, and still shows a brief delay.
    """

    def __init__(self) -> None:
        self._gaps: _Gaps = defaultdict(Counter)
        self._earlier: _Gaps = defaultdict(Counter)
        self._span_ends = 0.0

    def note(self, name: str, since: float, now: float) -> None:
        """Take one gap."""
        if now >= self._span_ends:
            self._earlier, self._gaps = self._gaps, defaultdict(Counter)
            self._span_ends = now + _SPAN_SECONDS
        self._gaps[name][round(now - since)] += 1

    def summary(self) -> dict[str, dict[str, int]]:
        """Return the median and the longest gap of each class, in seconds."""
        both: _Gaps = defaultdict(Counter)
        for name, gaps in (*self._earlier.items(), *self._gaps.items()):
            both[name] += gaps
        return {
            name: {"median": median_high(gaps.elements()), "longest": max(gaps)}
            for name, gaps in both.items()
        }

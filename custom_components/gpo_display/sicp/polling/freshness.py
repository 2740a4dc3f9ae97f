"""How long a line takes to come back to each class of value. No I/O."""

from collections import defaultdict, deque
from functools import partial
from statistics import median
from typing import Final

POWER_CLASS: Final = "power"
_SAMPLES: Final = 500


class Freshness:
    """The latest gaps between two readings of one value, while its display was on."""

    def __init__(self) -> None:
        self._gaps: defaultdict[str, deque[float]] = defaultdict(partial(deque, maxlen=_SAMPLES))

    def note(self, name: str, gap: float) -> None:
        """Take one gap."""
        self._gaps[name].append(gap)

    def summary(self) -> dict[str, dict[str, float]]:
        """Return the median and the longest gap of each class, in seconds."""
        return {
            name: {"median": round(median(gaps), 1), "longest": round(max(gaps), 1)}
            for name, gaps in self._gaps.items()
        }

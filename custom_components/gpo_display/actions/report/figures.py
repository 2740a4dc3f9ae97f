"""Adds up the days of some displays. No I/O."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from ...storage.days import EXPECTED, LIT, OBSERVED, OPEN, Seconds, causes_in, summed
from ...storage.record import Days
from .periods import Period


class Subject(NamedTuple):
    """A display of the report, with its days of both periods."""

    name: str
    device_id: str
    area_id: str | None
    area: str | None
    days: Days
    removed: str | None = None
    """`deleted` or `disabled`."""


def availability(seconds: Seconds) -> float | None:
    """Return the percentage of the time due in which there was a picture, if any time was due."""
    if seconds[EXPECTED] <= 0:
        return None
    share = max(0, 1 - sum(causes_in(seconds).values()) / seconds[EXPECTED])
    # Rounded down, so that 100 means no downtime at all.
    return math.floor(round(share * 10_000, 6)) / 100


def figures_of(subjects: Sequence[Subject], period: Period) -> dict[str, Any]:
    """Return the figures of these displays together."""
    seconds = _between(subjects, period.start, period.end)
    before = summed(s for one in subjects for day, s in one.days.items() if day < period.start)
    unobserved, percent = _unobserved(subjects, period, period.start, period.end)
    causes = causes_in(seconds)
    return {
        "open_hours": _hours(seconds[OPEN]),
        "downtime_hours": _hours(sum(causes.values())),
        "unobserved_hours": _hours(unobserved),
        "hours_on": _hours(seconds[LIT]),
        "causes": {cause: hours for cause, amount in causes.items() if (hours := _hours(amount))},
        "availability": availability(seconds),
        "previous_availability": availability(before),
        "unobserved_percent": percent,
    }


def of_a_group(subjects: Sequence[Subject], period: Period) -> dict[str, Any]:
    """Return the figures of an area or the site."""
    return {"display_count": len(subjects)} | figures_of(subjects, period)


def by_day(subjects: Sequence[Subject], period: Period) -> list[dict[str, Any]]:
    """Return the availability of these displays together, on each day."""
    return [
        {
            "date": day.isoformat(),
            "availability": availability(_between(subjects, day, day)),
            "unobserved_percent": _unobserved(subjects, period, day, day)[1],
        }
        for day in period.days
    ]


def _between(subjects: Sequence[Subject], first: date, last: date) -> Seconds:
    if first == last:
        return summed(one.days[first] for one in subjects if first in one.days)
    return summed(s for one in subjects for day, s in one.days.items() if first <= day <= last)


def _unobserved(
    subjects: Sequence[Subject], period: Period, first: date, last: date
) -> tuple[float, float]:
    """Return the seconds for which there is no record, and their percentage of all."""
    whole, missed, length = 0.0, 0.0, period.seconds_in(first, last)
    for one in subjects:
        # Nobody misses a display after it was removed.
        own = period.seconds_in(first, min(last, max(one.days))) if one.removed else length
        whole += own
        missed += max(0, own - _between([one], first, last)[OBSERVED])
    return missed, round(100 * missed / whole, 1) if whole else 0


def _hours(seconds: float) -> float:
    return round(seconds / 3600, 3)

"""Adds up the days of some displays. No I/O."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from ..storage.days import (
    ASLEEP,
    EXPECTED,
    LIT,
    OBSERVED,
    OPEN,
    PEAK,
    Seconds,
    add_to,
    causes_in,
    days_in,
    no_seconds,
    summed,
)
from .periods import Period


class Subject(NamedTuple):
    """A display of the report."""

    name: str
    device_id: str
    area_id: str | None
    area: str | None
    days: str
    """Its packed days of both periods. Unpacked all at once, they would fill the memory."""
    removed: str | None = None
    """`deleted` or `disabled`."""


@dataclass(slots=True)
class _Sum:
    """The seconds of some displays in some days."""

    seconds: Seconds = field(default_factory=no_seconds)
    before: Seconds = field(default_factory=no_seconds)
    """Those of the period before."""
    elapsed: float = 0
    unobserved: float = 0
    displays: int = 0

    def add(self, other: _Sum) -> None:
        self.seconds = summed((self.seconds, other.seconds))
        self.before = summed((self.before, other.before))
        self.elapsed += other.elapsed
        self.unobserved += other.unobserved
        self.displays += other.displays

    @property
    def unobserved_percent(self) -> float:
        return round(100 * self.unobserved / self.elapsed, 1) if self.elapsed else 0


def add_up(subjects: Sequence[Subject], period: Period) -> dict[str, Any]:
    """Return the figures of each display, each area and the site. It may take seconds."""
    site, areas = _Sum(), defaultdict[tuple[str, str], _Sum](_Sum)
    lengths = {day: period.seconds_in(day, day) for day in period.days}
    by_day, displays = {day: _Sum() for day in lengths}, []
    for one in subjects:
        own = _sum_of(one, lengths, by_day)
        site.add(own)
        areas[one.area or "", one.area_id or ""].add(own)
        about: dict[str, Any] = {"name": one.name, "device_id": one.device_id, "area": one.area}
        about |= _figures(own) | {"peak_temperature": round(own.seconds[PEAK]) or None}
        displays.append(about | ({"removed": one.removed} if one.removed else {}))
    days = [
        {
            "date": day.isoformat(),
            "availability": availability(own.seconds),
            "unobserved_percent": own.unobserved_percent,
        }
        for day, own in by_day.items()
    ]
    return {
        "start": period.start.isoformat(),
        "end": period.end.isoformat(),
        "site": {"display_count": site.displays} | _figures(site) | {"days": days},
        "areas": [
            {"name": name or None, "area": name or None, "area_id": key or None}
            | {"display_count": own.displays}
            | _figures(own)
            for (name, key), own in sorted(areas.items(), key=lambda one: (not one[0][0], one[0]))
        ],
        "displays": displays,
    }


def _sum_of(subject: Subject, lengths: Mapping[date, float], by_day: Mapping[date, _Sum]) -> _Sum:
    """Return one display's sum for the days of the period, and add it to each day's."""
    own, observed, last_day = _Sum(displays=1), defaultdict[date, float](float), date.min
    for day, seconds in days_in(subject.days):
        observed[day], last_day = observed[day] + seconds[OBSERVED], day
        for total in (own.seconds, by_day[day].seconds) if day in by_day else (own.before,):
            add_to(total, seconds)
    for day, length in lengths.items():
        if day <= last_day or not subject.removed:  # After its removal, no record is missing.
            own.elapsed += length
            by_day[day].elapsed += length
            by_day[day].unobserved += max(0, length - observed[day])
    own.unobserved = max(0, own.elapsed - own.seconds[OBSERVED])
    return own


def availability(seconds: Seconds) -> float | None:
    """Return the percentage of the time due in which there was a picture, if any time was due."""
    if seconds[EXPECTED] <= 0:
        return None
    share = max(0, 1 - sum(causes_in(seconds).values()) / seconds[EXPECTED])
    # Rounded down, so that 100 means no downtime at all.
    return math.floor(round(share * 10_000, 6)) / 100


def _figures(total: _Sum) -> dict[str, Any]:
    seconds, causes = total.seconds, causes_in(total.seconds)
    return {
        "open_hours": _hours(seconds[OPEN]),
        "downtime_hours": _hours(sum(causes.values())),
        "unobserved_hours": _hours(total.unobserved),
        "hours_on": _hours(seconds[LIT]),
        "asleep_hours": _hours(seconds[ASLEEP]),
        "causes": {cause: hours for cause, amount in causes.items() if (hours := _hours(amount))},
        "availability": availability(seconds),
        "previous_availability": availability(total.before),
        "unobserved_percent": total.unobserved_percent,
    }


def _hours(seconds: float) -> float:
    return round(seconds / 3600, 3)

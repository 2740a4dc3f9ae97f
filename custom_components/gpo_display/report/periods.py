"""The days that a report is about, and those that it is compared with."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util

from ..errors import invalid, translated
from ..sicp.protocol import Choice
from ..sicp.protocol import commands as c
from ..storage.days import DAYS_KEPT
from ..texts import text

REPORT_FIELDS: Final[VolDictType] = {
    vol.Optional(name): cv.match_all for name in ("start", "end", "period")
}
_NAMED: Final = Choice.counted(("this_week", "last_week", "this_month", "last_month"), 1)
_DAY: Final = timedelta(days=1)
_WEEK: Final = timedelta(days=7)


class Period(NamedTuple):
    """From the first day to the last. The period before it begins with `previous_start`."""

    previous_start: date
    start: date
    end: date
    now: datetime

    @property
    def days(self) -> list[date]:
        """Each day of it."""
        return [self.start + n * _DAY for n in range((self.end - self.start).days + 1)]

    def seconds_in(self, first: date, last: date) -> float:
        """Return how long these days have been so far. One may have 23 or 25 hours."""
        until = min(dt_util.start_of_local_day(last + _DAY).timestamp(), self.now.timestamp())
        return max(0, until - dt_util.start_of_local_day(first).timestamp())


def period_of(data: Mapping[str, Any], now: datetime) -> Period:
    """Read a call's `period`, or its `start` and `end`. By default it is this month."""
    today = now.date()
    with translated(text("services.get_report.name")):
        given = {key: c.DATE.value.parse(data[key], key) for key in ("start", "end") if key in data}
        name = _NAMED.parse(data["period"], "period") if "period" in data else None
    if name and given:
        raise invalid("period_or_days")
    if name in ("this_week", "last_week"):
        monday = today - today.weekday() * _DAY - _WEEK * (name == "last_week")
        return Period(monday - _WEEK, monday, min(monday + 6 * _DAY, today), now)
    end = (
        today.replace(day=1) - _DAY if name == "last_month" else min(given.get("end", today), today)
    )
    start, oldest = given.get("start", end.replace(day=1)), today - DAYS_KEPT * _DAY
    if not oldest <= start <= end:
        raise invalid("report_days", oldest=oldest.isoformat(), today=today.isoformat())
    is_whole_month = start == end.replace(day=1) and (end + _DAY).day == 1
    if is_whole_month or "start" not in given:
        return Period((start - _DAY).replace(day=1), start, end, now)
    return Period(start - (end - start) - _DAY, start, end, now)

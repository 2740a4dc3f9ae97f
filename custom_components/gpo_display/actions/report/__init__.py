"""The action `get_report`: how much of the time displays showed their picture, and why not.

`periods.py` reads which days are meant, `subjects.py` finds the displays and their days,
`figures.py` adds those up, and `writing.py` gives the result as CSV and in words.
"""

from collections import defaultdict
from typing import Any

from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.util import dt as dt_util

from .figures import Subject, by_day, figures_of, of_a_group
from .periods import REPORT_FIELDS, period_of
from .subjects import async_subjects
from .writing import as_csv, summary_of

__all__ = ["REPORT_FIELDS", "async_get_report"]


async def async_get_report(call: ServiceCall) -> ServiceResponse:
    """Report on each display, each area and the site."""
    period = period_of(call.data, dt_util.now())
    subjects = await async_subjects(call, period)
    in_area: defaultdict[tuple[str, str], list[Subject]] = defaultdict(list)
    for subject in subjects:
        in_area[subject.area or "", subject.area_id or ""].append(subject)
    displays: list[Any] = [
        {"name": one.name, "device_id": one.device_id, "area": one.area}
        | figures_of([one], period)
        | ({"removed": one.removed} if one.removed else {})
        for one in subjects
    ]
    areas: list[Any] = [
        {"name": name or None, "area": name or None, "area_id": key or None}
        | of_a_group(own, period)
        for (name, key), own in sorted(in_area.items(), key=lambda item: (not item[0][0], item[0]))
    ]
    report: dict[str, Any] = {
        "start": period.start.isoformat(),
        "end": period.end.isoformat(),
        "site": of_a_group(subjects, period) | {"days": by_day(subjects, period)},
        "areas": areas,
        "displays": displays,
        "csv": as_csv(displays),
    }
    return report | {"summary": summary_of(report)}

"""The action that reports how long displays were lit, and how long they were down."""

import csv
import io
from datetime import date, timedelta
from typing import Any, Final

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.util import dt as dt_util

from ..coordinator import GpoConfigEntry
from ..devices.display import DisplayDevice
from ..devices.targets import devices_watched_by
from ..errors import invalid, translated
from ..sicp.protocol import commands as c
from ..sicp.tasks import as_text_cell
from ..statuses import CAUSES
from ..storage.record import DAYS_KEPT, LIT, OBSERVED, OPEN, Seconds, causes_in
from ..texts import text
from .permissions import async_permitted

_FIGURES: Final = ("open_hours", "downtime_hours", "unobserved_hours", "hours_on")


async def async_get_report(call: ServiceCall) -> ServiceResponse:
    """Sum each display's days, from `start` to `end`."""
    start, end = _days(call)
    if not (devices := devices_watched_by(call.hass, call.data)):
        raise invalid("no_displays")
    devices = await async_permitted(call, devices, POLICY_READ)
    sums: dict[str, Seconds] = {}
    entries: dict[str, GpoConfigEntry] = {device.entry.entry_id: device.entry for device in devices}
    for entry in entries.values():
        own = [device for device in devices if device.entry is entry]
        sums |= await entry.runtime_data.uptime.async_sums(own, start, end)
    until = min(
        dt_util.start_of_local_day(end + timedelta(days=1)).timestamp(),
        dt_util.utcnow().timestamp(),
    )
    span = until - dt_util.start_of_local_day(start).timestamp()
    displays: list[Any] = [_figures(device, sums[device.id], span) for device in devices]
    return {
        "start": start.isoformat(),
        "end": end.isoformat(),
        "displays": displays,
        "csv": _as_csv(displays),
    }


def _days(call: ServiceCall) -> tuple[date, date]:
    today = dt_util.now().date()
    with translated(text("services.get_report.name")):
        given = {
            key: c.DATE.value.parse(call.data[key], key)
            for key in ("start", "end")
            if key in call.data
        }
    end = min(given.get("end", today), today)
    start, oldest = given.get("start", end.replace(day=1)), today - timedelta(days=DAYS_KEPT)
    if not oldest <= start <= end:
        raise invalid("report_days", oldest=oldest.isoformat(), today=today.isoformat())
    return start, end


def _hours(seconds: float) -> float:
    return round(seconds / 3600, 3)


def _figures(device: DisplayDevice, seconds: Seconds, span: float) -> dict[str, Any]:
    causes = causes_in(seconds)
    return {
        "name": device.name,
        "device_id": device.device_id,
        "area": device.area_name,
        "open_hours": _hours(seconds[OPEN]),
        "downtime_hours": _hours(sum(causes.values())),
        "unobserved_hours": _hours(max(0, span - seconds[OBSERVED])),
        "hours_on": _hours(seconds[LIT]),
        "causes": {cause: hours for cause, amount in causes.items() if (hours := _hours(amount))},
    }


def _as_csv(displays: list[dict[str, Any]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(["name", "area", *_FIGURES, *CAUSES])
    for one in displays:
        figures = [*(one[key] for key in _FIGURES), *(one["causes"].get(key, 0) for key in CAUSES)]
        writer.writerow([as_text_cell(one["name"]), as_text_cell(one["area"] or ""), *figures])
    return output.getvalue()

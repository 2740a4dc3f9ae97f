"""`get_report` and `get_history`. They find the displays, also those since deleted or disabled."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.const import ENTITY_MATCH_ALL
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.target import TargetSelection
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..devices.registry import active_devices, loaded_lines
from ..devices.targets import devices_watched_by, named_devices
from ..errors import invalid
from ..report.entries import Question, answer
from ..report.figures import Subject, add_up
from ..report.history import HISTORY
from ..report.periods import Period, period_of
from ..report.uptime import listed
from ..report.writing import as_csv, summary_of
from ..storage.record import Record
from ..storage.site import Listed, async_register
from ..texts import Texts
from ..walls.device import enabled_walls
from .permissions import async_ordinary_user, async_permitted


async def async_get_report(call: ServiceCall) -> ServiceResponse:
    """Report on each display, each area and the site."""
    period = period_of(call.data, dt_util.now())
    subjects = await async_subjects(call, period)

    def compute() -> dict[str, Any]:
        report = add_up(subjects, period)
        return report | {"csv": as_csv(report["displays"])}

    report = await call.hass.async_add_executor_job(compute)
    return report | {"summary": summary_of(report)}


async def async_get_history(call: ServiceCall) -> ServiceResponse:
    """List what happened to the displays of a target, and to the walls that they make up."""
    hass, period = call.hass, period_of(call.data, dt_util.now())
    devices = await async_permitted(call, devices_watched_by(hass, call.data), POLICY_READ)
    user, keys = (
        await async_ordinary_user(call),
        {d.id for d in devices} | {*await _async_former(call)},
    )
    if not keys:
        raise invalid("no_displays")
    keys |= {
        wall.id for wall in enabled_walls(hass) if keys >= {panel.id for panel in wall.members}
    }
    sees_all = not user or user.permissions.access_all_entities(POLICY_READ)
    means_all = not (TargetSelection(call.data).has_any_target or call.data.get("exclude"))
    limit, store = call.data.get("limit"), hass.data[HISTORY].store
    asked = Question(period, None if sees_all and means_all else keys, not user, limit, Texts(hass))
    entries = [*store.archived, *(replace(one, members=dict(one.members)) for one in store.recent)]
    return await hass.async_add_executor_job(answer, entries, store.dropped, asked)


async def async_subjects(call: ServiceCall, period: Period) -> list[Subject]:
    """Return the displays in a call's target that the user may see, with their days."""
    hass = call.hass
    devices = await async_permitted(call, devices_watched_by(hass, call.data), POLICY_READ)
    present = {device.id: listed(device) for device in devices}
    former = await _async_former(call)
    days: dict[str, str] = {}
    for line in {one.line for one in (present | former).values()}:
        days |= await _async_days(hass, line, period)
    subentries = {key for e in hass.config_entries.async_entries(DOMAIN) for key in e.subentries}
    subjects = [
        *(_subject(hass, one, days.get(key, ""), None) for key, one in present.items()),
        *(
            _subject(hass, one, days[key], "disabled" if key in subentries else "deleted")
            for key, one in former.items()
            if days.get(key)
        ),
    ]
    if not subjects:
        raise invalid("no_displays")
    return subjects


def _subject(hass: HomeAssistant, one: Listed, days: str, removed: str | None) -> Subject:
    area = ar.async_get(hass).async_get_area(one.area_id or "")
    return Subject(
        one.name, one.device_id, one.area_id, area.name if area else one.area, days, removed
    )


async def _async_former(call: ServiceCall) -> dict[str, Listed]:
    """Return the displays that are no longer polled, and would be in the target if they were."""
    hass, user = call.hass, await async_ordinary_user(call)
    if user and not user.permissions.access_all_entities(POLICY_READ):
        return {}
    active = {device.id for device in active_devices(hass).values()}
    means_all = not TargetSelection(call.data).has_any_target
    return {
        key: one
        for key, one in (await async_register(hass)).displays.items()
        if key not in active
        and (means_all or _holds(hass, call.data, one))
        and not _holds(hass, call.data.get("exclude") or {}, one)
    }


def _holds(hass: HomeAssistant, target: Mapping[str, Any], one: Listed) -> bool:
    selection = TargetSelection(dict(target))
    area = ar.async_get(hass).async_get_area(one.area_id or "")
    line = dr.async_get(hass).async_get_device_by_identifier((DOMAIN, one.line), one.line)
    return (
        ENTITY_MATCH_ALL in selection.entity_ids
        or one.area_id in selection.area_ids
        or (area is not None and area.floor_id in selection.floor_ids)
        or not named_devices(hass, selection).isdisjoint({one.device_id, line and line.id})
    )


async def _async_days(hass: HomeAssistant, entry_id: str, period: Period) -> dict[str, str]:
    if line := next((one for one in loaded_lines(hass) if one.entry.entry_id == entry_id), None):
        record: Record = line.entry.runtime_data.uptime.up_to_date()
    else:
        record = Record(hass, entry_id)
        await record.async_load()
    return await record.async_entries(period.previous_start, period.end, period.now.date())

"""The repair issues of one set of opening hours. Each goes away by itself."""

from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import timedelta
from typing import Any, Final

from homeassistant.core import CoreState, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from ...const import DOMAIN, LOGGER
from ...devices.display import DisplayDevice
from ...sicp.protocol import BadValueError
from ...texts import escape, listing, setting_name
from .coverage import Coverage
from .facts import fitted
from .hours import OpeningHours
from .rules import SOURCE
from .timers import IsOpenAt, contradicts, open_by_schedule

TIMERS_ISSUE: Final = "hours_timers"
_KINDS: Final = ("hours_missing", "hours_tie", "hours_unusable", TIMERS_ISSUE)
# A display's timers change without a word to us.
_INTERVAL: Final = timedelta(minutes=5)
# An entity is missing for a moment while its integration reloads.
_SETTLE_SECONDS: Final = 10


def async_report_issues(hass: HomeAssistant, hours: OpeningHours) -> Callable[[], None]:
    """Keep the issues up to date, until the result is called."""

    async def check() -> None:
        if hass.state is CoreState.running:
            await async_update_issues(hass, hours)

    soon = Debouncer(hass, LOGGER, cooldown=_SETTLE_SECONDS, immediate=False, function=check)

    async def tick(_: object) -> None:
        await soon.async_call()

    undo = [
        Coverage.of(hass).on_change.add(soon.async_schedule_call),
        async_track_time_interval(hass, tick, _INTERVAL, cancel_on_shutdown=True),
        soon.async_shutdown,
    ]
    soon.async_schedule_call()

    def stop() -> None:
        for one in undo:
            one()
        for kind in _KINDS:
            ir.async_delete_issue(hass, DOMAIN, f"{kind}_{hours.entry.entry_id}")

    return stop


async def async_update_issues(hass: HomeAssistant, hours: OpeningHours) -> None:
    """Raise each issue that applies, and delete the others."""
    coverage = Coverage.of(hass)
    ties, timers = coverage.ties_of(hours), await async_contradicted(hass, hours)
    values, lacking = _unusable(hours, coverage.displays_of(hours))
    others = {other.name for tied in ties.values() for other in tied[1:]}
    details: dict[str, dict[str, Collection[str]]] = {
        "hours_missing": {"entities": hours.missing},
        "hours_tie": {"displays": [device.name for device in ties], "others": others},
        "hours_unusable": {"displays": [device.name for device in lacking], "values": values},
        TIMERS_ISSUE: {"displays": [device.name for device in timers]},
    }
    for kind, found in details.items():
        issue_id = f"{kind}_{hours.entry.entry_id}"
        if not any(found.values()):
            ir.async_delete_issue(hass, DOMAIN, issue_id)
            continue
        ir.async_create_issue(
            hass,
            DOMAIN,
            issue_id,
            data={"entry_id": hours.entry.entry_id},
            is_fixable=kind == TIMERS_ISSUE,
            severity=ir.IssueSeverity.WARNING if kind == TIMERS_ISSUE else ir.IssueSeverity.ERROR,
            translation_key=kind,
            translation_placeholders={
                "name": escape(hours.name),
                **{key: listing(names) for key, names in found.items()},
            },
        )


async def async_contradicted(hass: HomeAssistant, hours: OpeningHours) -> list[DisplayDevice]:
    """Return the displays whose own timers contradict the hours."""
    if not hours.active:
        return []
    is_open_at, now = await _async_week(hass, hours), dt_util.now()
    displays = Coverage.of(hass).displays_of(hours)
    return [device for device in displays if contradicts(device.display, is_open_at, now)]


async def _async_week(hass: HomeAssistant, hours: OpeningHours) -> IsOpenAt:
    """Only a Schedule helper tells its week. Of any other entity, we know what it did."""
    entity_id = hours.config.hours
    if entity_id.startswith("schedule.") and not hours.missing:
        with suppress(HomeAssistantError, KeyError):
            weeks: Any = await hass.services.async_call(
                "schedule",
                "get_schedule",
                {"entity_id": entity_id},
                blocking=True,
                return_response=True,
            )
            return open_by_schedule(weeks[entity_id])
    return lambda moment: hours.was_open_at(moment.timestamp())


def _unusable(
    hours: OpeningHours, displays: list[DisplayDevice]
) -> tuple[set[str], set[DisplayDevice]]:
    """Return the values that some display cannot take, and those displays."""
    given = [
        (SOURCE, hours.config.source),
        (SOURCE, hours.config.backup_source),
        *hours.block.items(),
    ]
    values, lacking = set(), set()
    for device in displays:
        for key, value in given:
            try:
                fitted(device, key, value)
            except BadValueError as error:
                values.add(f"{setting_name(key)} {error.details['value']}")
                lacking.add(device)
    return values, lacking

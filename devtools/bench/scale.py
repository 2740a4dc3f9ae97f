"""What rules, reports and the history cost at a site of a thousand displays."""

import asyncio
import gc
import random
from collections.abc import Awaitable, Sequence
from datetime import timedelta
from statistics import median
from time import perf_counter, process_time
from typing import Final
from unittest.mock import patch

from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.devices.deeds import Act, report_deed
from custom_components.gpo_display.devices.registry import active_devices
from custom_components.gpo_display.report.history import HISTORY
from custom_components.gpo_display.rules import coverage
from custom_components.gpo_display.storage.history import MOST_ENTRIES, Entry, Kind, Member

from .. import DOMAIN
from .cost import cpu_share
from .site import Site, wait_until

_DISPLAYS_IN_AN_AREA: Final = 5
# Ten seconds after a change, a rule looks for repair issues, and the registries are saved.
_SETTLE_SECONDS: Final = 15


async def seconds_to_add_rules(hass: HomeAssistant, sites: Sequence[Site]) -> float:
    """Give every five displays opening hours and a takeover. Return the processor time of that.

    It is the median of three tries, as one may hold a round of polls or the recorder's statistics.
    """
    devices = [one for site in sites for one in site.entry.runtime_data.devices.active]
    areas = []
    for start in range(0, len(devices), _DISPLAYS_IN_AN_AREA):
        areas.append(area := ar.async_get(hass).async_get_or_create(f"Room {start}").id)
        for device in devices[start : start + _DISPLAYS_IN_AN_AREA]:
            dr.async_get(hass).async_update_device(device.device_id, area_id=area)
    hass.states.async_set("binary_sensor.rooms_open", "on")
    return median([await _add_rules(hass, areas) for _ in range(3)])


async def _add_rules(hass: HomeAssistant, areas: Sequence[str]) -> float:
    for entry in hass.config_entries.async_entries(DOMAIN):
        if entry.title in areas:
            await hass.config_entries.async_remove(entry.entry_id)
    await asyncio.sleep(_SETTLE_SECONDS)
    idle = await cpu_share(_SETTLE_SECONDS)
    gc.collect()  # So that only the collections that the rules set off count.
    began, used = perf_counter(), process_time()
    for area in areas:
        data = {"name": area, "area_id": area}
        hours = data | {"hours": "binary_sensor.rooms_open"}
        await hass.services.async_call(DOMAIN, "set_opening_hours", hours, blocking=True)
        await hass.services.async_call(DOMAIN, "set_takeover", data, blocking=True)
    await asyncio.sleep(_SETTLE_SECONDS)
    return process_time() - used - idle * (perf_counter() - began)


async def targets_resolved_for_an_unrelated_entity(hass: HomeAssistant) -> int:
    """Register a lamp, and count the targets that are resolved again."""
    with patch.object(coverage, "covered_by", wraps=coverage.covered_by) as resolve:
        er.async_get(hass).async_get_or_create("light", "bench", "unrelated")
        await asyncio.sleep(_SETTLE_SECONDS)
    return resolve.call_count


async def longest_step_of_a_report(hass: HomeAssistant, sites: Sequence[Site]) -> float:
    """Give every display 400 days, report on them, and return the event loop's longest stall."""
    today = dt_util.now().date()
    days = [today - timedelta(days=ago) for ago in range(400, 0, -1)]
    archive = ";".join(f"{day:%Y%m%d} 86400 36000 35880 no_signal=120" for day in days)
    for site in sites:
        file = Store[dict[str, str]](hass, 1, f"{DOMAIN}.{site.entry.entry_id}.days")
        await file.async_save(dict.fromkeys(site.entry.subentries, archive))
    data = {"start": days[0].isoformat()}
    return await longest_step(
        hass.services.async_call(DOMAIN, "get_report", data, blocking=True, return_response=True)
    )


async def longest_step_of_the_history(hass: HomeAssistant) -> float:
    """Fill the history past its bounds, read it all, and return the event loop's longest stall."""
    devices, now = list(active_devices(hass).values()), dt_util.utcnow().timestamp()
    store, chance = hass.data[HISTORY].store, random.Random(0)

    async def fill_and_read() -> None:
        for number in range(MOST_ENTRIES + 2000):
            some = devices if number % 200 == 0 else chance.sample(devices, 3)
            members = {one.id: Member(one.device_id, one.name) for one in some}
            time = now - 86400 * 390 + 2000 * number
            store.recent.append(
                Entry(str(number), time, Kind.PROBLEM, members, "no_signal", ended=time)
            )
            if number % 200 == 199:
                store.changed(list(store.recent))
                await wait_until(lambda: not store.recent)
        for device in devices:
            report_deed(device, Act.APPLIED, None)
        data = {"start": (dt_util.now() - timedelta(days=399)).date().isoformat()}
        answer = await hass.services.async_call(
            DOMAIN, "get_history", data, blocking=True, return_response=True
        )
        assert (answer or {})["dropped"], "the history must have reached its bounds"

    return await longest_step(fill_and_read())


async def longest_step(work: Awaitable[object]) -> float:
    """Return the longest time for which the event loop ran nothing else during some work.

    A full garbage collection takes a second at this size, and counts if the work sets one off.
    """
    gc.collect()  # Or one that the set-up has made due would fall into the work.
    await asyncio.sleep(1)  # For the timers that this has held up.
    task, longest = asyncio.ensure_future(work), 0.0
    while not task.done():
        began = perf_counter()
        await asyncio.sleep(0.001)
        longest = max(longest, perf_counter() - began)
    task.result()
    return longest

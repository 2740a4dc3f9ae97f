"""Opens a deleted line once more, to leave its displays as they would be without us."""

import asyncio

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant

from . import options
from .const import CONF_FAMILY, CONF_SET_ID, LOGGER
from .plan.writer import async_give_back
from .sicp.line import Line
from .sicp.protocol import FAMILIES, Family, SicpError
from .storage.plans import PlanStore
from .storage.site import PANELS
from .walls.leaving import (
    async_leave_wall,
    report_still_split,
    report_stray_panels,
    take_deleted_panels,
)


async def async_release_displays(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Give back the values that a takeover or a block still has, and take panels out of walls."""
    await (store := PlanStore(hass, entry.entry_id)).async_load({})
    states = {key: state for key, state in store.states.items() if key in entry.subentries}
    left_alone = {key for key, state in states.items() if state.out_of_service_since}
    usual = {key: one.usual for key, one in states.items() if one.usual and key not in left_alone}
    # The store is missing if every entry was disabled when Home Assistant started.
    split = {*take_deleted_panels(hass, entry.subentries)} if PANELS in hass.data else set[str]()

    def address(key: str) -> tuple[int, Family]:
        data = entry.subentries[key].data
        return data[CONF_SET_ID], FAMILIES[data[CONF_FAMILY]]

    async def release(line: Line, key: str) -> None:
        if key in usual:
            await async_give_back(line, *address(key), usual[key])
        if key in split and await async_leave_wall(line, *address(key)):
            split.remove(key)

    if (keys := (usual.keys() | split) - left_alone) and not entry.disabled_by:
        try:
            async with Line(entry.data[CONF_DEVICE], options.timing(entry.options)) as line:
                await asyncio.gather(*(release(line, key) for key in keys))
        except SicpError as error:
            if usual:
                LOGGER.warning(
                    "Displays of %s did not get their usual values: %s", entry.title, error
                )
    for key in split:
        report_still_split(hass, key, entry.subentries[key].title)
    if PANELS in hass.data:
        report_stray_panels(hass)

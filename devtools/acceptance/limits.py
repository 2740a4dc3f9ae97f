"""Calls do no more than was asked, and than their user may. This ends by deleting a line."""

import asyncio
from contextlib import suppress

from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import intent

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

from .. import DOMAIN
from ..inside import line_entry


async def check_limits(hass: HomeAssistant) -> None:
    """Put a wall across two new lines, and its device and a line's in an area."""
    near, far = (EmulatedChain([EmulatedDisplay(n, "dk") for n in ids]) for ids in ((7, 8), (9,)))
    async with TcpBridge(near) as first, TcpBridge(far) as second:
        entries = line_entry(first.url, {7: "dk", 8: "dk"}), line_entry(second.url, {9: "dk"})
        for entry in entries:
            await hass.config_entries.async_add(entry)
        await asyncio.sleep(3)
        displays = [entry.runtime_data.devices.active[0].device_id for entry in entries]
        wall = {"name": "Atrium wall", "displays": displays, "columns": 2}

        # The first user is the owner.
        await hass.auth.async_create_user("Rule")
        user = await hass.auth.async_create_user("Ordinary", group_ids=["system-users"])
        with suppress(Unauthorized):
            context = Context(user_id=user.id)
            await hass.services.async_call(DOMAIN, "set_video_wall", wall, True, context)
            raise AssertionError("An ordinary user made a wall")

        await hass.services.async_call(DOMAIN, "set_video_wall", wall, True)
        await asyncio.sleep(1)
        devices, area = dr.async_get(hass), ar.async_get(hass).async_create("Atrium").id
        wall_id = _device_of(hass, "media_player.atrium_wall")
        for device_id in (wall_id, entries[0].runtime_data.devices.device_id):
            devices.async_update_device(device_id, area_id=area)
        await hass.services.async_call("homeassistant", "turn_off", {"area_id": area}, True)
        slots = {"area": {"value": "Atrium"}}
        await intent.async_handle(hass, "model", "HassTurnOff", slots, assistant="conversation")
        await asyncio.sleep(2)
        if near[7].on or not near[8].on or near[7].registers["VDW"] == b"OFF":
            raise AssertionError(f"The area reached too far: {near[7].registers}, {near[8].on}")

        await hass.config_entries.async_remove(entries[0].entry_id)
        await asyncio.sleep(1)
        moved = devices.async_get(_device_of(hass, "media_player.atrium_wall"))
        if not moved or (moved.id, moved.area_id) != (wall_id, area):
            raise AssertionError(f"The wall became {moved}")


def _device_of(hass: HomeAssistant, entity_id: str) -> str:
    entity = er.async_get(hass).async_get(entity_id)
    assert entity
    assert entity.device_id
    return entity.device_id

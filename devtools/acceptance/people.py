"""A room that people use, with Home Assistant's own calendar, sun and targets."""

import asyncio
from datetime import timedelta
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

from .. import DOMAIN
from ..inside import line_entry
from ..instance import until


async def check_a_lecture_room(hass: HomeAssistant) -> None:
    """Always open, dimmed by the sun, a laptop that holds, each event, and a display left out."""
    chain = EmulatedChain((EmulatedDisplay(set_id, "dk") for set_id in (1, 2)), paced=True)
    first, second = chain.displays

    async def call(action: str, **data: Any) -> None:
        domain, service = action.split(".")
        await hass.services.async_call(domain, service, data, blocking=True)

    async with TcpBridge(chain) as bridge:
        await hass.config_entries.async_add(entry := line_entry(bridge.url, {1: "dk", 2: "dk"}))
        line = entry.runtime_data.devices
        one, other = line.displays.values()
        but_the_other = {"exclude": {"device_id": [other.device_id]}}
        await until("it is heard", lambda: other.status)
        await call("switch.turn_off", device_id=line.device_id, **but_the_other)
        await until("only one is off", lambda: second.on and not first.on)

        hass.states.async_set("sun.sun", "below_horizon", {"elevation": -20})
        room = {"name": "Lectures", "source": "hdmi1", "brightness_from": "sun.sun"}
        await call(
            f"{DOMAIN}.set_opening_hours", device_id=line.device_id, undo_changes=False, **room
        )
        await until(
            "it is dimmed", lambda: first.registers["DIM"] == second.registers["DIM"] == b"020"
        )
        await call(f"{DOMAIN}.set_opening_hours", name="Lectures", **but_the_other)
        await until("the other is left out", lambda: second.registers["DIM"] == b"080")

        first.registers["MIN"] = b"HD3"
        await until("the laptop holds", lambda: one.is_overridden)

        flow = await hass.config_entries.flow.async_init(
            "local_calendar", context={"source": "user"}
        )
        await hass.config_entries.flow.async_configure(flow["flow_id"], {"calendar_name": "Talks"})
        await hass.async_block_till_done()
        talk = {"name": "Talk", "when": "calendar.talks", "source": "hdmi2"}
        await call(f"{DOMAIN}.set_takeover", device_id=one.device_id, **talk)
        now = dt_util.now()
        for start, end in ((-60, 8), (8, 14)):
            await call(
                "calendar.create_event",
                entity_id="calendar.talks",
                summary="Talk",
                start_date_time=now + timedelta(seconds=start),
                end_date_time=now + timedelta(seconds=end),
            )
        await until("the first talk is shown", lambda: first.registers["MIN"] == b"HD2")
        await call("switch.turn_off", entity_id="switch.talk_active")
        for source in (b"HD3", b"HD2", b"HD3"):
            await until("each event starts it", lambda: first.registers["MIN"] == source)  # noqa: B023
        await asyncio.sleep(1)
        await hass.config_entries.async_remove(entry.entry_id)

"""Ordinary trouble on the way to a takeover, on a line of its own."""

import asyncio
from typing import Any, Final

from homeassistant.core import HomeAssistant

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

from .. import DOMAIN
from ..inside import line_entry
from ..instance import until

_OPEN: Final = "binary_sensor.trading"
_ALARM: Final = "binary_sensor.smoke"


async def check_a_takeover_gets_through(hass: HomeAssistant) -> None:
    """After an outage, a fight with a remote and a bouncing contact, and then all comes back."""
    chain = EmulatedChain((EmulatedDisplay(set_id, "dk") for set_id in (1, 2)), paced=True)
    first, second = chain.displays

    def all_show(source: bytes) -> bool:
        return all(one.on and one.registers["MIN"] == source for one in chain.displays)

    async with TcpBridge(chain) as bridge:
        await hass.config_entries.async_add(entry := line_entry(bridge.url, {1: "dk", 2: "dk"}))
        hass.states.async_set(_OPEN, "on")
        hass.states.async_set(_ALARM, "off")
        line = {"device_id": entry.runtime_data.devices.device_id}
        rules: dict[str, dict[str, Any]] = {
            "set_opening_hours": {"name": "Trading", "hours": _OPEN, "source": "hdmi1"},
            "set_takeover": {"name": "Smoke", "when": _ALARM, "source": "hdmi2", "volume": 90},
        }
        for action, data in rules.items():
            await hass.services.async_call(DOMAIN, action, line | data, blocking=True)
        bridge.mute = True
        await asyncio.sleep(20)
        bridge.mute = False
        for _ in range(3):
            second.switch(False, hass.loop.time())
            await until("display 2 is put back", lambda: second.on)
            await asyncio.sleep(7)  # Until it has been seen on, "off" may mean that it is starting.
        second.switch(False, hass.loop.time())
        await asyncio.sleep(12)
        if second.on:
            raise AssertionError("The fourth change should have to wait")
        first.registers["VOL"] = b"012"
        for state in ("on", "off") * 12:
            hass.states.async_set(_ALARM, state)
            await asyncio.sleep(0.5)
        await until("the takeover is held", lambda: all_show(b"HD2"), 5)
        await hass.services.async_call(
            "switch", "turn_off", {"entity_id": "switch.smoke_active"}, blocking=True
        )
        await until("all is back", lambda: all_show(b"HD1") and first.registers["VOL"] == b"012")
        await hass.config_entries.async_remove(entry.entry_id)

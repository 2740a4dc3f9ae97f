"""The keys of the iPhone's remote, which the HomeKit bridge passes on as events."""

from typing import Final

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import Event, HomeAssistant, callback

from ..const import LOGGER
from ..devices.registry import active_devices
from ..sicp.protocol import SicpError
from ..sicp.tasks import press_keys

_EVENT: Final = "homekit_tv_remote_key_pressed"
_KEYS: Final = {
    "arrow_up": "up",
    "arrow_down": "down",
    "arrow_left": "left",
    "arrow_right": "right",
    "select": "enter",
    "back": "exit",
    "exit": "exit",
    "information": "menu",
}


@callback
def async_follow_homekit_keys(hass: HomeAssistant) -> None:
    """Press each key on the display whose player it was meant for."""

    async def pressed(event: Event) -> None:
        if not (key := _KEYS.get(str(event.data.get("key_name")))):
            return
        for device in active_devices(hass).values():
            if device.player_id == event.data.get(ATTR_ENTITY_ID):
                try:
                    await press_keys(device.display, [key])
                except SicpError as error:
                    LOGGER.warning("%s did not take the key %s: %s", device.name, key, error)

    hass.bus.async_listen(_EVENT, pressed)

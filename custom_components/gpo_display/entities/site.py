"""The one entity of the whole site. In a target, it means every display."""

from typing import override

from homeassistant.components.sensor import SensorEntity
from homeassistant.core import callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices
from ..devices.targets import EVERY_DISPLAY


class EveryDisplay(SensorEntity):
    """Counts the displays. It exists because Home Assistant's forms insist on a target."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_translation_key = EVERY_DISPLAY
    _attr_unique_id = EVERY_DISPLAY

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(
            async_dispatcher_connect(self.hass, SIGNAL_DISPLAYS_CHANGED, self._refresh)
        )

    @property
    @override
    def native_value(self) -> int:
        return len(active_devices(self.hass))

    @callback
    def _refresh(self) -> None:
        self.async_write_ha_state()

"""Overheating, and the line's connection."""

from dataclasses import dataclass
from typing import Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, LineEntity, SettingDescription, async_follow_displays
from .sicp.polling import Health
from .sicp.protocol import commands as c

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, BinarySensorEntityDescription):
    pass


OVERHEATING: Final = _Description(
    key="overheating",
    commands=(c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE),
    device_class=BinarySensorDeviceClass.PROBLEM,
    entity_category=EntityCategory.DIAGNOSTIC,
)


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the binary sensors."""
    async_add_entities([Connection(entry.runtime_data, "connection")])
    await async_follow_displays(
        entry,
        async_add_entities,
        lambda screen: (
            [(Overheating, OVERHEATING)]
            if all(map(screen.display.has, OVERHEATING.commands))
            else []
        ),
    )


class Overheating(DisplayEntity, BinarySensorEntity):
    """On when the display is close to shutting itself down."""

    @property
    @override
    def is_on(self) -> bool | None:
        return self.display.overheating


class Connection(LineEntity, BinarySensorEntity):
    """Off while the line cannot be opened, or nothing on it answers."""

    _attr_device_class = BinarySensorDeviceClass.CONNECTIVITY
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.line.on_open.add(self._handle_coordinator_update))

    @property
    @override
    def is_on(self) -> bool | None:
        if self.coordinator.data is not Health.OK:
            return False
        return True if self.coordinator.line.traffic.connections else None

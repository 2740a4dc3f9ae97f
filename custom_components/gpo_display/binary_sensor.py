"""Overheating, and the line's connection."""

from typing import Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory

from .entities.base import DisplayEntity, LineEntity
from .entities.platform import offering
from .sicp.display import Display
from .sicp.polling import Health
from .sicp.protocol import commands as c

PARALLEL_UPDATES = 0


CONNECTION: Final = BinarySensorEntityDescription(
    key="connection",
    device_class=BinarySensorDeviceClass.CONNECTIVITY,
    entity_category=EntityCategory.DIAGNOSTIC,
)
OVERHEATING: Final = BinarySensorEntityDescription(
    key="overheating",
    device_class=BinarySensorDeviceClass.PROBLEM,
    entity_category=EntityCategory.DIAGNOSTIC,
)


class Overheating(DisplayEntity, BinarySensorEntity):
    """On when the display is close to shutting itself down."""

    commands = (c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return all(map(display.has, cls.commands))

    @property
    @override
    def is_on(self) -> bool | None:
        return self.display.overheating


class Connection(LineEntity, BinarySensorEntity):
    """Off while the line cannot be opened, or nothing on it answers."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.line.on_open.add(self.refresh))

    @property
    @override
    def is_on(self) -> bool | None:
        if self.coordinator.data is not Health.OK:
            return False
        return True if self.coordinator.line.traffic.connections else None


async_setup_entry = offering({Overheating: [OVERHEATING], Connection: [CONNECTION]})

"""Overheating, the line's connection, and whether opening hours are open."""

from typing import Any, Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory

from .entities.base import DisplayEntity, LineEntity
from .entities.hours import HoursEntity
from .entities.platform import offering
from .keepers.hours import Coverage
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
OPEN: Final = BinarySensorEntityDescription(key="open")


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


class Open(HoursEntity, BinarySensorEntity):
    """On while the displays should be."""

    _unrecorded_attributes = frozenset({"hours", "overridden"})

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.hours.on_overrides.add(self.refresh))

    @property
    @override
    def is_on(self) -> bool | None:
        return self.hours.is_open

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        displays = Coverage.of(self.hass).displays_of(self.hours)
        return {
            "hours": self.hours.config.hours,
            "overridden": [
                {"name": d.name, "device_id": d.device_id} for d in displays if d.is_overridden
            ],
        }


async_setup_entry = offering({Overheating: [OVERHEATING], Connection: [CONNECTION], Open: [OPEN]})

"""What a display measures and reports."""

from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import LIGHT_LUX, EntityCategory, UnitOfTemperature, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, Kind, SettingDescription, async_follow_displays
from .screen import Screen
from .sicp.protocol import commands as c
from .sicp.tasks import clock_offset

PARALLEL_UPDATES = 0

# A clock is read in whole seconds, at any moment within one.
_AS_GOOD_AS_RIGHT_SECONDS: Final = 1.5
_SMALLEST_CHANGE_SECONDS: Final = 4


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, SensorEntityDescription):
    pass


SENSORS: Final = (
    _Description(
        key="temperature",
        device_class=SensorDeviceClass.TEMPERATURE,
        native_unit_of_measurement=UnitOfTemperature.CELSIUS,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
    ),
    _Description(
        key="illuminance",
        device_class=SensorDeviceClass.ILLUMINANCE,
        native_unit_of_measurement=LIGHT_LUX,
        state_class=SensorStateClass.MEASUREMENT,
    ),
    _Description(key="signal", device_class=SensorDeviceClass.ENUM, options=list(c.SIGNALS.codes)),
    _Description(
        key="fan_mode",
        device_class=SensorDeviceClass.ENUM,
        options=list(c.FAN_MODES.codes),
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
    ),
)
CLOCK_OFFSET: Final = _Description(
    key="clock_offset",
    commands=(c.CLOCK, c.DATE),
    device_class=SensorDeviceClass.DURATION,
    native_unit_of_measurement=UnitOfTime.SECONDS,
    suggested_display_precision=0,
    entity_category=EntityCategory.DIAGNOSTIC,
)


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the sensors."""
    await async_follow_displays(entry, async_add_entities, _sensors)


def _sensors(screen: Screen) -> list[Kind]:
    display = screen.display
    sensors: list[Kind] = [
        (ReadingSensor, description)
        for description in SENSORS
        if display.can_read(row := c.ROWS[description.key]) and not display.can_write(row)
    ]
    if display.has(c.CLOCK):
        sensors.append((ClockOffset, CLOCK_OFFSET))
    return sensors


class ReadingSensor(DisplayEntity, SensorEntity):
    """A value that can only be read."""

    @property
    @override
    def native_value(self) -> Any:
        return self.setting


class ClockOffset(DisplayEntity, SensorEntity):
    """How far the display's clock is ahead, in steps too large for jitter to take."""

    _shown: int | None = None

    @property
    @override
    def native_value(self) -> int | None:
        offset = clock_offset(self.display, dt_util.now())
        if offset is None:
            self._shown = None
        elif abs(offset) < _AS_GOOD_AS_RIGHT_SECONDS:
            self._shown = 0
        elif self._shown is None or abs(offset - self._shown) >= _SMALLEST_CHANGE_SECONDS:
            self._shown = round(offset)
        return self._shown

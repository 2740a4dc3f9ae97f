"""Settings that are numbers. Their ranges come from the command table."""

import math
from functools import partial
from typing import Final, cast, override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import LIGHT_LUX, PERCENTAGE, EntityCategory, UnitOfTemperature
from homeassistant.util.unit_conversion import TemperatureDeltaConverter

from .entities.base import DisplayEntity
from .entities.platform import offering
from .entities.wall import WallEntity
from .errors import translated
from .sicp.protocol import Number
from .sicp.tasks import check_fan_start

PARALLEL_UPDATES = 0


_rarely_changed = partial(
    NumberEntityDescription,
    entity_category=EntityCategory.CONFIG,
    entity_registry_enabled_default=False,
    mode=NumberMode.BOX,
    native_step=1,
)
BRIGHTNESS: Final = NumberEntityDescription(
    key="brightness",
    native_unit_of_measurement=PERCENTAGE,
    mode=NumberMode.SLIDER,
    native_step=1,
)
NUMBERS: Final = (
    *(
        _rarely_changed(
            key=key,
            device_class=NumberDeviceClass.TEMPERATURE,
            native_unit_of_measurement=UnitOfTemperature.CELSIUS,
        )
        for key in ("fan_start_temperature", "shutdown_temperature")
    ),
    *(
        _rarely_changed(
            key=key,
            device_class=NumberDeviceClass.ILLUMINANCE,
            native_unit_of_measurement=LIGHT_LUX,
        )
        for key in ("ambient_min", "ambient_max")
    ),
    _rarely_changed(key="on_timer_volume", native_unit_of_measurement=PERCENTAGE),
    _rarely_changed(key="wall_columns"),
    _rarely_changed(key="wall_rows"),
    _rarely_changed(key="wall_position"),
    _rarely_changed(key="wall_edge_horizontal"),
    _rarely_changed(key="wall_edge_vertical"),
)
DIFFERENCES: Final = (
    _rarely_changed(key="fan_hysteresis", device_class=NumberDeviceClass.TEMPERATURE_DELTA),
)


def _whole(value: float) -> float:
    return round(value) if math.isfinite(value) else value


class SettingNumber(DisplayEntity, NumberEntity):
    """A setting that is a whole number."""

    def _to_native(self, value: int) -> float:
        return value

    def _from_native(self, value: float) -> float:
        return value

    @property
    @override
    def native_min_value(self) -> float:
        return self._to_native(cast(Number, self.command.value).minimum)

    @property
    @override
    def native_max_value(self) -> float:
        return self._to_native(cast(Number, self.command.value).maximum)

    @property
    @override
    def native_value(self) -> float | None:
        return None if self.setting is None else self._to_native(self.setting)

    @override
    async def async_set_native_value(self, value: float) -> None:
        whole = _whole(self._from_native(value))
        with translated(self.device):
            await check_fan_start(self.display, {self.command: self.command.parse(whole)})
        await self.async_write(whole)


class TemperatureDifference(SettingNumber):
    """A difference in degrees. Home Assistant converts only absolute temperatures, so this does."""

    @property
    @override
    def native_unit_of_measurement(self) -> str:
        return self.coordinator.hass.config.units.temperature_unit

    @property
    @override
    def native_step(self) -> float:
        return 1 if self.native_unit_of_measurement == UnitOfTemperature.CELSIUS else 0.1

    @override
    def _to_native(self, value: int) -> float:
        unit = self.native_unit_of_measurement
        return round(
            TemperatureDeltaConverter.convert(float(value), UnitOfTemperature.CELSIUS, unit), 1
        )

    @override
    def _from_native(self, value: float) -> float:
        unit = self.native_unit_of_measurement
        return TemperatureDeltaConverter.convert(value, unit, UnitOfTemperature.CELSIUS)


class WallBrightness(WallEntity, NumberEntity):
    """The brightness of all displays of a wall."""

    @property
    @override
    def native_value(self) -> float | None:
        return cast(int | None, self.setting)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.async_write(_whole(value))


async_setup_entry = offering(
    {
        SettingNumber: (BRIGHTNESS, *NUMBERS),
        TemperatureDifference: DIFFERENCES,
        WallBrightness: [BRIGHTNESS],
    }
)

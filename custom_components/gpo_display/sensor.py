"""What a display measures and reports."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Final, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import LIGHT_LUX, EntityCategory, UnitOfTemperature, UnitOfTime
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddEntitiesCallback
from homeassistant.helpers.typing import ConfigType
from homeassistant.util import dt as dt_util

from . import compat
from .const import ASSIST, CONF_SET_ID
from .devices.display import DisplayDevice
from .devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices
from .devices.subentry import SubentryDevice
from .devices.targets import EVERY_DISPLAY
from .entities.base import DerivedEntity, DisplayEntity, LineEntity
from .entities.platform import offering
from .entities.wall import WallEntity
from .health.wording import hint_for
from .plan.observation import can_be_asked
from .report.uptime import Uptime
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import clock_offset
from .statuses import Status
from .storage.incidents import Incident

PARALLEL_UPDATES = 0

# A clock is read in whole seconds, at any moment within one.
_AS_GOOD_AS_RIGHT_SECONDS: Final = 1.5
_SMALLEST_CHANGE_SECONDS: Final = 4


# What a panel measures is diagnostic, so that it does not count as the room's.
SENSORS: Final = (
    SensorEntityDescription(
        key="temperature",
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.TEMPERATURE,
        native_unit_of_measurement=UnitOfTemperature.CELSIUS,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
    ),
    SensorEntityDescription(
        key="illuminance",
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.ILLUMINANCE,
        native_unit_of_measurement=LIGHT_LUX,
        state_class=SensorStateClass.MEASUREMENT,
    ),
    SensorEntityDescription(
        key="signal", device_class=SensorDeviceClass.ENUM, options=list(c.SIGNALS.codes)
    ),
    SensorEntityDescription(
        key="fan_mode",
        device_class=SensorDeviceClass.ENUM,
        options=list(c.FAN_MODES.codes),
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
    ),
)
STATUS: Final = SensorEntityDescription(
    key="status",
    device_class=SensorDeviceClass.ENUM,
    options=[status.value for status in Status if status is not Status.INCOMPLETE],
)
WALL_STATUS: Final = replace(
    STATUS, options=[status.value for status in (Status.OK, Status.STANDBY, Status.INCOMPLETE)]
)
NEEDS_ATTENTION: Final = SensorEntityDescription(
    key="needs_attention", state_class=SensorStateClass.MEASUREMENT
)
DISPLAYS_ON: Final = SensorEntityDescription(
    key="displays_on", state_class=SensorStateClass.MEASUREMENT
)
CLOCK_OFFSET: Final = SensorEntityDescription(
    key="clock_offset",
    device_class=SensorDeviceClass.DURATION,
    native_unit_of_measurement=UnitOfTime.SECONDS,
    suggested_display_precision=0,
    entity_category=EntityCategory.DIAGNOSTIC,
)


@dataclass(frozen=True, kw_only=True)
class _TotalDescription(SensorEntityDescription):
    hours: Callable[[Uptime, DisplayDevice], float]
    device_class: SensorDeviceClass | None = SensorDeviceClass.DURATION
    native_unit_of_measurement: str | None = UnitOfTime.HOURS
    state_class: SensorStateClass | None = SensorStateClass.TOTAL_INCREASING
    entity_category: EntityCategory | None = EntityCategory.DIAGNOSTIC
    suggested_display_precision: int | None = 1


TOTALS: Final = (
    _TotalDescription(key="hours_on", hours=Uptime.hours_on),
    _TotalDescription(key="downtime", hours=Uptime.downtime),
)


class ReadingSensor(DisplayEntity, SensorEntity):
    """A value that can only be read."""

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return display.can_read(c.ROWS[key]) and not display.can_write(c.ROWS[key])

    @override
    def get_initial_entity_options(self) -> er.EntityOptionsType | None:
        """Expose the temperature to Assist along with the player, which its category would not."""
        options, hass = super().get_initial_entity_options(), self.device.hass
        player = self.device.player_id
        should_expose = compat.should_expose if ASSIST in hass.config.components else None
        if self.command is not c.TEMPERATURE or not player or not should_expose:
            return options
        return {**(options or {}), ASSIST: {"should_expose": should_expose(hass, ASSIST, player)}}

    @property
    @override
    def native_value(self) -> Any:
        return self.setting


class ClockOffset(DisplayEntity, SensorEntity):
    """How far the display's clock is ahead. Small changes are ignored, as readings jitter."""

    commands = (c.CLOCK, c.DATE)
    _shown: int | None = None

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return display.has(c.CLOCK)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.on_clock_change.add(self.refresh))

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


class StatusSensor(DerivedEntity, SensorEntity):
    """One word for how the display is doing."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.device.on_new_status.add(self.refresh))

    @property
    @override
    def native_value(self) -> str | None:
        return self.device.status and self.device.status.value

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        unchecked = {} if can_be_asked(self.display) else {"can_be_checked": False}
        return {"reason": self.device.reason, "held_by": self.device.held_by, **unchecked}


class WallStatus(WallEntity, SensorEntity):
    """Whether a wall's panels together show one picture."""

    commands = (c.POWER,)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.wall.on_new_status.add(self.refresh))

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def native_value(self) -> str | None:
        return self.wall.own_status and self.wall.own_status.value

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {"flaws": [self.wall.flaws.get(place) for place in range(len(self.wall.places))]}


class Total(DerivedEntity, SensorEntity):
    """A display's total hours on, or hours of downtime."""

    entity_description: _TotalDescription

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.uptime.listen(self.device, self.refresh))

    @property
    @override
    def native_value(self) -> float:
        return round(self.entity_description.hours(self.coordinator.uptime, self.device), 3)


class LineCount(LineEntity, SensorEntity):
    """A count that follows the statuses of the line's displays."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.health.on_change.add(self.refresh))


class NeedsAttention(LineCount):
    """How many displays and walls have a problem, and which."""

    _unrecorded_attributes = frozenset({"displays", "causes"})

    @property
    @override
    def native_value(self) -> int:
        return len(self.coordinator.health.problems)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        health = self.coordinator.health
        problems = sorted(
            health.problems.items(),
            key=lambda item: item[0].subentry.data.get(CONF_SET_ID, math.inf),
        )
        return {
            "displays": [
                {
                    "name": device.name,
                    "device_id": device.device_id,
                    "problem": problem.value,
                    "since": health.since(device),
                    "area": device.area_name,
                }
                | ({"snoozed_until": until} if (until := health.snoozed_until(device)) else {})
                for device, problem in problems
            ],
            "causes": self._causes([device for device, _ in problems]),
        }

    def _causes(self, devices: list[SubentryDevice]) -> list[dict[str, Any]]:
        """Return this line's part of each incident, for the dashboard to show as one row."""
        parts: defaultdict[Incident, list[SubentryDevice]] = defaultdict(list)
        for device in devices:
            if incident := self.coordinator.health.incident_of(device):
                parts[incident].append(device)
        return [
            {
                "id": incident.id,
                "device_ids": [device.device_id for device in own],
                "hint": (hint := hint_for(incident.problem, own)) and hint._asdict(),
            }
            for incident, own in parts.items()
        ]


class DisplaysOn(LineCount):
    """How many displays of the line are on or starting."""

    @property
    @override
    def native_value(self) -> int:
        displays = self.coordinator.polled.displays
        return sum(d.available and d.value(c.POWER) not in (None, c.OFF) for d in displays)


async_setup_entry = offering(
    {
        StatusSensor: [STATUS],
        WallStatus: [WALL_STATUS],
        Total: TOTALS,
        ReadingSensor: SENSORS,
        ClockOffset: [CLOCK_OFFSET],
        NeedsAttention: [NEEDS_ATTENTION],
        DisplaysOn: [DISPLAYS_ON],
    }
)


async def async_setup_platform(
    hass: HomeAssistant, config: ConfigType, add_entities: AddEntitiesCallback, info: object = None
) -> None:
    """Add the site's own sensor, which belongs to no line."""
    if info is not None:
        add_entities([EveryDisplay()])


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

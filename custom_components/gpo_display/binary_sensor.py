"""Overheating, changed settings, the line's connection, and whether the site is open."""

from datetime import time
from typing import Any, Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.util import dt as dt_util

from .entities.base import DerivedEntity, DisplayEntity, LineEntity, RuleEntity
from .entities.platform import offering
from .rules.coverage import Coverage
from .rules.hours import OpeningHours
from .sicp.display import Display
from .sicp.polling import Health
from .sicp.protocol import Plain, plain
from .sicp.protocol import commands as c
from .sicp.tasks import known_differences
from .texts import setting_name
from .walls.layout import rows_of_its_wall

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
SETTINGS_CHANGED: Final = BinarySensorEntityDescription(
    key="settings_changed", entity_category=EntityCategory.DIAGNOSTIC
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


class SettingsChanged(DerivedEntity, BinarySensorEntity):
    """On while a cached setting differs from the saved copy. It causes no extra polling."""

    _unrecorded_attributes = frozenset({"differences"})

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.display.readings.on_memory.add(self.refresh))
        self.async_on_remove(self.coordinator.saved.on_change.add(self.refresh))

    def _differences(self) -> dict[str, Plain] | None:
        saved = self.coordinator.saved.settings(self.device.id)
        not_its_own = (*self.device.borrowed, *(row.key for row in rows_of_its_wall(self.device)))
        return known_differences(self.display, saved, not_its_own) if saved else None

    @property
    @override
    def is_on(self) -> bool | None:
        differences = self._differences()
        return None if differences is None else bool(differences)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        saved = self.coordinator.saved
        if not (saved_at := saved.saved_at(self.device.id)):
            return {}
        differences = [
            {
                "setting": key,
                "name": setting_name(key),
                "saved": saved.settings(self.device.id)[key],
                "now": now,
                "pending": (is_pending := self.display.is_pending(c.ROWS[key])),
            }
            | ({"pending_value": plain(self.display.value(c.ROWS[key]))} if is_pending else {})
            for key, now in (self._differences() or {}).items()
        ]
        return {"saved_at": saved_at, "differences": differences}


class Connection(LineEntity, BinarySensorEntity):
    """Off while the line cannot be opened, or nothing on it answers."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.line.on_open.add(self.refresh))
        self.async_on_remove(self.coordinator.outages.on_change.add(self.refresh))

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        cause = self.coordinator.outages.cause
        return {"cause": cause.value} if cause else {}

    @property
    @override
    def is_on(self) -> bool | None:
        if self.coordinator.data is not Health.OK:
            return False
        return True if self.coordinator.line.traffic.connections else None


class Open(RuleEntity[OpeningHours], BinarySensorEntity):
    """On while the site is open, so that its displays should be on."""

    rule_class = OpeningHours
    _unrecorded_attributes = frozenset({"hours", "closed_by", "next_change", "overridden", "week"})

    @property
    @override
    def is_on(self) -> bool | None:
        return self.rule.is_open

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        coverage = Coverage.of(self.hass)
        overridden = (device for device in coverage.displays_of(self.rule) if device.is_overridden)
        held = self.rule.store.state.override
        return {
            "held_until": held and dt_util.utc_from_timestamp(held["until"]),
            "hours": self.rule.config.hours,
            "week": self._week(),
            "closed_by": self.rule.closed_by,
            "next_change": self.rule.next_change,
            "overridden": [
                {"name": d.name, "device_id": d.device_id}
                for d in overridden
                if coverage.hours_of(d) is self.rule
            ],
        }

    def _week(self) -> dict[str, list[list[str]]] | None:
        """Return a Schedule helper's blocks, which only administrators can see in the helper."""
        week = self.rule.week
        return (
            None
            if week is None
            else {
                day: [[_clock(block["from"]), _clock(block["to"])] for block in blocks]
                for day, blocks in week.items()
            }
        )


def _clock(moment: time) -> str:
    return "24:00" if moment == time.max else f"{moment:%H:%M}"


async_setup_entry = offering(
    {
        Overheating: [OVERHEATING],
        SettingsChanged: [SETTINGS_CHANGED],
        Connection: [CONNECTION],
        Open: [OPEN],
    }
)

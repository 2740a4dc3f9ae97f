"""The times of a display's own on and off timers."""

from dataclasses import dataclass
from datetime import time
from typing import Final, cast, override

from homeassistant.components.time import TimeEntity, TimeEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, SettingDescription, async_follow_displays, writable

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, TimeEntityDescription):
    entity_category: EntityCategory | None = EntityCategory.CONFIG


TIMES: Final = (_Description(key="on_time"), _Description(key="off_time"))


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the times."""
    await async_follow_displays(
        entry, async_add_entities, lambda screen: writable(screen, TimerTime, TIMES)
    )


class TimerTime(DisplayEntity, TimeEntity):
    """When a timer fires, by the display's own clock."""

    @property
    @override
    def native_value(self) -> time | None:
        return cast(time | None, self.setting)

    @override
    async def async_set_value(self, value: time) -> None:
        await self.async_write(value)

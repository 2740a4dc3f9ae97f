"""The times of a display's own on and off timers."""

from datetime import time
from typing import Final, cast, override

from homeassistant.components.time import TimeEntity, TimeEntityDescription
from homeassistant.const import EntityCategory

from .entities.base import DisplayEntity
from .entities.platform import offering

PARALLEL_UPDATES = 0


TIMES: Final = [
    TimeEntityDescription(key=key, entity_category=EntityCategory.CONFIG)
    for key in ("on_time", "off_time")
]


class TimerTime(DisplayEntity, TimeEntity):
    """When a timer fires, by the display's own clock."""

    @property
    @override
    def native_value(self) -> time | None:
        return cast(time | None, self.setting)

    @override
    async def async_set_value(self, value: time) -> None:
        await self.async_write(value)


async_setup_entry = offering({TimerTime: TIMES})

"""What the entities of opening hours share."""

from typing import override

from homeassistant.helpers.entity import EntityDescription

from ..keepers.hours import OpeningHours
from .base import GpoEntity


class HoursEntity(GpoEntity):
    """An entity on the device of one set of opening hours."""

    def __init__(self, hours: OpeningHours, description: EntityDescription) -> None:
        super().__init__(hours.entry.entry_id, description)
        self.hours = hours

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.hours.on_change.add(self.refresh))

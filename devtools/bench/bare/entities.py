"""Serves as every platform."""

import asyncio

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)


class BareEntity(Entity):
    """An entity with a name, a device and a state that never changes."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_state = "on"

    def __init__(self, subentry: ConfigSubentry, number: int, *, enabled: bool) -> None:
        self._subentry = subentry
        self._attr_name = f"Entity {number}"
        self._attr_unique_id = f"{subentry.subentry_id}_entity_{number}"
        self._attr_entity_registry_enabled_default = enabled

    @property
    def device_info(self) -> DeviceInfo:
        """Its subentry's device."""
        subentry = self._subentry
        return DeviceInfo(identifiers={("bare", subentry.subentry_id)}, name=subentry.title)


async def async_setup_entry(
    hass: HomeAssistant, entry: ConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add each device's entities. Its subentry has a + for each enabled one, and else a -."""
    platform = async_get_current_platform().domain
    for key, subentry in entry.subentries.items():
        marks = enumerate(subentry.data.get(platform, ""))
        entities = [BareEntity(subentry, number, enabled=mark == "+") for number, mark in marks]
        add_entities(entities, config_subentry_id=key)
        await asyncio.sleep(0)

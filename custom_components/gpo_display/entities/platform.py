"""Creates and removes a platform's entities as displays are added, changed and removed."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)

from ..const import DOMAIN
from ..coordinator import LineCoordinator
from ..devices.display import DisplayDevice
from ..rules.config import kind_of
from ..walls.device import WallDevice
from .base import DisplayEntity, GpoEntity, LineEntity, RuleEntity
from .wall import WallEntity

type Offer = Mapping[type[GpoEntity], Iterable[EntityDescription]]


def offering(
    offer: Offer,
) -> Callable[[HomeAssistant, ConfigEntry, AddConfigEntryEntitiesCallback], Awaitable[None]]:
    """Return the `async_setup_entry` of a platform with these classes and descriptions."""
    kinds = [(kind, description) for kind, listed in offer.items() for description in listed]

    async def async_setup_entry(
        hass: HomeAssistant, entry: ConfigEntry, add_entities: AddConfigEntryEntitiesCallback
    ) -> None:
        if kind_of(entry):
            add_entities(
                kind(entry.runtime_data, what)
                for kind, what in kinds
                if issubclass(kind, RuleEntity) and isinstance(entry.runtime_data, kind.rule_class)
            )
            return
        coordinator: LineCoordinator = entry.runtime_data
        registry = er.async_get(hass)
        domain = async_get_current_platform().domain

        def reshape(device: DisplayDevice) -> None:
            wanted = {
                description.key: (kind, description)
                for kind, description in kinds
                if issubclass(kind, DisplayEntity) and kind.fits(device.display, description.key)
            }
            for registered in er.async_entries_for_device(registry, device.device_id, True):
                ours = registered.platform == DOMAIN and registered.domain == domain
                if ours and registered.unique_id.removeprefix(f"{device.id}_") not in wanted:
                    registry.async_remove(registered.entity_id)
            added, device.entity_keys[domain] = device.entity_keys.get(domain, ()), tuple(wanted)
            if new := [
                kind(coordinator, device, what)
                for key, (kind, what) in wanted.items()
                if key not in added
            ]:
                add_entities(new, config_subentry_id=device.id)

        def add_wall(wall: WallDevice) -> None:
            add_entities(
                [
                    kind(coordinator, wall, description)
                    for kind, description in kinds
                    if issubclass(kind, WallEntity)
                ],
                config_subentry_id=wall.id,
            )

        add_entities(
            kind(coordinator, description)
            for kind, description in kinds
            if issubclass(kind, LineEntity)
        )
        coordinator.devices.on_reshape.append(reshape)
        for device in list(coordinator.devices.displays.values()):
            if device.id in coordinator.devices.displays:
                reshape(device)
            # A hundred displays' entities take seconds to make, and the line must run meanwhile.
            await asyncio.sleep(0)
        coordinator.walls.on_new.append(add_wall)
        for wall in coordinator.walls.all.values():
            add_wall(wall)

    return async_setup_entry

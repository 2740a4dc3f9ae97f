"""What all entities share, and how platforms follow displays that come, change and go."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import GpoConfigEntry, LineCoordinator
from .errors import translated
from .screen import Screen
from .sicp.protocol import Command, SicpError
from .sicp.protocol import commands as c


@dataclass(frozen=True, kw_only=True)
class SettingDescription(EntityDescription):
    """Describes an entity. `key` is also its translation key."""

    commands: tuple[Command[Any], ...] = ()
    """What it shows, if not the row of the command table with the same key."""


class GpoEntity(CoordinatorEntity[LineCoordinator]):
    """An entity that writes its state only when that has changed."""

    _attr_has_entity_name = True
    _written: object = None

    def __init__(self, coordinator: LineCoordinator, owner_id: str, key: str) -> None:
        super().__init__(coordinator)
        self._attr_unique_id = f"{owner_id}_{key}"
        self._attr_translation_key = key
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, owner_id)})

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._written = self._appearance()

    def _appearance(self) -> object:
        if not self.available:
            return False
        return (
            self.state,
            self.state_attributes,
            self.capability_attributes,
            self.supported_features,
            self.assumed_state,
        )

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        if (appearance := self._appearance()) != self._written:
            self._written = appearance
            self.async_write_ha_state()


class LineEntity(GpoEntity):
    """An entity on the line's own device."""

    def __init__(self, coordinator: LineCoordinator, key: str) -> None:
        super().__init__(coordinator, coordinator.config_entry.entry_id, key)


class DisplayEntity(GpoEntity):
    """An entity of one display. Its commands are polled for as long as it exists."""

    def __init__(
        self, coordinator: LineCoordinator, screen: Screen, description: SettingDescription
    ) -> None:
        super().__init__(coordinator, screen.id, description.key)
        self.entity_description = description
        self.screen = screen
        self.display = screen.display
        self.commands = commands_of(description)
        self.command = self.commands[0]

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.display.watch(self.commands, self._handle_coordinator_update))
        self.async_on_remove(self.screen.on_reshaped.add(self._handle_coordinator_update))
        self.coordinator.chain.poll_values(self.display)

    @property
    @override
    def available(self) -> bool:
        display = self.display
        return (
            display.available
            and display.has(self.command)
            and self.command.key not in display.rested
        )

    @property
    @override
    def assumed_state(self) -> bool:
        if self.command is c.POWER:
            return self.display.power.assumed
        return not self.display.can_read(self.command)

    @property
    def setting(self) -> Any:
        """The last known value of the entity's first command."""
        return self.display.value(self.command)

    @override
    async def async_update(self) -> None:
        """Read now. A failure shows in the entity's state."""
        with suppress(SicpError):
            for command in filter(self.display.can_read, self.commands):
                await self.display.get(command)

    async def async_write(self, value: object, command: Command[Any] | None = None) -> None:
        """Write a setting, by default the entity's own."""
        with translated(self.screen.name):
            await self.display.set(command or self.command, value)


def commands_of(description: SettingDescription) -> tuple[Command[Any], ...]:
    """Return the rows that an entity shows."""
    return description.commands or (c.ROWS[description.key],)


type Kind = tuple[type[DisplayEntity], SettingDescription]


def writable(
    screen: Screen, entity_class: type[DisplayEntity], descriptions: Iterable[SettingDescription]
) -> list[Kind]:
    """Pick the descriptions whose setting this display lets us change."""
    return [
        (entity_class, description)
        for description in descriptions
        if screen.display.can_write(commands_of(description)[0])
    ]


async def async_follow_displays(
    entry: GpoConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
    entities_for: Callable[[Screen], Iterable[Kind]],
) -> None:
    """Keep a platform's entities equal to `entities_for` each display, now and later."""
    coordinator = entry.runtime_data
    registry = er.async_get(coordinator.hass)
    domain = async_get_current_platform().domain

    def reshape(screen: Screen, added: set[str]) -> None:
        wanted = {f"{screen.id}_{kind[1].key}": kind for kind in entities_for(screen)}
        for registered in er.async_entries_for_device(registry, screen.device_id, True):
            ours = registered.platform == DOMAIN and registered.domain == domain
            if ours and registered.unique_id not in wanted:
                registry.async_remove(registered.entity_id)
        new = [kind for unique_id, kind in wanted.items() if unique_id not in added]
        added.clear()
        added.update(wanted)
        if new:
            async_add_entities(
                [make(coordinator, screen, description) for make, description in new],
                config_subentry_id=screen.id,
            )

    def follow(screen: Screen) -> None:
        update = partial(reshape, screen, set())
        screen.on_reshaped.add(update)
        update()

    coordinator.on_new_screen.append(follow)
    for screen in list(coordinator.screens.values()):
        if screen.id in coordinator.screens:
            follow(screen)
        # A hundred displays' entities take a second to make, and the line must run meanwhile.
        await asyncio.sleep(0)

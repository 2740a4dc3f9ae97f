"""Settings that are on or off, and the power of a whole line."""

import asyncio
from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import GpoConfigEntry, LineCoordinator
from .entity import DisplayEntity, LineEntity, SettingDescription, async_follow_displays, writable
from .errors import raise_failures, translated
from .sicp.protocol import commands as c
from .sicp.tasks import power_all

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, SwitchEntityDescription):
    entity_category: EntityCategory | None = EntityCategory.CONFIG


SWITCHES: Final = (
    _Description(key="auto_dimming"),
    _Description(key="on_timer"),
    _Description(key="off_timer"),
    _Description(key="video_wall", entity_registry_enabled_default=False),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the switches."""
    async_add_entities([AllDisplays(entry.runtime_data)])
    await async_follow_displays(
        entry, async_add_entities, lambda screen: writable(screen, SettingSwitch, SWITCHES)
    )


class SettingSwitch(DisplayEntity, SwitchEntity):
    """A setting that is on or off."""

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self.setting is None else bool(self.setting)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write(False)


class AllDisplays(LineEntity, SwitchEntity):
    """On while any display of the line is."""

    def __init__(self, coordinator: LineCoordinator) -> None:
        super().__init__(coordinator, "all_displays")
        self._one_at_a_time = asyncio.Lock()

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.chain.on_status.add(self._handle_coordinator_update))

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.line.error is None

    @property
    @override
    def is_on(self) -> bool | None:
        displays = self.coordinator.chain.displays
        states = {display.value(c.POWER) for display in displays if not display.power.lost}
        states.discard(None)
        return states != {c.OFF} if states else None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_power(on=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_power(on=False)

    async def _async_power(self, *, on: bool) -> None:
        coordinator = self.coordinator
        screens = {screen.display: screen for screen in coordinator.screens.values()}
        with translated(coordinator.config_entry.title):
            async with self._one_at_a_time:
                outcome = await power_all(coordinator.line, screens, on=on)
        raise_failures([(screens[d].name, error) for d, error in outcome.failures.items()])

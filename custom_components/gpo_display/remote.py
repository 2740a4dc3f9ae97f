"""The eight keys of a display's remote control."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.components.remote import (
    ATTR_DELAY_SECS,
    ATTR_NUM_REPEATS,
    DEFAULT_DELAY_SECS,
    RemoteEntity,
    RemoteEntityDescription,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, SettingDescription, async_follow_displays
from .errors import translated
from .sicp.protocol import commands as c
from .sicp.tasks import press_keys

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, RemoteEntityDescription):
    pass


REMOTE: Final = _Description(key="remote", commands=(c.POWER,))


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a remote for each display that takes keys."""
    await async_follow_displays(
        entry,
        async_add_entities,
        lambda screen: [(DisplayRemote, REMOTE)] if screen.display.has(c.REMOTE) else [],
    )


class DisplayRemote(DisplayEntity, RemoteEntity):
    """A remote control, on while its display is."""

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self.setting is None else self.setting != c.OFF

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write(c.ON)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write(c.OFF)

    @override
    async def async_send_command(self, command: Iterable[str], **kwargs: Any) -> None:
        with translated(self.screen.name):
            await press_keys(
                self.display,
                command,
                repeats=kwargs[ATTR_NUM_REPEATS],
                delay=kwargs.get(ATTR_DELAY_SECS, DEFAULT_DELAY_SECS),
            )

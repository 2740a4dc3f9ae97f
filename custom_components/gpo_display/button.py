"""Things that a display does once."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, SettingDescription, async_follow_displays
from .errors import translated
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import sync_clock

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, ButtonEntityDescription):
    needs: c.Command[Any]
    press: Callable[[Display], Awaitable[None]]
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    # A button shows no value, so it has nothing more polled.
    commands: tuple[c.Command[Any], ...] = (c.POWER,)


BUTTONS: Final = (
    _Description(
        key="sync_clock", needs=c.CLOCK, press=lambda display: sync_clock(display, dt_util.now)
    ),
    _Description(
        key="auto_adjust",
        needs=c.AUTO_ADJUST,
        press=lambda display: display.set(c.AUTO_ADJUST, "pc"),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the buttons."""
    await async_follow_displays(
        entry,
        async_add_entities,
        lambda screen: [
            (DisplayButton, button) for button in BUTTONS if screen.display.has(button.needs)
        ],
    )


class DisplayButton(DisplayEntity, ButtonEntity):
    """A button."""

    entity_description: _Description

    @property
    @override
    def assumed_state(self) -> bool:
        return False

    @override
    async def async_press(self) -> None:
        with translated(self.screen.name):
            await self.entity_description.press(self.display)

"""Buttons for one-off commands: identify, sync clock and auto adjust."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.util import dt as dt_util

from .entities.base import DisplayEntity
from .entities.platform import offering
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import show_itself, sync_clock

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(ButtonEntityDescription):
    needs: c.Command[Any]
    press: Callable[[Display], Awaitable[object]]
    entity_category: EntityCategory | None = EntityCategory.CONFIG


BUTTONS: Final = (
    _Description(
        key="identify", needs=c.REMOTE, press=show_itself, device_class=ButtonDeviceClass.IDENTIFY
    ),
    _Description(
        key="sync_clock",
        needs=c.CLOCK,
        press=lambda display: sync_clock(display, dt_util.now, keep=True),
    ),
    _Description(
        key="auto_adjust",
        needs=c.AUTO_ADJUST,
        press=lambda display: display.set(c.AUTO_ADJUST, "pc"),
    ),
)


class DisplayButton(DisplayEntity, ButtonEntity):
    """A button that runs its description's `press` on one display."""

    entity_description: _Description
    # A button shows no value, so it has nothing more polled.
    commands = (c.POWER,)

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return any(button.key == key and display.has(button.needs) for button in BUTTONS)

    @property
    @override
    def assumed_state(self) -> bool:
        return False

    @override
    async def async_press(self) -> None:
        await self.async_serve(lambda: self.entity_description.press(self.display))


async_setup_entry = offering({DisplayButton: BUTTONS})

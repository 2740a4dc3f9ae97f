"""The eight keys of a display's remote control."""

from collections.abc import Iterable
from typing import Any, Final, override

from homeassistant.components.remote import (
    ATTR_DELAY_SECS,
    ATTR_NUM_REPEATS,
    DEFAULT_DELAY_SECS,
    RemoteEntity,
    RemoteEntityDescription,
)

from .entities.base import DisplayEntity
from .entities.platform import offering
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import press_keys

PARALLEL_UPDATES = 0


REMOTE: Final = RemoteEntityDescription(key="remote")


class DisplayRemote(DisplayEntity, RemoteEntity):
    """A remote control, on while its display is."""

    commands = (c.POWER,)

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return display.has(c.REMOTE)

    @property
    @override
    def suggested_object_id(self) -> str:
        return "remote"  # Its name says what its toggle does.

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
        repeats, delay = kwargs[ATTR_NUM_REPEATS], kwargs.get(ATTR_DELAY_SECS, DEFAULT_DELAY_SECS)
        await self.async_serve(
            lambda: press_keys(self.display, command, repeats=repeats, delay=delay)
        )


async_setup_entry = offering({DisplayRemote: [REMOTE]})

"""Stores which layout each panel of a video wall was last given. A display cannot tell."""

from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..sicp.line import Listeners
from .delayed import AT_ONCE, DelayedStore
from .file import Format
from .shapes import TEXT, Each

PANELS: Final[HassKey[Panels]] = HassKey(f"{DOMAIN}_panels")


class Placed(NamedTuple):
    """The layout in which a panel has its place."""

    layout: str
    """The layout's `signature`."""
    wall: str | None
    """The name of the wall that it was for, if that is a device."""


class Panels(DelayedStore):
    """The file `gpo_display.panels`, by subentry. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, "panels", Format(Each(vol.ExactSequence([TEXT, vol.Maybe(TEXT)]))))
        self.placed: dict[str, Placed] = {}
        self.on_change = Listeners()

    async def async_load(self) -> None:
        """Read what was stored."""
        self.placed = {key: Placed(*one) for key, one in (await self._file.async_read()).items()}

    def put(self, key: str, placed: Placed | None) -> None:
        """Take a panel's layout, or None if it has left its wall."""
        if self.placed.get(key) == placed:
            return
        if placed:
            self.placed[key] = placed
        else:
            del self.placed[key]
        self._save(AT_ONCE)
        self.on_change.notify()

    def _data(self) -> dict[str, Any]:
        return {key: list(placed) for key, placed in self.placed.items()}

"""A file that is saved a moment after it changes, so that many changes make one write."""

from abc import ABC, abstractmethod
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN

_SAVE_DELAY_SECONDS: Final = 10


class DelayedStore(ABC):
    """A store that saves 10 s after the first unsaved change.

    Home Assistant's own delay restarts at each change, so on a busy line it might never save.
    """

    def __init__(self, hass: HomeAssistant, name: str, minor_version: int = 1) -> None:
        self._store = Store[dict[str, Any]](
            hass, 1, f"{DOMAIN}.{name}", minor_version=minor_version
        )
        self._unsaved = False

    async def async_flush(self) -> None:
        """Save now what a reload would otherwise miss."""
        if self._unsaved:
            await self._store.async_save(self._take())

    async def async_remove(self) -> None:
        """Delete what was stored."""
        await self._store.async_remove()

    async def _async_read(self) -> dict[str, Any]:
        return await self._store.async_load() or {}

    def _save_soon(self) -> None:
        if not self._unsaved:
            self._unsaved = True
            self._store.async_delay_save(self._take, _SAVE_DELAY_SECONDS)

    def _take(self) -> dict[str, Any]:
        self._unsaved = False
        return self._data()

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """Return what to save."""

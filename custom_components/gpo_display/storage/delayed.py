"""A file that is saved a while after it changes, so that many changes make one write."""

import math
from abc import ABC, abstractmethod
from typing import Any, Final

from homeassistant.core import HomeAssistant

from .file import Format, StoredFile

AT_ONCE: Final = 0.5
"""The delay for what a user did. It lets a call for a whole area make few writes."""
SOON: Final = 10.0
SELDOM: Final = 15 * 60.0


class DelayedStore(ABC):
    """A store that saves by the earliest time that any unsaved change asked for.

    Home Assistant's own delay restarts at each change, so on a busy line it might never save.
    """

    def __init__(self, hass: HomeAssistant, name: str, form: Format) -> None:
        self._hass = hass
        self._file = StoredFile(hass, name, form)
        self._store = self._file.store
        self._save_at = math.inf

    async def async_flush(self) -> None:
        """Save now what a reload would otherwise miss."""
        if self._save_at < math.inf:
            await self._store.async_save(self._take())

    async def async_remove(self) -> None:
        """Delete what was stored."""
        await self.async_flush()  # So that no save is left waiting.
        await self._file.async_remove()

    def _save(self, delay: float = SOON) -> None:
        if (save_at := self._hass.loop.time() + delay) < self._save_at:
            self._save_at = save_at
            self._store.async_delay_save(self._take, delay)

    def _take(self) -> dict[str, Any]:
        self._save_at = math.inf
        return self._data()

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """Return what to save."""

"""A file that is saved a while after it changes, so that many changes make one write."""

import asyncio
import math
from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import Any, Final

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.helpers.event import async_call_later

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
        self._save_at = math.inf
        self._when_due = ExitStack()
        self._saving = asyncio.Lock()

    async def async_flush(self, _: object = None) -> None:
        """Save now, and return once every change so far has been written or has failed to be."""
        async with self._saving:
            if self._save_at < math.inf:
                self._cancel_save()
                await self._file.async_write(self._data())

    async def async_remove(self) -> None:
        """Delete what was stored."""
        self._cancel_save()
        await self._file.async_remove()

    def _save(self, delay: float = SOON) -> None:
        if (save_at := self._hass.loop.time() + delay) < self._save_at:
            self._cancel_save()
            self._save_at, job = save_at, HassJob(self.async_flush, cancel_on_shutdown=True)
            self._when_due.callback(async_call_later(self._hass, delay, job))
            self._when_due.callback(
                self._hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, self.async_flush)
            )

    def _cancel_save(self) -> None:
        self._save_at = math.inf
        self._when_due.close()

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """Return what to save."""

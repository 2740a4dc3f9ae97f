"""What displays cannot tell us after a restart, kept on disk."""

from collections.abc import Callable
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN
from ..sicp.display import Display

STORAGE_VERSION: Final = 1
_SAVE_DELAY_SECONDS: Final = 10


class Memory:
    """Kept by line, not by entity, since actions also set what disabled entities show."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._store = Store[dict[str, Any]](hass, STORAGE_VERSION, f"{DOMAIN}.{entry_id}")
        self._loaded: dict[str, Any] = {}
        self._displays: dict[str, Display] = {}
        self._unsaved = False

    async def async_load(self) -> None:
        """Read what was stored."""
        self._loaded = await self._store.async_load() or {}

    def keep(self, subentry_id: str, display: Display) -> Callable[[], None]:
        """Give a display its memory, and save changes until the result is called."""
        display.recall(self._loaded.pop(subentry_id, {}))
        self._displays[subentry_id] = display
        unlisten = display.on_memory.add(self._save_soon)

        def forget() -> None:
            unlisten()
            del self._displays[subentry_id]
            self._save_soon()

        return forget

    async def async_flush(self) -> None:
        """Save now what a reload would otherwise miss."""
        if self._unsaved:
            await self._store.async_save(self._data())

    async def async_remove(self) -> None:
        """Delete what was stored."""
        await self._store.async_remove()

    def _save_soon(self) -> None:
        if not self._unsaved:
            self._unsaved = True
            self._store.async_delay_save(self._data, _SAVE_DELAY_SECONDS)

    def _data(self) -> dict[str, Any]:
        self._unsaved = False
        return {key: display.memory() for key, display in self._displays.items()}

"""Stores each display's cached values, pending values and habits across restarts."""

from collections.abc import Callable
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..sicp.display import Display
from .delayed import AT_ONCE, SOON, DelayedStore

# 2, 3 and 4 add keys, each of which may be absent. 5 moves `notes` out: see old_formats.py.
_MINOR_VERSION: Final = 5


class Memory(DelayedStore):
    """The file `gpo_display.<entry ID>`, by subentry.

    Restoring entity states would not do, as actions also set values whose entity is disabled.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, entry_id, _MINOR_VERSION)
        self._loaded: dict[str, Any] = {}
        self._displays: dict[str, Display] = {}

    async def async_load(self) -> dict[str, Any]:
        """Read what was stored. Return the notes of an earlier release, for the newer files."""
        self._loaded = await self._async_read()
        return {key: kept["notes"] for key, kept in self._loaded.items() if kept.get("notes")}

    def keep(self, subentry_id: str, display: Display) -> Callable[[], None]:
        """Give a display its memory, and save changes until the result is called."""
        display.recall(self._loaded.pop(subentry_id, {}), dt_util.now)
        self._displays[subentry_id] = display
        pending = dict(display.readings.postponed)

        def save() -> None:
            nonlocal pending
            # All else can be read from the display again, but not what a user set in standby.
            was, pending = pending, dict(display.readings.postponed)
            self._save(SOON if pending.items() <= was.items() else AT_ONCE)

        unlisten = display.on_memory.add(save)

        def forget() -> None:
            unlisten()
            del self._displays[subentry_id]
            self._save()

        return forget

    def _data(self) -> dict[str, Any]:
        return {key: display.memory() for key, display in self._displays.items()}

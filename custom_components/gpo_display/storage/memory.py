"""Stores each display's cached values, habits and announced problem across restarts."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..const import SUBENTRY_WALL
from ..sicp.display import Display
from .delayed import DelayedStore

# 2, 3 and 4 add keys, each of which may be absent, so they need no migration.
_MINOR_VERSION: Final = 4


class Memory(DelayedStore):
    """One file for a line.

    Restoring entity states would not do, as actions also set values whose entity is disabled.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(hass, entry.entry_id, _MINOR_VERSION)
        self._entry = entry
        self._notes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._loaded: dict[str, Any] = {}
        self._displays: dict[str, Display] = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        self._loaded = await self._async_read()
        self._notes.update({key: kept.get("notes", {}) for key, kept in self._loaded.items()})

    def notes(self, key: str) -> Mapping[str, Any]:
        """Return what the integration noted about a display, a wall or the line."""
        return self._notes[key]

    def note(self, key: str, name: str, value: object) -> None:
        """Note something beside what the display itself remembers."""
        self._notes[key][name] = value
        self._save_soon()

    def keep(self, subentry_id: str, display: Display) -> Callable[[], None]:
        """Give a display its memory, and save changes until the result is called."""
        display.recall(self._loaded.pop(subentry_id, {}), dt_util.now)
        self._displays[subentry_id] = display
        unlisten = display.on_memory.add(self._save_soon)

        def forget() -> None:
            unlisten()
            del self._displays[subentry_id]
            self._save_soon()

        return forget

    def _data(self) -> dict[str, Any]:
        kept = {key: display.memory() for key, display in self._displays.items()}
        walls = self._entry.get_subentries_of_type(SUBENTRY_WALL)
        kept |= {key: {} for key in (self._entry.entry_id, *(wall.subentry_id for wall in walls))}
        return {key: {**memory, "notes": dict(self._notes[key])} for key, memory in kept.items()}

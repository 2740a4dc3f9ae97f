"""Stores each display's cached values, pending values and habits across restarts."""

from collections.abc import Callable
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..sicp.display import OCCASIONS, Display
from ..sicp.protocol import commands as c
from ..sicp.protocol import plain
from .file import AT_ONCE, SOON, DelayedStore, Format
from .old_formats import NOTES
from .shapes import FLAG, PERCENT, TEXT, Each, Shape, checked, number


def _value_of(row: c.Command[Any]) -> Shape:
    """Return the shape of a cached value. A pending clock or date is the word `now`."""
    if row in (c.SOURCE, c.CLOCK, c.DATE):
        return TEXT
    return checked(lambda value: type(plain(row.parse(value))) is type(value))


_VALUES: Final = {key: _value_of(row) for key, row in c.ROWS.items()}
_SECONDS: Final = number(3600)
_HABITS: Final[Shape] = {
    # `follows_wildcard` and `cuts_off` are no longer learned.
    **dict.fromkeys((*OCCASIONS, "follows_wildcard"), vol.Maybe(FLAG)),
    "cuts_off": [number(100, int)],
    "evidence": Each(number(100, int)),
    "slow_acks": Each(_SECONDS),
    "pause": vol.Maybe(_SECONDS),
    "warm_up": vol.Maybe(_SECONDS),
}
_DISPLAY: Final[Shape] = {
    "power": vol.In((None, c.ON, c.OFF, c.POWER_SAVING)),
    "audible_volume": vol.Maybe(PERCENT),
    "muted": FLAG,
    **dict.fromkeys(("postponed", "values", "assumed"), _VALUES),
    "habits": _HABITS,
    "answered": [TEXT],
    "notes": NOTES,
}
# 2, 3 and 4 add keys, each of which may be absent. 5 moves `notes` out: see old_formats.py.
_FORMAT: Final = Format(Each(_DISPLAY), minor_version=5)


class Memory(DelayedStore):
    """The file `gpo_display.<entry ID>`, by subentry.

    Restoring entity states would not do, as actions also set values whose entity is disabled.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, entry_id, _FORMAT)
        self._loaded: dict[str, Any] = {}
        self._displays: dict[str, Display] = {}

    async def async_load(self) -> dict[str, Any]:
        """Read what was stored. Return the notes of an earlier release, for the newer files."""
        self._loaded = await self._file.async_read()
        notes = {key: kept["notes"] for key, kept in self._loaded.items() if kept.get("notes")}
        if notes:
            self._save()  # Or they would be taken over again at each start.
        return notes

    def keep(self, subentry_id: str, display: Display) -> Callable[[], None]:
        """Give a display its memory, and save its changes. Return a function that stops that."""
        display.recall(self._loaded.pop(subentry_id, {}), dt_util.now)
        self._displays[subentry_id] = display
        saved = _memory_of(display)

        def save() -> None:
            nonlocal saved
            before, saved = saved, _memory_of(display)
            if saved != before:
                self._save(SOON if _can_be_read_again(saved, before) else AT_ONCE)

        unlisten = display.readings.on_memory.add(save)

        def forget() -> None:
            unlisten()
            del self._displays[subentry_id]
            self._save()

        return forget

    def _data(self) -> dict[str, Any]:
        return {key: _memory_of(display) for key, display in self._displays.items()}


def _memory_of(display: Display) -> dict[str, Any]:
    memory = display.memory()
    # Power saving comes and goes with the signal, and is not worth a write each time.
    return memory | {"power": c.ON} if memory["power"] == c.POWER_SAVING else memory


def _can_be_read_again(memory: dict[str, Any], before: dict[str, Any]) -> bool:
    """Whether the display could tell us of a change itself, should a crash lose it."""
    has_new_pending = not memory["postponed"].items() <= before["postponed"].items()
    has_gone_off = memory["power"] == c.OFF != before["power"]
    # Until that is known, one that is silent in standby would be taken for dead.
    may_fall_silent = has_gone_off and memory["habits"].get("silent_in_standby") is None
    return not (has_new_pending or may_fall_silent)

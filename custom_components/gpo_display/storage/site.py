"""The small files of which the whole site has one: displays, panels, deliveries and others."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, valid_entity_id
from homeassistant.helpers.singleton import singleton
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..sicp.line import Listeners
from .days import DAYS_KEPT
from .file import AT_ONCE, DelayedStore, Format, StoredFile
from .record import Record
from .shapes import AMOUNT, FLAG, TEXT, TIMESTAMP, Each, checked, of_type

_KEY: HassKey[Register] = HassKey(f"{DOMAIN}_register")
PANELS: Final[HassKey[Panels]] = HassKey(f"{DOMAIN}_panels")
_CUT: Final = vol.Schema({"at": TIMESTAMP, "is_off": FLAG}, required=True)
type Checksums = dict[str, str]


class Listed(NamedTuple):
    """A display as it was last known."""

    line: str
    """The ID of the config entry whose record has its days."""
    device_id: str
    name: str
    area_id: str | None
    area: str | None


_LISTED: Final = vol.ExactSequence([TEXT, TEXT, TEXT, vol.Maybe(TEXT), vol.Maybe(TEXT)])


class Register(DelayedStore):
    """The file `gpo_display.displays`, by subentry. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, "displays", Format(Each(_LISTED)))
        self.displays: dict[str, Listed] = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        self.displays = {key: Listed(*one) for key, one in (await self._file.async_read()).items()}

    def put(self, key: str, listed: Listed) -> None:
        """Take what a display is now."""
        if self.displays.get(key) != listed:
            self.displays[key] = listed
            self._save()

    def drop(self, keys: Collection[str]) -> None:
        """Forget displays of which no record is left."""
        if keys:
            self.displays = {key: one for key, one in self.displays.items() if key not in keys}
            self._save()

    def _data(self) -> dict[str, Any]:
        return {key: list(listed) for key, listed in self.displays.items()}


@singleton(_KEY, async_=True)
async def async_register(hass: HomeAssistant) -> Register:
    """Return the one for this Home Assistant."""
    register = Register(hass)
    await register.async_load()
    return register


async def async_drop_old_records(
    hass: HomeAssistant, removed: ConfigEntry, *, everything: bool
) -> None:
    """Delete the records of deleted lines: all, or those that no report can reach any more."""
    register, today = await async_register(hass), dt_util.now().date()
    existing = {entry.entry_id for entry in hass.config_entries.async_entries(DOMAIN)}
    lines = {listed.line for listed in register.displays.values()}
    for line in (lines - existing) | {removed.entry_id}:
        await (record := Record(hass, line)).async_load()
        oldest = today - timedelta(days=DAYS_KEPT)
        is_reachable = any((await record.async_entries(oldest, date.max, today)).values())
        if everything or not is_reachable:
            await record.async_remove()
            register.drop({key for key, one in register.displays.items() if one.line == line})


class Placed(NamedTuple):
    """The layout in which a panel has its place."""

    layout: str
    """The layout's `signature`."""
    wall: str | None
    """The name of the wall that it was for, if that is a device."""


LEFT: Final = Placed("", None)
"""Marks a display that has left its wall, so that a restore does not bring the layout back."""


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
        """Take a panel's layout, or None to forget it."""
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


class Unsent(NamedTuple):
    """A message that an automation has begun to send."""

    automation: str
    trigger: dict[str, Any]
    """The variables of the trigger that it was about."""
    minutes: int
    """For how long it has been failing."""


class Deliveries(DelayedStore):
    """The file `gpo_display.deliveries`, by automation and subject."""

    def __init__(self, hass: HomeAssistant) -> None:
        shape = Each(vol.ExactSequence([TEXT, of_type(dict), AMOUNT]))
        super().__init__(hass, "deliveries", Format(shape))
        self.unsent: dict[str, Unsent] = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        self.unsent = {key: Unsent(*one) for key, one in (await self._file.async_read()).items()}

    def put(self, key: str, unsent: Unsent | None) -> None:
        """Take a message, or None once it needs no more tries."""
        if unsent:
            self.unsent[key] = unsent
        else:
            self.unsent.pop(key, None)
        self._save(AT_ONCE)

    def _data(self) -> dict[str, Any]:
        return {key: list(unsent) for key, unsent in self.unsent.items()}


def plugs_file(hass: HomeAssistant) -> StoredFile:
    """Return the file `gpo_display.plugs`, by the plug's entity ID."""
    return StoredFile(hass, "plugs", Format(Each(_CUT, checked(valid_entity_id))))


def checksum_file(hass: HomeAssistant) -> StoredFile:
    """Return the checksums, by file name."""
    return StoredFile(hass, "blueprints", Format(Each(TEXT)))

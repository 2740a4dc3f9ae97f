"""One of our files in .storage. Every file is read and written through this class.

A file that is damaged, or from a newer release, must not keep the screens dark. So what fits its
shape is used, the file is copied aside, and one repair issue says what was lost.
"""

import asyncio
import math
import shutil
import sys
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping
from contextlib import ExitStack, suppress
from copy import deepcopy
from functools import partial
from types import MappingProxyType
from typing import Any, Final, NamedTuple, override

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CoreState, HassJob, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads_object

from ..const import DOMAIN, LOGGER
from ..texts import listing, text
from .shapes import Shape, salvage
from .unsaved import unsaved

ISSUE: Final = "storage_damaged"
_MAJOR_VERSION: Final = 1
_UNREADABLE: Final = (HomeAssistantError, OSError, LookupError, TypeError, ValueError)

type Data = dict[str, Any]
type Version = tuple[int, int]
AT_ONCE: Final = 0.5
"""The delay for what a user did. It lets a call for a whole area make few writes."""
SOON: Final = 10.0
SELDOM: Final = 15 * 60.0


class Format(NamedTuple):
    """What a kind of file holds."""

    shape: Shape
    minor_version: int = 1
    older: Mapping[int, tuple[Shape, Callable[[Data], Data]]] = MappingProxyType({})
    """By minor version, each earlier shape that differs, and how to convert it."""


class _Reader(Store[Data]):
    """Reads a file of any version as it is on disk, and never writes."""

    def __init__(self, hass: HomeAssistant, key: str, expected: Version) -> None:
        super().__init__(
            hass,
            expected[0],
            key,
            minor_version=expected[1],
            max_readable_version=sys.maxsize,
            read_only=True,
        )
        self.found = expected

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Data
    ) -> Data:
        self.found = (int(old_major_version), int(old_minor_version))
        return old_data


class StoredFile:
    """The file `gpo_display.<name>`. Writes are atomic, so a power cut leaves the old one whole."""

    def __init__(self, hass: HomeAssistant, name: str, form: Format) -> None:
        self.key = f"{DOMAIN}.{name}"
        self._hass = hass
        self._format = form
        self._version = (_MAJOR_VERSION, form.minor_version)
        self._store = _store_for(hass, self.key, self._version)
        self._writing = asyncio.Lock()
        self._copy_first: Callable[[], Awaitable[str | None]] | None = None
        """Copies a damaged file aside. Until that has worked, the file is not overwritten."""

    async def async_read(self) -> Data:
        """Return what can be read of the file, in today's format."""
        if (newer := unsaved(self._hass).data_of(self.key)) is not None:
            return deepcopy(newer)
        form, reader = self._format, _Reader(self._hass, self.key, self._version)
        try:
            found = await reader.async_load()
            if found is None and reader.found <= self._version:
                return {}
        except _UNREADABLE as error:
            LOGGER.warning("%s cannot be read: %r", self.key, error)
            await self._async_replace({}, self._async_copy_bytes, [text("common.lost_all")])
            return {}
        shape, convert = form.older.get(reader.found[1], (form.shape, dict))
        if reader.found[0] != _MAJOR_VERSION:
            shape, convert = form.shape, dict
        sound, lost = await self._hass.async_add_executor_job(salvage, found, shape)
        data = convert(sound)
        if lost or reader.found > self._version:
            copy = partial(self._async_copy, found, reader.found)
            await self._async_replace(data, copy, lost or [text("common.lost_nothing")])
        return data

    async def async_write(self, data: Data) -> bool:
        """Write the file, and return whether it now holds this. If not, that is tried again."""
        data = json_loads_object(json_bytes(data))  # As it will be read back, and a copy.
        async with self._writing:
            if self._copy_first and await self._copy_first():
                self._copy_first = None
            has_worked = not self._copy_first and await _async_save(self._store, data)
            if has_worked:
                unsaved(self._hass).drop(self.key)
            else:
                unsaved(self._hass).keep(self.key, data, self.async_write)
        return has_worked

    async def async_remove(self) -> None:
        """Delete the file. Copies that were put aside stay."""
        async with self._writing:
            unsaved(self._hass).drop(self.key)
            await self._store.async_remove()

    @property
    def _suffix(self) -> str:
        return f".unread-{dt_util.utcnow():%Y%m%d-%H%M%S}"

    async def _async_copy(self, found: Any, version: Version) -> str | None:
        copy = _store_for(self._hass, self.key + self._suffix, version)
        return copy.key if await _async_save(copy, found) else None

    async def _async_copy_bytes(self) -> str | None:
        path, suffix = self._store.path, self._suffix
        with suppress(OSError):
            await self._hass.async_add_executor_job(shutil.copyfile, path, path + suffix)
            return self.key + suffix
        return None

    async def _async_replace(
        self, data: Data, make_copy: Callable[[], Awaitable[str | None]], lost: list[str]
    ) -> None:
        """Copy the file aside, put the sound parts in its place, and say what was lost."""
        copy = await make_copy()
        self._copy_first = None if copy else make_copy
        await self.async_write(data)
        line = text(
            "common.file_copied" if copy else "common.file_not_copied",
            file=self.key,
            copy=copy,
            lost=listing({*lost}),
        )
        before = ir.async_get(self._hass).async_get_issue(DOMAIN, ISSUE)
        lines = ((before and before.translation_placeholders) or {}).get("files", "").splitlines()
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            ISSUE,
            is_fixable=True,
            is_persistent=True,  # The file is sound at the next start, and the loss is not undone.
            severity=ir.IssueSeverity.ERROR,
            translation_key=ISSUE,
            translation_placeholders={"files": "\n".join(dict.fromkeys([*lines, f"- {line}"]))},
        )


def _store_for(hass: HomeAssistant, key: str, version: Version) -> Store[Data]:
    return Store(hass, version[0], key, minor_version=version[1], atomic_writes=True)


async def _async_save(store: Store[Data], data: Data) -> bool:
    """Save and read back, as Home Assistant only logs a write that failed."""
    with suppress(*_UNREADABLE):
        await store.async_save(data)
        if store.hass.state is CoreState.stopping:
            return True  # It will be written at the very end, and no later try is possible.
        reader = _Reader(store.hass, store.key, (store.version, store.minor_version))
        return await reader.async_load() == data
    return False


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

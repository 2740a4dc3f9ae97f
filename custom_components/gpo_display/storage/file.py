"""One of our files in .storage. Every file is read and written through this class.

A file that is damaged, or from a newer release, must not keep the screens dark. So what fits its
shape is used, the file is copied aside, and one repair issue says what was lost.
"""

import shutil
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any, Final, NamedTuple, override

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..texts import listing, text
from .shapes import Shape, salvage

ISSUE: Final = "storage_damaged"
_MAJOR_VERSION: Final = 1
_UNREADABLE: Final = (HomeAssistantError, OSError, LookupError, TypeError, ValueError)

type Data = dict[str, Any]


class Format(NamedTuple):
    """What a kind of file holds."""

    shape: Shape
    minor_version: int = 1
    older: Mapping[int, tuple[Shape, Callable[[Data], Data]]] = MappingProxyType({})
    """By minor version, each earlier shape that differs, and how to convert it."""


class _Reader(Store[Data]):
    """Reads a file of any version as it is on disk, and never writes."""

    def __init__(self, hass: HomeAssistant, key: str) -> None:
        super().__init__(hass, 0, key, max_readable_version=sys.maxsize, read_only=True)
        self.found = (0, 1)

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Data
    ) -> Data:
        self.found = (int(old_major_version), int(old_minor_version))
        return old_data


class StoredFile:
    """The file `gpo_display.<name>`. Writes are atomic, so a power cut leaves the old one whole."""

    def __init__(self, hass: HomeAssistant, name: str, form: Format) -> None:
        self.store = Store[Data](
            hass,
            _MAJOR_VERSION,
            f"{DOMAIN}.{name}",
            minor_version=form.minor_version,
            atomic_writes=True,
        )
        self._hass = hass
        self._format = form

    async def async_read(self) -> Data:
        """Return what can be read of the file, in today's format."""
        form, reader = self._format, _Reader(self._hass, self.store.key)
        try:
            if (found := await reader.async_load()) is None:
                return {}
        except _UNREADABLE as error:
            LOGGER.warning("%s cannot be read: %r", self.store.key, error)
            await self._async_replace({}, await self._async_copy_bytes(), [text("common.lost_all")])
            return {}
        shape, convert = form.older.get(reader.found[1], (form.shape, dict))
        if reader.found[0] != _MAJOR_VERSION:
            shape, convert = form.shape, dict
        sound, lost = await self._hass.async_add_executor_job(salvage, found, shape)
        data = convert(sound)
        if lost or reader.found > (_MAJOR_VERSION, form.minor_version):
            copy = await self._async_copy(found, reader.found)
            await self._async_replace(data, copy, lost or [text("common.lost_nothing")])
        return data

    async def async_write(self, data: Data) -> bool:
        """Write the file, and return whether it now holds this. A failed write is only logged."""
        await self.store.async_save(data)
        return await _async_holds(self._hass, self.store.key, data)

    async def async_remove(self) -> None:
        """Delete the file. Copies that were put aside stay."""
        await self.store.async_remove()

    @property
    def _suffix(self) -> str:
        return f".unread-{dt_util.utcnow():%Y%m%d-%H%M%S}"

    async def _async_copy(self, found: Data, version: tuple[int, int]) -> str | None:
        key = self.store.key + self._suffix
        copy = Store[Data](
            self._hass, version[0], key, minor_version=version[1], atomic_writes=True
        )
        await copy.async_save(found)
        return key if await _async_holds(self._hass, key, found) else None

    async def _async_copy_bytes(self) -> str | None:
        path, suffix = self.store.path, self._suffix
        with suppress(OSError):
            await self._hass.async_add_executor_job(shutil.copyfile, path, path + suffix)
            return self.store.key + suffix
        return None

    async def _async_replace(self, data: Data, copy: str | None, lost: list[str]) -> None:
        """Put the sound parts in the file's place, unless it could not be copied."""
        if copy:
            await self.store.async_save(data)
        else:
            self.store.make_read_only()
        line = text(
            "common.file_copied" if copy else "common.file_not_copied",
            file=self.store.key,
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


async def _async_holds(hass: HomeAssistant, key: str, data: Data) -> bool:
    with suppress(*_UNREADABLE):
        return await _Reader(hass, key).async_load() == data
    return False

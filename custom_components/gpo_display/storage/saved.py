"""The settings that the user saved, in Home Assistant's storage and so in its backups."""

from collections.abc import Collection, Mapping
from typing import Any, Final, cast

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..errors import failed
from ..sicp.display import Values
from ..sicp.line import Listeners
from ..sicp.protocol import Plain
from ..sicp.protocol import commands as c
from ..sicp.tasks import parse_settings
from .file import Format, StoredFile
from .shapes import MOMENT, TEXT, Each, Shape, checked


def _portable(key: str) -> Shape:
    return checked(lambda value: parse_settings({key: value}))


_EXPORT: Final[Shape] = {
    "version": checked(lambda version: version == 1),
    "family": TEXT,
    "settings": {key: _portable(key) for key in c.ROWS},
    "unknown": [TEXT],
}
_FORMAT: Final = Format(Each({"saved_at": MOMENT, "export": _EXPORT}))


def _is_whole(copy: Mapping[str, Any]) -> bool:
    return "settings" in copy.get("export", ())


class SavedSettings:
    """The saved settings of each display of a line, and when they were saved."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._file = StoredFile(hass, f"{entry_id}.settings", _FORMAT)
        self._copies: dict[str, Any] = {}
        self.on_change = Listeners()

    async def async_load(self) -> None:
        """Read what was stored."""
        self._copies = {
            key: copy for key, copy in (await self._file.async_read()).items() if _is_whole(copy)
        }

    def saved_at(self, subentry_id: str) -> str | None:
        """Return when a display's copy was made."""
        return cast(str | None, self._copies.get(subentry_id, {}).get("saved_at"))

    def export(self, subentry_id: str) -> dict[str, Any] | None:
        """Return a display's copy as the document that an export is."""
        return cast(dict[str, Any] | None, self._copies.get(subentry_id, {}).get("export"))

    def settings(self, subentry_id: str) -> dict[str, Plain]:
        """Return a display's copy as it is stored. It is empty if there is none."""
        copy = self._copies.get(subentry_id)
        return copy["export"]["settings"] if copy else {}

    def values(self, subentry_id: str) -> Values | None:
        """Return a display's copy."""
        if (copy := self._copies.get(subentry_id)) is None:
            return None
        return parse_settings(copy["export"]["settings"]) if copy["export"]["settings"] else {}

    async def async_update(self, exports: Mapping[str, Any], existing: Collection[str]) -> None:
        """Take new copies, and drop those of displays that were deleted."""
        new = {
            key: {"saved_at": dt_util.utcnow().isoformat(timespec="seconds"), "export": export}
            for key, export in exports.items()
        }
        copies = {key: copy for key, copy in (self._copies | new).items() if key in existing}
        if copies != self._copies:
            self._copies = copies
            self.on_change.notify()
            if not await self._file.async_write(copies) and new:
                raise failed("not_stored")

    async def async_remove(self) -> None:
        """Delete what was stored."""
        await self._file.async_remove()

"""The settings that the user saved, in Home Assistant's storage and so in its backups."""

from collections.abc import Collection, Mapping
from typing import Any, cast

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..sicp.display import Values
from ..sicp.line import Listeners
from ..sicp.protocol import Plain
from ..sicp.tasks import parse_settings


class SavedSettings:
    """The saved settings of each display of a line, and when they were saved."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._store = Store[dict[str, Any]](hass, 1, f"{DOMAIN}.{entry_id}.settings")
        self._copies: dict[str, Any] = {}
        self.on_change = Listeners()

    async def async_load(self) -> None:
        """Read what was stored."""
        self._copies = await self._store.async_load() or {}

    def saved_at(self, subentry_id: str) -> str | None:
        """Return when a display's copy was made."""
        return cast(str | None, self._copies.get(subentry_id, {}).get("saved_at"))

    def settings(self, subentry_id: str) -> dict[str, Plain]:
        """Return a display's copy as it is stored. It is empty if there is none."""
        copy = self._copies.get(subentry_id)
        return copy["export"]["settings"] if copy else {}

    def values(self, subentry_id: str) -> Values | None:
        """Return a display's copy."""
        if (copy := self._copies.get(subentry_id)) is None:
            return None
        return parse_settings(copy["export"]) if copy["export"]["settings"] else {}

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
            await self._store.async_save(copies)

    async def async_remove(self) -> None:
        """Delete what was stored."""
        await self._store.async_remove()

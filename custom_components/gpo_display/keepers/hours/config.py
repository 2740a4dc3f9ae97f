"""What the user chose for one set of opening hours. It is a config entry of its own."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...const import DOMAIN

ENTRY_DATA: Final = {"kind": "opening_hours"}


def is_hours(entry: ConfigEntry) -> bool:
    """Whether a config entry is opening hours, and not a line."""
    return entry.data == ENTRY_DATA


def new_hours(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of `async_create_entry` for opening hours."""
    return {"title": name, "data": ENTRY_DATA, "options": options}


def line_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the config entries that are lines."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return [entry for entry in entries if not is_hours(entry)]


def find_hours(hass: HomeAssistant, name: str) -> ConfigEntry | None:
    """Return the opening hours of this name."""
    entries = filter(is_hours, hass.config_entries.async_entries(DOMAIN))
    return next((entry for entry in entries if entry.title.casefold() == name.casefold()), None)


@dataclass(frozen=True, kw_only=True)
class HoursConfig:
    """The entry's options."""

    hours: str
    target: Mapping[str, Any] = field(default_factory=dict)
    """Empty for all displays."""
    closed_when: list[str] = field(default_factory=list)
    source: str | None = None
    backup_source: str | None = None
    undo_changes: bool = True

    @property
    def entity_ids(self) -> list[str]:
        """The entities that say whether the site is open."""
        return [self.hours, *self.closed_when]

    def as_options(self) -> dict[str, Any]:
        """Return what to store."""
        return asdict(self)

    def renamed(self, old: str, new: str) -> HoursConfig:
        """Return the same with an entity's new ID."""

        def replaced(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: replaced(part) for key, part in value.items()}
            if isinstance(value, list):
                return [replaced(part) for part in value]
            return new if value == old else value

        return HoursConfig(**replaced(self.as_options()))

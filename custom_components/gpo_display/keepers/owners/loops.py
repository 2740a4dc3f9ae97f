"""Finds opening hours and takeovers that would follow their own entities, and so never settle."""

from collections.abc import Iterable

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...const import DOMAIN
from .config import HoursConfig, Kind, TakeoverConfig, kind_of


def looping(hass: HomeAssistant, entry_id: str, entity_ids: Iterable[str]) -> list[str]:
    """Return those of an entry's inputs that lead back to it, directly or through other entries."""
    return [key for key in entity_ids if entry_id in _entries_behind(hass, key)]


def _entries_behind(hass: HomeAssistant, entity_id: str) -> set[str]:
    """Return the opening hours and takeovers on which an entity's state depends."""
    registry, found, waiting = er.async_get(hass), set[str](), [entity_id]
    while waiting:
        entity = registry.async_get(waiting.pop())
        if not entity or entity.platform != DOMAIN or entity.config_entry_id in found:
            continue
        entry = hass.config_entries.async_get_entry(entity.config_entry_id or "")
        if entry and (kind := kind_of(entry)):
            found.add(entry.entry_id)
            config = HoursConfig if kind is Kind.OPENING_HOURS else TakeoverConfig
            waiting += config(**entry.options).entity_ids
    return found

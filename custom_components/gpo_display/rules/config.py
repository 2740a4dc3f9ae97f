"""What the user chose for opening hours or for a takeover. Each is a config entry of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..sicp.protocol import commands as c


class RuleKind(StrEnum):
    """The kinds of config entry that are not a line."""

    OPENING_HOURS = auto()
    TAKEOVER = auto()


def kind_of(entry: ConfigEntry) -> RuleKind | None:
    """Return what a config entry is, or None for a line."""
    return RuleKind(entry.data["kind"]) if "kind" in entry.data else None


def new_rule(kind: RuleKind, name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of `async_create_entry` for opening hours or a takeover."""
    return {"title": name, "data": {"kind": kind.value}, "options": options}


def line_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the config entries that are lines."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return [entry for entry in entries if not kind_of(entry)]


def find_rule(hass: HomeAssistant, kind: RuleKind, name: str) -> ConfigEntry | None:
    """Return the opening hours, or the takeover, of this name."""
    entries = hass.config_entries.async_entries(DOMAIN)
    named = (entry for entry in entries if entry.title.casefold() == name.casefold())
    return next((entry for entry in named if kind_of(entry) is kind), None)


def with_new_id(data: Any, old: str, new: str) -> Any:
    """Return plain data with an entity's ID replaced, wherever it is a key or a value."""
    if isinstance(data, Mapping):
        return {with_new_id(k, old, new): with_new_id(v, old, new) for k, v in data.items()}
    if isinstance(data, list):
        return [with_new_id(part, old, new) for part in data]
    return new if data == old else data


@dataclass(frozen=True, kw_only=True)
class RuleConfig:
    """The options that both kinds have."""

    target: Mapping[str, Any] = field(default_factory=dict)
    """Empty for all displays."""
    source: str | None = None

    @property
    def on_off_entities(self) -> list[str]:
        """The entities whose state it follows, and which must be on or off."""
        return []

    @property
    def entity_ids(self) -> list[str]:
        """All entities that it follows."""
        return self.on_off_entities

    @property
    def sources(self) -> list[str]:
        """The sources that it names."""
        return [self.source] if self.source else []

    def as_options(self) -> dict[str, Any]:
        """Return what to store."""
        return asdict(self)

    def renamed(self, old: str, new: str) -> Self:
        """Return the same with an entity's new ID."""
        return type(self)(**with_new_id(self.as_options(), old, new))


@dataclass(frozen=True, kw_only=True)
class HoursConfig(RuleConfig):
    """The options of opening hours. docs/opening-hours.md explains each."""

    hours: str | None = None
    """Without it, the site is always open."""
    also_open_when: list[str] = field(default_factory=list)
    only_while: list[str] = field(default_factory=list)
    closed_when: list[str] = field(default_factory=list)
    backup_source: str | None = None
    undo_changes: bool = True
    presence: list[str] = field(default_factory=list)
    presence_minutes: int = 10
    brightness_from: str | None = None
    brightness_min: int = 20
    brightness_max: int = 100
    dim_when_hot: bool = False

    @property
    def conditions(self) -> list[str]:
        """The entities that widen or narrow `hours`."""
        return [*self.also_open_when, *self.only_while, *self.closed_when]

    @property
    def on_off_entities(self) -> list[str]:
        return [*filter(None, [self.hours]), *self.conditions, *self.presence]

    @property
    def entity_ids(self) -> list[str]:
        return [*self.on_off_entities, *filter(None, [self.brightness_from])]

    @property
    def sources(self) -> list[str]:
        return [*filter(None, (self.source, self.backup_source))]


@dataclass(frozen=True, kw_only=True)
class TakeoverConfig(RuleConfig):
    """The options of a takeover. docs/takeovers.md explains each."""

    when: str | None = None
    power: str = c.ON
    brightness: int | None = None
    volume: int | None = None
    priority: int = 0

    @property
    def on_off_entities(self) -> list[str]:
        return [self.when] if self.when else []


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
            config = HoursConfig if kind is RuleKind.OPENING_HOURS else TakeoverConfig
            waiting += config(**entry.options).entity_ids
    return found

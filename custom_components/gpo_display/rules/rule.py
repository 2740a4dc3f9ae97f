"""What opening hours and takeovers share: a config entry, a device, and entities to follow."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import ExitStack, suppress
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import Context, CoreState, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import (
    async_call_later,
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.target import TargetSelection
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..sicp.line import Listeners
from ..sicp.protocol import BadValueError
from ..sicp.protocol import commands as c
from ..storage.rules import HoursState, RuleStore, TakeoverState
from ..texts import text
from .calendars import Calendars
from .config import RuleConfig, looping

_FAILING_AFTER_SECONDS: Final = 15 * 60
# A timer may fire a hair early.
_LATE_SECONDS: Final = 0.01


class Rule[ConfigT: RuleConfig, StateT: (HoursState, TakeoverState)](ABC):
    """A config entry that makes claims on displays. It evaluates its entities when they change."""

    _config_class: type[ConfigT]
    _model: str
    """The path of its device's model in the translations."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, store: RuleStore[StateT]) -> None:
        self.entry = entry
        self.config = self._config_class(**entry.options)
        self.store: RuleStore[StateT] = store
        self.device_id = ""
        self.named_entities: Collection[str] = ()
        """The entities whose area or members decide which displays it acts on."""
        self.failing: list[str] = []
        """The entities that have been unavailable for a quarter of an hour."""
        self.looping: list[str] = []
        """Its entities that depend on itself. These are refused, but may have been stored."""
        self.on_change = Listeners()
        """Called when it wants something else, or has other trouble with its entities."""
        self.on_displays = Listeners()
        """Called when the displays under it may be others, or someone has changed one."""
        self._hass = hass
        self._calendars = Calendars(hass, entry, self.update)
        self._following = ExitStack()
        self._cancel_timer: Callable[[], None] = lambda: None
        self._unavailable_since: dict[str, float] = {}
        self._told: object = None

    @property
    def name(self) -> str:
        """The name that the user knows it by."""
        return self.entry.title

    @property
    def active(self) -> bool:
        """Whether it is in force: its switch is on, and its device is enabled."""
        device = dr.async_get(self._hass).async_get(self.device_id)
        return self.store.state.active and bool(device and not device.disabled)

    @property
    def missing(self) -> list[str]:
        """The entities that no longer exist. One whose integration has yet to load still does."""
        registry, states = er.async_get(self._hass), self._hass.states
        return [
            entity_id
            for entity_id in self.config.entity_ids
            if not (states.get(entity_id) or registry.async_get(entity_id))
        ]

    @abstractmethod
    def wanted_values(self) -> Iterable[tuple[str, object]]:
        """Return each setting's key with a value that it may give it, to check those."""

    def check_value(self, device: DisplayDevice, key: str, value: object) -> None:
        """Raise BadValueError if the user should be told that a display cannot take this."""
        fitted(device, key, value)

    @abstractmethod
    def set_active(self, active: bool, context: Context | None) -> None:
        """Do what its switch asks."""

    @abstractmethod
    def _evaluate(self) -> float:
        """Read the entities. Return the seconds after which time alone makes that due again."""

    @abstractmethod
    def _follow_rename(self, old: str, new: str) -> None:
        """Move what is remembered of an entity to its new ID."""

    @abstractmethod
    def _summary(self) -> object:
        """Return all that listeners may look at, other than the stored state."""

    async def async_start(self) -> None:
        """Make the device, and follow the entities until the entry is unloaded."""
        await self.store.async_load()
        self.follow_entry()
        for undo in (
            self._following.close,
            lambda: self._cancel_timer(),  # noqa: PLW0108 - it changes with each update
            async_at_started(self._hass, self.update),
            self.store.async_flush,
        ):
            self.entry.async_on_unload(undo)

    @callback
    def follow_entry(self) -> None:
        """Take over the entry's name and options."""
        self.config = self._config_class(**self.entry.options)
        device = dr.async_get(self._hass).async_get_or_create(
            config_entry_id=self.entry.entry_id,
            identifiers={(DOMAIN, self.entry.entry_id)},
            entry_type=dr.DeviceEntryType.SERVICE,
            model=text(self._model),
            name=self.name,
        )
        self.device_id = device.id
        targets = (self.config.target, self.config.target.get("exclude") or {})
        targeted = [TargetSelection(dict(target)).entity_ids for target in targets]
        self.named_entities = set(self.config.entity_ids).union(*targeted)
        self._following.close()
        self._following.callback(
            async_track_entity_registry_updated_event(
                self._hass, self.named_entities, self._on_registry_change
            )
        )
        self._follow_entities()
        self.update()

    @callback
    def update(self, _: object = None) -> None:
        """Evaluate the entities, and tell the listeners if that changes anything."""
        self._cancel_timer()
        # While Home Assistant starts or stops, an entity may be missing for no fault of its own.
        if self._hass.state is CoreState.running:
            self.looping = looping(self._hass, self.entry.entry_id, self.config.entity_ids)
            until_asking = self._calendars.ask(self.config.entity_ids, dt_util.utcnow().timestamp())
            if (wait := min(self._evaluate(), self._note_failing(), until_asking)) < math.inf:
                job = HassJob(self.update, cancel_on_shutdown=True)
                self._cancel_timer = async_call_later(self._hass, wait + _LATE_SECONDS, job)
        trouble = (self.missing, self.failing, self.looping)
        summary = (self.config, self.store.state, trouble, self._summary())
        if summary != self._told:
            self._told = summary
            self.on_change.notify()

    def _follow_entities(self) -> None:
        self._following.callback(
            async_track_state_change_event(self._hass, self.config.entity_ids, self.update)
        )

    def _note_failing(self) -> float:
        """Keep `failing` up to date. Return the seconds until it may grow."""
        now, states = self._hass.loop.time(), self._hass.states
        self._unavailable_since = {
            entity_id: self._unavailable_since.get(entity_id, now)
            for entity_id in self.config.entity_ids
            if not (state := states.get(entity_id))
            or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        }
        left = {k: at + _FAILING_AFTER_SECONDS - now for k, at in self._unavailable_since.items()}
        self.failing = [entity_id for entity_id in left if left[entity_id] <= 0]
        return min((wait for wait in left.values() if wait > 0), default=math.inf)

    @callback
    def _on_registry_change(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        """Follow an entity to its new ID, if it has one."""
        new = event.data["entity_id"]
        old = str(event.data.get("old_entity_id", new))
        if (config := self.config.renamed(old, new)) != self.config:
            self._follow_rename(old, new)
            self._hass.config_entries.async_update_entry(self.entry, options=config.as_options())


def fitted(device: DisplayDevice, key: str, given: object) -> Any:
    """Return a value as a display takes it, or None if it lacks the setting. Bad ones raise."""
    display, row = device.display, c.ROWS[key]
    if given is None or not display.can_write(row):
        return None
    if row is c.SOURCE:
        return device.find_source(str(given)) if display.sources else None
    return row.parse(given)


def usable(device: DisplayDevice, given: Mapping[str, object]) -> dict[str, Any]:
    """Return the settings that a display can take. A repair issue names any bad value."""
    settings = {}
    for key, value in given.items():
        with suppress(BadValueError):
            if (found := fitted(device, key, value)) is not None:
                settings[key] = found
    return settings

"""One set of opening hours: whether the site is open, and since which opening or closing."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import CoreState, Event, HomeAssistant, State, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from ...const import DOMAIN
from ...sicp.line import Listeners
from ...sicp.protocol import commands as c
from ...storage.hours import HoursStore
from ...texts import text
from .config import HoursConfig

type HoursEntry = ConfigEntry[OpeningHours]

BLOCK_ROWS: Final[tuple[c.Command[Any], ...]] = (c.SOURCE, c.BRIGHTNESS, c.VOLUME)
_WEEK_SECONDS: Final = 7 * 86400


@callback
def _is_rename(data: er.EventEntityRegistryUpdatedData) -> bool:
    return "old_entity_id" in data


class OpeningHours:
    """One set of opening hours. It follows the user's entities to know whether the site is open.

    It writes to no display itself. Each line's `HoursKeeper` does that.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.entry = entry
        self.config = HoursConfig(**entry.options)
        self.device_id = ""
        self.is_open: bool | None = None
        """None while an entity is unavailable, or Home Assistant is starting."""
        self.block: dict[str, Any] = {}
        """The settings that the `hours` entity has as attributes."""
        self.on_change = Listeners()
        self.on_overrides = Listeners()
        """Called when the displays that someone has changed may be others."""
        self.store = HoursStore(hass, entry.entry_id)
        self._hass = hass
        self._unfollow: Callable[[], None] = lambda: None

    @property
    def name(self) -> str:
        """The name that the user knows them by."""
        return self.entry.title

    @property
    def active(self) -> bool:
        """Whether they are in force, and not paused."""
        device = dr.async_get(self._hass).async_get(self.device_id)
        return self.store.state.active and bool(device and not device.disabled)

    @property
    def missing(self) -> list[str]:
        """The entities that no longer exist."""
        states = {
            entity_id: self._hass.states.get(entity_id) for entity_id in self.config.entity_ids
        }
        return [
            key for key, state in states.items() if not state or state.attributes.get("restored")
        ]

    @property
    def closed_by(self) -> list[str]:
        """The `closed_when` entities that are on."""
        return [key for key in self.config.closed_when if self._hass.states.is_state(key, STATE_ON)]

    @property
    def next_change(self) -> datetime | None:
        """When the site next opens, closes or starts another block, if its entities tell."""
        hours, *closers = map(self._hass.states.get, self.config.entity_ids)
        if not hours or self.is_open is None or self.closed_by:
            return None
        if (own := _next_change(hours)) is None:
            return None
        closings = [at for state in closers if state and (at := _next_change(state)) and at <= own]
        if closings and not self.is_open:
            return None  # A holiday begins first, and may last past that opening.
        return dt_util.utc_from_timestamp(min([own, *closings]))

    async def async_start(self) -> None:
        """Make the device, and follow the entities until the entry is unloaded."""
        await self.store.async_load()
        self.follow_entry()
        for undo in (
            lambda: self._unfollow(),  # noqa: PLW0108 - it changes with the options
            async_at_started(self._hass, self._update),
            self._hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_rename, _is_rename
            ),
            self.store.async_flush,
        ):
            self.entry.async_on_unload(undo)

    @callback
    def follow_entry(self) -> None:
        """Take over the entry's name and options."""
        self.config = HoursConfig(**self.entry.options)
        self.device_id = (
            dr.async_get(self._hass)
            .async_get_or_create(
                config_entry_id=self.entry.entry_id,
                identifiers={(DOMAIN, self.entry.entry_id)},
                entry_type=dr.DeviceEntryType.SERVICE,
                model=text("common.hours_model"),
                name=self.name,
            )
            .id
        )
        self._unfollow()
        self._unfollow = async_track_state_change_event(
            self._hass, self.config.entity_ids, self._update
        )
        self._update()

    @callback
    def set_active(self, active: bool) -> None:
        """Pause or resume. Resuming also ends what was changed by hand."""
        if active:
            self.store.change(period=ulid_now())
        self.store.change(active=active)
        self.on_change.notify()

    def was_open_at(self, timestamp: float) -> bool | None:
        """Return what was seen at a moment of the last week."""
        changes = self.store.state.changes
        return next((is_open for at, is_open in reversed(changes) if at <= timestamp), None)

    @callback
    def _on_rename(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        data: Any = event.data
        options = self.config.renamed(data["old_entity_id"], data["entity_id"]).as_options()
        self._hass.config_entries.async_update_entry(self.entry, options=options)

    @callback
    def _update(self, _: object = None) -> None:
        hours, *closers = map(self._hass.states.get, self.config.entity_ids)
        knew = self.is_open is not None
        self.is_open = _is_open(hours, closers) if self._hass.state is CoreState.running else None
        if hours and self.is_open is not None:
            given = {row.key: hours.attributes.get(row.key) for row in BLOCK_ROWS}
            self.block = {
                key: value for key, value in given.items() if value is not None and self.is_open
            }
            self._note(self.is_open, _next_change(hours), knew=knew)
        self.on_change.notify()

    def _note(self, is_open: bool, next_change: float | None, *, knew: bool) -> None:
        state, now = self.store.state, dt_util.utcnow().timestamp()
        # The site may have closed and opened again while we were not looking.
        missed = not knew and state.next_change is not None and now >= state.next_change
        if is_open != self.was_open_at(now) or missed:
            old = [change for change in state.changes if change[0] < now - _WEEK_SECONDS]
            changes = [] if missed else state.changes[max(len(old) - 1, 0) :]
            self.store.change(period=ulid_now(), changes=[*changes, (now, is_open)])
        self.store.change(next_change=next_change)


def _is_open(hours: State | None, closers: list[State | None]) -> bool | None:
    opens, closes = hours and hours.state, {state and state.state for state in closers}
    if opens not in (STATE_ON, STATE_OFF):
        return None
    if opens == STATE_OFF or STATE_ON in closes:
        return False
    return True if closes <= {STATE_OFF} else None


def _next_change(hours: State) -> float | None:
    """Return when a Schedule helper or a calendar says that it will change."""
    of_calendar = "end_time" if hours.state == STATE_ON else "start_time"
    given = hours.attributes.get("next_event") or hours.attributes.get(of_calendar)
    moment = dt_util.parse_datetime(str(given))
    return dt_util.as_local(moment).timestamp() if moment else None

"""One set of opening hours: whether the site is open, and since which opening or closing."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any, Final, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import (
    async_track_state_change_event,
    async_track_state_report_event,
    async_track_time_interval,
)
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from ..devices.display import DisplayDevice
from ..devices.targets import area_id
from ..sicp.protocol import commands as c
from ..storage.rules import HoursState, hours_store
from ..wall_clock import WallClock, is_unset
from . import inputs
from .config import HoursConfig, with_new_id
from .rule import Rule
from .sensors import Daylight, Presence
from .timeline import GAP_SECONDS, Input, Override, Timeline

type HoursEntry = ConfigEntry[OpeningHours]

_WEEK_SECONDS: Final = 7 * 86400
# No event tells of a step of the clock, and displays must be right within a minute of one.
_LOOK_AT_THE_CLOCK: Final = timedelta(seconds=20)


class OpeningHours(Rule[HoursConfig, HoursState]):
    """One set of opening hours. Its switch pauses them."""

    _config_class = HoursConfig
    _model = "common.hours_model"

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(hass, entry, hours_store(hass, entry.entry_id))
        self.is_open: bool | None = None
        """None while that cannot be told, and while Home Assistant is starting."""
        self.closed_by: list[str] = []
        """The `closed_when` entities that are on, and the `only_while` ones that are off."""
        self.daylight = Daylight(hass, self.store)
        self.presence = Presence(hass, self.store)
        self.weeks: dict[str, inputs.Week] = {}
        """The week of each input that is a Schedule helper."""
        self._clock = WallClock()
        self._override_ends_at: float | None = None
        self._closed_at: float | None = None

    @property
    def was_open(self) -> bool | None:
        """Whether the site was open when that could last be told."""
        changes = self.store.state.changes
        return changes[-1][1] if changes else None

    @property
    def next_change(self) -> datetime | None:
        """When the site next opens or closes, if its entities tell."""
        at = self.store.state.next_change
        return dt_util.utc_from_timestamp(at) if at and self.is_open is not None else None

    @property
    def week(self) -> inputs.Week | None:
        """The week of `hours`, if that is a Schedule helper."""
        return self.weeks.get(self.config.hours or "")

    @property
    def source(self) -> str | None:
        """The source that it wants now, as the user named it."""
        given = self.store.state.block.get(c.SOURCE.key, self.config.source)
        return None if given is None else str(given)

    def is_nobody_near(self, device: DisplayDevice) -> bool:
        """Whether a display's area has presence sensors, and all of them have seen nobody."""
        if not (empty := {*self.store.state.empty} - {*self.presence.dead}):
            return False
        area = area_id(self._hass, device.player_id or "")
        near = {sensor for sensor in self.config.presence if area_id(self._hass, sensor) == area}
        return bool(area and near) and near <= empty

    def was_open_at(self, timestamp: float) -> bool | None:
        """Return what was seen at a moment of the last week."""
        changes = self.store.state.changes
        return next((is_open for at, is_open in reversed(changes) if at <= timestamp), None)

    @override
    def wanted_values(self) -> Iterable[tuple[str, object]]:
        sources = ((c.SOURCE.key, source) for source in self.config.sources)
        return [*sources, *self.store.state.block.items()]

    @callback
    @override
    def set_active(self, active: bool, context: Context | None) -> None:
        """Pause or resume. Resuming also ends what people have changed."""
        if active:
            self.store.change(period=ulid_now())
        self.store.change(active=active)
        self.update()

    @callback
    def hold(self, is_open: bool | None, until: float = 0.0) -> None:
        """Hold the site open or closed until a time or, with None, go back to its usual hours."""
        seconds = until - dt_util.utcnow().timestamp()
        held = {"open": is_open, "until": until, "seconds": seconds}
        self.store.change(override=None if is_open is None else held)
        self._override_ends_at = None
        self.update()

    @override
    async def async_start(self) -> None:
        self.weeks = await _async_weeks(self._hass, self._schedules)
        await super().async_start()

    @property
    def _schedules(self) -> list[str]:
        entity_ids = filter(None, (self.config.hours, *self.config.conditions))
        return [entity_id for entity_id in entity_ids if entity_id.startswith("schedule.")]

    @override
    def _follow_entities(self) -> None:
        super()._follow_entities()
        hass, schedules = self._hass, self._schedules

        async def read_weeks(_: object = None) -> None:
            self.weeks = await _async_weeks(hass, schedules)
            self.update()

        # An edit of another day leaves a helper's state as it is, but reports it again.
        for undo in (
            async_track_state_change_event(hass, schedules, read_weeks),
            async_track_state_report_event(hass, schedules, read_weeks),
            async_track_time_interval(
                hass, self._follow_the_clock, _LOOK_AT_THE_CLOCK, cancel_on_shutdown=True
            ),
        ):
            self._following.callback(undo)
        self.entry.async_create_task(hass, read_weeks(), "GPO weeks")

    @callback
    def _follow_the_clock(self, _: object) -> None:
        if self._clock.has_jumped():
            self.update()

    @override
    def _follow_rename(self, old: str, new: str) -> None:
        self.store.change(**with_new_id(asdict(self.store.state), old, new))
        self.presence.follow_rename(old, new)

    @override
    def _summary(self) -> object:
        sensors = (self.daylight.level, self.daylight.dead, self.presence.dead)
        return self.is_open, self.closed_by, sensors, self.weeks

    @override
    def _evaluate(self) -> float:
        config, now = self.config, dt_util.utcnow().timestamp()
        until_sensors = min(self.daylight.update(config), self.presence.update(config))
        if self.looping or is_unset(now):
            self.is_open = None
            return until_sensors
        timeline = self._timeline(now)
        was_watching, self.is_open = self.is_open is not None, timeline.is_open
        if self.is_open is None:
            self._closed_at = None
        elif self._is_in_a_gap(timeline, now):
            self.is_open = True
        else:
            self._note(timeline, self.is_open, now, was_watching=was_watching)
        # Midnight ends what a Workday sensor tells, and a gap must not last longer than it said.
        midnight = dt_util.start_of_local_day(dt_util.now().date() + timedelta(days=1))
        opens_again = (self.store.state.next_change or now) < midnight.timestamp()
        self.presence.count_days(
            config.presence, is_open=bool(self.is_open), opens_again=opens_again
        )
        ends = [*timeline.edges(now)[:1], midnight.timestamp()]
        ends += [self._closed_at + GAP_SECONDS] if self._closed_at else []
        until_override = (self._override_ends_at or math.inf) - self._hass.loop.time()
        return max(0, min(min(ends) - now, until_sensors, until_override))

    def _timeline(self, now: float) -> Timeline:
        config, last_known = self.config, self.store.state.last_known
        read = {entity_id: self._read(entity_id, now) for entity_id in config.conditions}
        kept = {
            entity_id: last_known[entity_id]
            if one.is_on is None
            else inputs.to_last_known(one, now)
            for entity_id, one in read.items()
            if one.is_on is not None or entity_id in last_known
        }
        self.store.change(last_known=kept)
        known = {
            entity_id: inputs.from_last_known(kept.get(entity_id), now)
            if one.is_on is None
            else one
            for entity_id, one in read.items()
        }
        self.closed_by = [
            *(key for key in config.closed_when if known[key].is_on),
            *(key for key in config.only_while if known[key].is_on is False),
        ]
        groups = (config.also_open_when, config.only_while, config.closed_when)
        events, only, closers = ([known[entity_id] for entity_id in group] for group in groups)
        hours = self._read(config.hours, now) if config.hours else inputs.ALWAYS
        return Timeline(hours, events, only, closers, self._override(now))

    def _read(self, entity_id: str, now: float) -> Input:
        said = self._calendars.read(entity_id, now)
        week = self.weeks.get(entity_id)
        return said if said.is_on is None or week is None else inputs.from_week(week, now)

    def _override(self, now: float) -> Override | None:
        """Return the override that still holds. It never does for longer than it was meant to."""
        if not (held := self.store.state.override):
            return None
        steady_now = self._hass.loop.time()
        if self._override_ends_at is None:
            self._override_ends_at = steady_now + min(held["until"] - now, held["seconds"])
        if now < held["until"] and steady_now < self._override_ends_at:
            return Override(held["open"], held["until"])
        self.store.change(override=None)
        self._override_ends_at = None
        return None

    def _is_in_a_gap(self, timeline: Timeline, now: float) -> bool:
        """Whether the site has just closed, and is known to open again within a minute."""
        closed_at, self._closed_at = self._closed_at or now, None
        if self.was_open and not timeline.is_open and timeline.reopens(closed_at, now):
            self._closed_at = closed_at
        return self._closed_at is not None

    def _note(self, timeline: Timeline, is_open: bool, now: float, *, was_watching: bool) -> None:
        """Begin a new period if the site has opened or closed, seen by us or not."""
        state = self.store.state
        was_due = state.next_change is not None and state.next_change <= now
        # Within a minute of that time, we saw for ourselves what came of it.
        was_seen = was_watching and now < (state.next_change or 0) + GAP_SECONDS
        missed = (
            was_due
            and not was_seen
            and not (is_open and timeline.was_open_throughout(state.next_change or 0, now))
        )
        if is_open != self.was_open or missed:
            past = [change for change in state.changes if change[0] <= now and not missed]
            too_old = sum(at < now - _WEEK_SECONDS for at, _ in past)
            changes = [*past[max(too_old - 1, 0) :], (now, is_open)]
            self.store.change(period=ulid_now(), changes=changes)
        # An event may keep the site open while `hours` is unavailable. Its last block then holds.
        block = state.block if timeline.hours.is_on is None else timeline.hours.block
        block = block if is_open else {}
        self.store.change(next_change=timeline.next_change(now, is_open), block=dict(block))


async def _async_weeks(hass: HomeAssistant, entity_ids: list[str]) -> dict[str, inputs.Week]:
    """Ask Schedule helpers for their weeks. One that does not answer is read by its state."""
    if loaded := list(filter(hass.states.get, entity_ids)):
        with suppress(HomeAssistantError):
            data = {"entity_id": loaded}
            weeks: Any = await hass.services.async_call(
                "schedule", "get_schedule", data, blocking=True, return_response=True
            )
            return dict(weeks)
    return {}

"""Reads the presence sensors and the light sensor of opening hours."""

import math
from collections import deque
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, LIGHT_LUX, PERCENTAGE, STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..storage.rules import HoursState, RuleStore
from .config import HoursConfig

SUN: Final = "sun.sun"
UNITS: Final = (LIGHT_LUX, "lux", PERCENTAGE)
# A dim room, and daylight in the shade. The eye sees equal ratios between them as equal steps.
_DARK_LUX: Final = 10
_BRIGHT_LUX: Final = 10_000
_TWILIGHT_DEGREES: Final = 6
_SMOOTHING_SECONDS: Final = 5 * 60
_WHILE_SMOOTHING_SECONDS: Final = 15
_LOADING_SECONDS: Final = 120
_QUIET_DAYS: Final = 2


class Presence:
    """Keeps `empty` in the stored state up to date, and finds sensors that seem to be dead."""

    def __init__(self, hass: HomeAssistant, store: RuleStore[HoursState]) -> None:
        self.dead: list[str] = []
        """The sensors that have seen nobody for two whole open days."""
        self._hass = hass
        self._store = store
        self._off_since: dict[str, float] = {}
        self._loading_until: float | None = None

    def follow_rename(self, old: str, new: str) -> None:
        """Keep a sensor's time under its new ID, which has no state for a moment."""
        if old in self._off_since:
            self._off_since[new] = self._off_since[old]
            self._loading_until = self._hass.loop.time() + _LOADING_SECONDS

    def update(self, config: HoursConfig) -> float:
        """Find the sensors that have been off for long enough. Return when to look again."""
        now, off_since = self._hass.loop.time(), {}
        if self._loading_until is None:
            # A restart renews every state, and some come late. Neither may light an empty room.
            self._off_since = dict.fromkeys(self._store.state.empty, -math.inf)
            self._loading_until = now + _LOADING_SECONDS
        ends = []
        for sensor in config.presence:
            state = self._hass.states.get(sensor)
            if state and state.state == STATE_OFF:
                age = max(0, (dt_util.utcnow() - state.last_changed).total_seconds())
                off_since[sensor] = self._off_since.get(sensor, now - age)
            elif not (state and state.state == STATE_ON) and now < self._loading_until:
                off_since |= {sensor: self._off_since[sensor]} if sensor in self._off_since else {}
                ends.append(self._loading_until)
        self._off_since = off_since
        empty_at = {key: since + 60 * config.presence_minutes for key, since in off_since.items()}
        self._store.change(empty=[sensor for sensor, at in empty_at.items() if at <= now])
        return min((at - now for at in (*ends, *empty_at.values()) if at > now), default=math.inf)

    def count_days(self, sensors: Collection[str], *, is_open: bool, opens_again: bool) -> None:
        """Count the open days that have begun since each sensor last saw someone."""
        state, today = self._store.state, dt_util.now().date().isoformat()
        is_new_day = is_open and state.open_day not in (None, today)
        open_day = today if is_open else state.open_day or ""
        days = {
            sensor: state.quiet_days.get(sensor, 0) + (is_new_day and sensor in self._off_since)
            for sensor in sensors
            if not self._hass.states.is_state(sensor, STATE_ON)
        }
        quiet_days = {sensor: count for sensor, count in days.items() if count}
        self._store.change(open_day=open_day if sensors else None, quiet_days=quiet_days)
        is_day_under_way = open_day == today and (is_open or opens_again)
        self.dead = [key for key, count in days.items() if count - is_day_under_way >= _QUIET_DAYS]


class Daylight:
    """The brightness that a light sensor, or the sun, asks for."""

    def __init__(self, hass: HomeAssistant, store: RuleStore[HoursState]) -> None:
        self.level: int | None = None
        """None while there is no usable reading."""
        self.is_followed = False
        self.dead: list[str] = []
        """The sensor, if it has only ever read 0. So does a display that has none fitted."""
        self._hass = hass
        self._store = store
        self._levels: deque[tuple[float, int]] = deque()
        """Each level of the last minutes, after the time at which it began."""
        self._made_for: object = None

    def update(self, config: HoursConfig) -> float:
        """Take the present reading. Return the seconds until time alone may change the level."""
        entity_id, now = config.brightness_from, self._hass.loop.time()
        limits = (config.brightness_min, config.brightness_max)
        state = self._hass.states.get(entity_id or "")
        reading = _reading_of(state)
        if reading:
            self._store.change(light_seen_by=entity_id)
        if reading is not None or entity_id not in self.dead:
            is_dead = reading == 0 and entity_id not in (SUN, self._store.state.light_seen_by)
            self.dead = [entity_id] if entity_id and is_dead else []
        self.is_followed = bool(entity_id) and not self.dead
        if not state or reading is None or self.dead:
            self.level = None
            return math.inf
        if entity_id == SUN or self._made_for != (entity_id, limits):
            self._levels.clear()
            self._made_for = (entity_id, limits)
        level, levels = _level_for(state, reading, *limits), self._levels
        if not levels or levels[-1][1] != level:
            levels.append((now if levels else -math.inf, level))
        while len(levels) > 1 and levels[1][0] <= now - _SMOOTHING_SECONDS:
            levels.popleft()
        self.level = _median_over_time(levels, now)
        return _WHILE_SMOOTHING_SECONDS if len(levels) > 1 else math.inf


def _reading_of(state: State | None) -> float | None:
    if not state:
        return None
    attributes: Mapping[str, object] = state.attributes
    is_sun = state.entity_id == SUN
    if is_sun or attributes.get(ATTR_UNIT_OF_MEASUREMENT) in UNITS:
        with suppress(ValueError):
            reading = float(str(attributes.get("elevation")) if is_sun else state.state)
            return reading if math.isfinite(reading) else None
    return None


def _level_for(state: State, reading: float, lowest: int, highest: int) -> int:
    if state.entity_id == SUN:
        reading = lowest + (reading / _TWILIGHT_DEGREES + 1) / 2 * (highest - lowest)
    elif state.attributes[ATTR_UNIT_OF_MEASUREMENT] != PERCENTAGE:
        share = math.log(max(reading, _DARK_LUX) / _DARK_LUX, _BRIGHT_LUX / _DARK_LUX)
        reading = lowest + share * (highest - lowest)
    return round(min(max(reading, lowest), highest))


def _median_over_time(levels: Collection[tuple[float, int]], now: float) -> int:
    """Return the level that the last minutes were half below, so that a stray one has no effect."""
    starts = [max(at, now - _SMOOTHING_SECONDS) for at, _ in levels]
    lengths = (end - start for start, end in pairwise((*starts, now)))
    ordered = sorted(zip((level for _, level in levels), lengths, strict=True))
    totals = accumulate(length for _, length in ordered)
    half = _SMOOTHING_SECONDS / 2
    return next(level for (level, _), total in zip(ordered, totals, strict=True) if total >= half)

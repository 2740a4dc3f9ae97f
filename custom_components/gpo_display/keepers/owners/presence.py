"""Follows presence sensors, to know which areas have been empty for long enough."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable

from homeassistant.const import STATE_OFF
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ...devices.targets import area_id


class Presence:
    """Since when each sensor has been off, by the event loop's clock."""

    def __init__(self, hass: HomeAssistant, empty_before: Iterable[str]) -> None:
        self._hass = hass
        # A restart renews every state, which must not light up an empty gallery.
        self._off_since = dict.fromkeys(empty_before, -math.inf)

    def follow_rename(self, old: str, new: str) -> None:
        """Keep a sensor's time under its new ID."""
        if old in self._off_since:
            self._off_since[new] = self._off_since[old]

    def update(self, sensors: Collection[str], seconds: float) -> tuple[list[str], float]:
        """Return the sensors that have been off for that long, and the seconds until the next."""
        now, off_since, registry = self._hass.loop.time(), {}, er.async_get(self._hass)
        for sensor in sensors:
            state = self._hass.states.get(sensor)
            if state is None and sensor in self._off_since and registry.async_is_registered(sensor):
                off_since[sensor] = self._off_since[sensor]  # It is being renamed.
            elif state and state.state == STATE_OFF:
                age = max(0, (dt_util.utcnow() - state.last_changed).total_seconds())
                off_since[state.entity_id] = self._off_since.get(state.entity_id, now - age)
        self._off_since = off_since
        left = {sensor: since + seconds - now for sensor, since in off_since.items()}
        return (
            [sensor for sensor in left if left[sensor] <= 0],
            min((wait for wait in left.values() if wait > 0), default=math.inf),
        )


def empty_areas(hass: HomeAssistant, sensors: Iterable[str], empty: Collection[str]) -> set[str]:
    """Return the areas that have sensors, all of which are among the `empty` ones."""
    by_area: defaultdict[str | None, list[bool]] = defaultdict(list)
    for sensor in sensors:
        by_area[area_id(hass, sensor)].append(sensor in empty)
    return {area for area, own in by_area.items() if area and all(own)}

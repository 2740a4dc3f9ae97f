"""Reads the presence sensors and the light sensor of opening hours."""

import math
from collections.abc import Collection, Iterable
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, LIGHT_LUX, PERCENTAGE, STATE_OFF
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

UNITS: Final = (LIGHT_LUX, PERCENTAGE)
# A dim room, and daylight in the shade. The eye sees equal ratios between them as equal steps.
_DARK_LUX: Final = 10
_BRIGHT_LUX: Final = 10_000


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


def brightness_for(sensor: State | None, lowest: int, highest: int) -> int | None:
    """Return the brightness that a sensor asks for, or None if it has no usable reading."""
    try:
        reading = float(sensor.state if sensor else math.nan)
    except ValueError:
        return None
    unit = sensor and sensor.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if not math.isfinite(reading) or unit not in UNITS:
        return None
    if unit == LIGHT_LUX:
        share = math.log(max(reading, _DARK_LUX) / _DARK_LUX, _BRIGHT_LUX / _DARK_LUX)
        reading = lowest + share * (highest - lowest)
    return round(min(max(reading, lowest), highest))

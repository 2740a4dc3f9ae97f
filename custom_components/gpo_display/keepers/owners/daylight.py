"""Turns a light sensor's reading into a brightness."""

import math
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, LIGHT_LUX, PERCENTAGE
from homeassistant.core import State

UNITS: Final = (LIGHT_LUX, PERCENTAGE)
# A dim room, and daylight in the shade. The eye sees equal ratios between them as equal steps.
_DARK_LUX: Final = 10
_BRIGHT_LUX: Final = 10_000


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

"""Fits a value that the user gave for many displays to one of them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...devices.display import DisplayDevice
from ...sicp.protocol import BadValueError
from ...sicp.protocol import commands as c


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

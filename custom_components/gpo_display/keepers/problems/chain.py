"""Looks for a break in a line's chain of cables."""

from typing import NamedTuple

from ...devices.display import DisplayDevice
from ...devices.registry import LoadedLine
from .causes import break_in


class Break(NamedTuple):
    """Where a chain stops answering."""

    in_front: DisplayDevice
    behind: list[DisplayDevice]


def break_of(line: LoadedLine) -> Break | None:
    """Return the break in a line's chain, if its silent displays look like one."""
    devices = {device.display: device for device in line.active}
    chain = [devices[display] for display in sorted(devices, key=lambda one: one.place_on_chain)]
    place = break_in([_is_silent(device) for device in chain])
    return None if place is None else Break(chain[place - 1], chain[place:])


def _is_silent(device: DisplayDevice) -> bool | None:
    power = device.display.power
    if power.assumed or power.asleep:
        return None
    return None if power.silences and device.is_out_of_service else bool(power.silences)

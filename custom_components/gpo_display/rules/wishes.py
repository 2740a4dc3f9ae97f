"""What opening hours and takeovers want of one display, in its own terms."""

from types import MappingProxyType
from typing import NamedTuple

from ..devices.display import DisplayDevice
from ..sicp.protocol import commands as c
from ..storage.plans import Settings
from .coverage import Coverage
from .hours import OpeningHours
from .rule import usable


class HoursWish(NamedTuple):
    """What opening hours say at this moment."""

    name: str
    period: str
    """Changes at each opening and closing, and on Resume."""
    is_open: bool | None
    """What was last known, if anything."""
    is_known: bool = True
    undo_changes: bool = True
    source: str | None = None
    backup_source: str | None = None
    block: Settings = MappingProxyType({})
    follows_daylight: bool = False
    daylight: int | None = None
    """The brightness that the light sensor asks for, while it has a reading."""
    daylight_limits: tuple[int, ...] = ()
    nobody_there: bool = False
    presence_seconds: float = 0
    dim_when_hot: bool = False


class TakeoverWish(NamedTuple):
    """What a takeover that is in force wants."""

    name: str
    occasion: str
    """Changes each time that it begins."""
    precedence: tuple[int, int]
    settings: Settings


class Wishes(NamedTuple):
    """What all rules want of a display. What it cannot take is left out."""

    hours: HoursWish | None = None
    takeovers: tuple[TakeoverWish, ...] = ()


def wishes_for(device: DisplayDevice, coverage: Coverage) -> Wishes:
    """Return what the rules that cover a display want of it now."""
    hours = coverage.hours_of(device)
    takeovers = (
        TakeoverWish(
            one.name, one.occasion, one.precedence, usable(device, dict(one.wanted_values()))
        )
        for one in coverage.takeovers_of(device)
    )
    return Wishes(_wish_of(hours, device) if hours and hours.active else None, tuple(takeovers))


def _wish_of(hours: OpeningHours, device: DisplayDevice) -> HoursWish:
    config, state, source = hours.config, hours.store.state, c.SOURCE.key
    return HoursWish(
        hours.name,
        state.period,
        hours.was_open,
        is_known=hours.is_open is not None,
        undo_changes=config.undo_changes,
        source=usable(device, {source: config.source}).get(source),
        backup_source=usable(device, {source: config.backup_source}).get(source),
        block=usable(device, state.block),
        follows_daylight=hours.daylight.is_followed and device.display.can_write(c.BRIGHTNESS),
        daylight=hours.daylight.level,
        daylight_limits=(config.brightness_min, config.brightness_max),
        nobody_there=hours.is_nobody_near(device),
        presence_seconds=60 * config.presence_minutes,
        dim_when_hot=config.dim_when_hot and device.display.can_write(c.BRIGHTNESS),
    )

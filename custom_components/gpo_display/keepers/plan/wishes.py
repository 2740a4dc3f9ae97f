"""Collects what opening hours and takeovers want of one display, in its own terms."""

from ...devices.display import DisplayDevice
from ...sicp.protocol import commands as c
from ..owners import Coverage, OpeningHours, Takeover, usable
from .claims import AUTO_DIMMING, MUTE, SOURCE, Claim, Rank
from .decide import Wishes
from .opening import Hours


def wishes_for(device: DisplayDevice, coverage: Coverage) -> Wishes:
    """Return what is wanted of a display. What it cannot take is left out."""
    hours = coverage.hours_of(device)
    return Wishes(
        _hours_for(device, hours, coverage) if hours and hours.active else None,
        [_claim_of(device, one) for one in coverage.takeovers_of(device)],
        hands_off=device.is_out_of_service or device.is_in_check,
        switches=[key for key in (AUTO_DIMMING, MUTE) if device.display.can_write(c.ROWS[key])],
    )


def _hours_for(device: DisplayDevice, hours: OpeningHours, coverage: Coverage) -> Hours:
    config, state = hours.config, hours.store.state
    return Hours(
        hours.name,
        state.period,
        hours.was_open,
        is_known=hours.is_open is not None,
        undo_changes=config.undo_changes,
        source=usable(device, {SOURCE: config.source}).get(SOURCE),
        backup_source=usable(device, {SOURCE: config.backup_source}).get(SOURCE),
        block=usable(device, state.block),
        follows_daylight=bool(config.brightness_from) and device.display.can_write(c.BRIGHTNESS),
        daylight=hours.daylight,
        nobody_there=coverage.is_nobody_near(device, hours),
    )


def _claim_of(device: DisplayDevice, one: Takeover) -> Claim:
    settings = usable(device, dict(one.wanted_values()))
    return Claim(
        Rank.TAKEOVER, settings, one.name, precedence=one.precedence, occasion=one.occasion
    )

"""Brightness follows a light sensor, in few steps, as each one wears a display's memory. No I/O."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from ...sicp.protocol import commands as c
from ...storage.plans import Remembered
from .claims import BRIGHTNESS, POWER, Claim, Plan, Rank
from .opening import Hours

_SMALLEST_STEP: Final = 5
_PAUSE_SECONDS: Final = 5 * 60


def advance(kept: Remembered, hours: Hours | None, plan: Plan, now: float) -> Remembered:
    """Take the next step, if one is due. While the sensor is unavailable, the last level holds."""
    if not (hours and hours.is_open and hours.follows_daylight):
        return kept if kept.daylight is None else replace(kept, daylight=None, daylight_at=None)
    if kept.daylight is not None and kept.daylight_at is None:
        kept = replace(kept, daylight_at=now)  # The last step may have been just before a restart.
    has_paused = kept.daylight_at is None or now - kept.daylight_at >= _PAUSE_SECONDS
    is_due = has_paused and wants_a_step(kept, hours)
    # A step that nobody would see only keeps the next one waiting.
    would_show = plan.values.get(POWER) == c.ON and not plan.is_above(BRIGHTNESS, Rank.DAYLIGHT)
    if is_due and (would_show or kept.daylight is None):
        return replace(kept, daylight=hours.daylight, daylight_at=now)
    return kept


def wants_a_step(kept: Remembered, hours: Hours | None) -> bool:
    """Whether the sensor asks for a brightness that is far enough from the present one."""
    if not hours or hours.daylight is None:
        return False
    return kept.daylight is None or abs(hours.daylight - kept.daylight) >= _SMALLEST_STEP


def claims(kept: Remembered, hours: Hours | None) -> Iterator[Claim]:
    """Hold the brightness of the last step."""
    if hours and kept.daylight is not None:
        yield hours.claim(Rank.DAYLIGHT, {BRIGHTNESS: kept.daylight})

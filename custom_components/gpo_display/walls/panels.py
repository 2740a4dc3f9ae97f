"""Compares a wall's panels with each other and with its layout."""

from collections import Counter
from enum import StrEnum, auto

from ..devices.display import DisplayDevice
from ..sicp.protocol import commands as c
from ..statuses import Status
from .device import WallDevice


class Flaw(StrEnum):
    """Why a panel spoils its wall's picture. The first that any panel has is told."""

    MISSING = auto()
    """Its display was deleted."""
    NOT_ANSWERING = auto()
    OFF = auto()
    ELSEWHERE = auto()
    """It was given another place, as by another wall."""
    SEPARATE = auto()
    """It is not in wall mode."""
    OTHER_SOURCE = auto()


def compare_panels(wall: WallDevice) -> tuple[Status | None, dict[int, str]]:
    """Return how a wall looks, or None if that cannot be told, and each flaw by its place."""
    panels = [panel for panel in wall.members if not panel.is_out_of_service]
    held = [panel for panel in panels if wall.layout.holds(panel)]
    heard = [p for p in held if p.display.available and p.display.power.shown]
    lit = [panel for panel in heard if panel.display.value(c.POWER) == c.ON]
    # A pending value is not on the screen yet, so only what the panel reported counts.
    is_split = any(_reported(panel, c.VIDEO_WALL.key) for panel in lit)
    sources = Counter(filter(None, (_reported(panel, c.SOURCE.key) for panel in lit)))
    powers = {panel.display.value(c.POWER) for panel in heard}

    def flaw_of(panel: DisplayDevice) -> Flaw | None:
        if panel not in held:
            return Flaw.ELSEWHERE if is_split else None
        if panel not in lit:
            if panel in heard and len(powers) > 1:
                return Flaw.OFF
            return Flaw.NOT_ANSWERING if lit and panel.status is Status.NOT_ANSWERING else None
        if is_split and _reported(panel, c.VIDEO_WALL.key) is False:
            return Flaw.SEPARATE
        source = _reported(panel, c.SOURCE.key)
        return Flaw.OTHER_SOURCE if source and source != sources.most_common(1)[0][0] else None

    found = dict.fromkeys(wall.deleted_places, Flaw.MISSING)
    found |= {wall.places.index(p): flaw for p in panels if (flaw := flaw_of(p))}
    flaws = {
        place: found[place].value for place in sorted(found, key=lambda n: [*Flaw].index(found[n]))
    }
    if flaws:
        return Status.INCOMPLETE, flaws
    powers = powers if held else {panel.display.value(c.POWER) for panel in panels} - {None}
    if not powers or len(heard) < len(held):
        return None, flaws
    return Status.STANDBY if powers == {c.OFF} else Status.OK, flaws


def _reported(panel: DisplayDevice, key: str) -> object:
    return panel.display.readings.values.get(key)

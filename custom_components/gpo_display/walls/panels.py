"""Compares a wall's panels with each other and with its layout, and finds stray ones."""

from collections import Counter
from enum import StrEnum, auto
from typing import Final

from homeassistant.core import HomeAssistant

from ..const import DOMAIN, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..issues import raise_issue, withdraw_issue
from ..sicp.protocol import commands as c
from ..statuses import Status
from ..storage.site import PANELS
from ..texts import listing
from .device import WallDevice
from .layout import Layout

STRAY_ISSUE: Final = "stray_panels"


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


def stray_panels(hass: HomeAssistant) -> list[DisplayDevice]:
    """Return the displays that are in wall mode for a wall that no longer has them."""
    if not (placed := {key: one for key, one in hass.data[PANELS].placed.items() if one.wall}):
        return []
    layouts = {
        Layout(wall.data).signature
        for entry in hass.config_entries.async_entries(DOMAIN)
        for wall in entry.get_subentries_of_type(SUBENTRY_WALL)
    }
    stray = {key for key, one in placed.items() if one.layout not in layouts}
    devices = active_devices(hass).values() if stray else ()
    return [one for one in devices if one.id in stray and one.display.value(c.VIDEO_WALL)]


def report_stray_panels(hass: HomeAssistant) -> None:
    """Raise the issue that offers to separate them, or withdraw it."""
    if panels := stray_panels(hass):
        walls = {hass.data[PANELS].placed[panel.id].wall or "" for panel in panels}
        names = {"displays": listing(panel.name for panel in panels), "walls": listing(walls)}
        raise_issue(hass, STRAY_ISSUE, STRAY_ISSUE, names, fix={})
    else:
        withdraw_issue(hass, STRAY_ISSUE)

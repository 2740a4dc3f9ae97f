"""Finds the panels that still show a part of a wall which has been deleted or changed."""

from typing import Final

from homeassistant.core import HomeAssistant

from ..const import DOMAIN, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.layout import Layout
from ..devices.registry import active_devices
from ..issues import raise_issue, withdraw_issue
from ..sicp.protocol import commands as c
from ..storage.panels import PANELS
from ..texts import listing

STRAY_ISSUE: Final = "stray_panels"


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

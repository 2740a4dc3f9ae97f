"""Takes panels out of wall mode when their wall, their display or their line is deleted."""

from collections.abc import Iterable
from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..issues import raise_issue, withdraw_issue
from ..sicp.display import Display
from ..sicp.line import Line
from ..sicp.protocol import Family, SicpError
from ..sicp.protocol import commands as c
from ..storage.site import LEFT, PANELS
from ..texts import escape, listing
from .layout import async_separate, wall_layouts

STRAY_ISSUE: Final = "stray_panels"
_STILL_SPLIT_ISSUE: Final = "deleted_panel_split"
_LEAVING: HassKey[set[str]] = HassKey(f"{DOMAIN}_leaving_panels")


def _without_their_wall(hass: HomeAssistant) -> list[DisplayDevice]:
    """Return the displays whose layout is that of a wall which no longer has them."""
    if not (placed := {key: one for key, one in hass.data[PANELS].placed.items() if one.wall}):
        return []
    layouts = wall_layouts(hass)
    stray = {key for key, one in placed.items() if one.layout not in layouts}
    return [one for one in active_devices(hass).values() if one.id in stray] if stray else []


def stray_panels(hass: HomeAssistant) -> list[DisplayDevice]:
    """Return those that are still in wall mode, and are not being taken out of it just now."""
    leaving = hass.data.get(_LEAVING, ())
    panels = (one for one in _without_their_wall(hass) if one.id not in leaving)
    return [one for one in panels if one.display.value(c.VIDEO_WALL) is not False]


def report_stray_panels(hass: HomeAssistant) -> None:
    """Raise the issue that offers to try again, or withdraw it."""
    if panels := stray_panels(hass):
        walls = {hass.data[PANELS].placed[panel.id].wall or "" for panel in panels}
        names = {"displays": listing(panel.name for panel in panels), "walls": listing(walls)}
        raise_issue(hass, STRAY_ISSUE, STRAY_ISSUE, names, fix={})
    else:
        withdraw_issue(hass, STRAY_ISSUE)


def dissolve_wall(hass: HomeAssistant, layout: str) -> None:
    """Begin to separate the panels of a wall that was deleted. One that fails becomes a stray."""
    store, leaving = hass.data[PANELS], hass.data.setdefault(_LEAVING, set())
    panels = [one for one in _without_their_wall(hass) if store.placed[one.id].layout == layout]
    for panel in panels:
        if panel.display.value(c.VIDEO_WALL) is False:
            store.put(panel.id, LEFT)
    split = [p for p in panels if store.placed[p.id] != LEFT and not p.is_out_of_service]
    leaving.update(panel.id for panel in split)

    async def separate() -> None:
        try:
            await async_separate(split)
        finally:
            leaving.difference_update(panel.id for panel in split)
        report_stray_panels(hass)

    hass.async_create_task(separate(), "GPO wall deleted")


def take_deleted_panels(hass: HomeAssistant, keys: Iterable[str]) -> list[str]:
    """Forget the layout of displays that were deleted. Return those that were in a wall."""
    store = hass.data[PANELS]
    placed = {key: one for key in keys if (one := store.placed.get(key))}
    for key in placed:
        store.put(key, None)
    return [key for key, one in placed.items() if one.wall]


async def async_leave_wall(line: Line, set_id: int, family: Family) -> bool:
    """Give a display that has been deleted a whole picture, and return whether it took that."""
    display = Display(line, set_id, family)
    try:
        await display.want({c.VIDEO_WALL: False}, keep=False)
    except SicpError:
        return False
    finally:
        display.detach()
    return True


def report_still_split(hass: HomeAssistant, key: str, name: str) -> None:
    """Tell the owner of a deleted panel that was not reached, as we cannot try again."""
    issue_id, names = f"{_STILL_SPLIT_ISSUE}_{key}", {"name": escape(name)}
    raise_issue(hass, issue_id, _STILL_SPLIT_ISSUE, names, fix={}, is_persistent=True)

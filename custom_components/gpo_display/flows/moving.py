"""Compares what answers at a line's new address with the displays that the line has."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_FAMILY, CONF_SET_ID, SUBENTRY_DISPLAY
from ..sicp.protocol import AUTO, FAMILIES
from ..texts import escape, listing, text
from .lines import async_find_displays
from .tables import as_bullets


async def async_doubts(
    hass: HomeAssistant, entry: ConfigEntry, target: str, options: dict[str, int]
) -> dict[str, str] | None:
    """Return what answered in words, unless it looks like the same displays."""
    displays = {
        one.data[CONF_SET_ID]: one for one in entry.get_subentries_of_type(SUBENTRY_DISPLAY)
    }
    found = (await async_find_displays(hass, target, displays, displays, likely=options)).found
    doubts = [
        text(
            "common.move_other_family",
            name=escape(display.title),
            found=found[set_id].label,
            family=family.label,
        )
        for set_id, display in displays.items()
        if (family := FAMILIES.get(display.data[CONF_FAMILY], AUTO)).key
        not in (AUTO.key, "generic")
        and found.get(set_id, AUTO) not in (AUTO, family)
    ]
    if silent := [display.title for set_id, display in displays.items() if set_id not in found]:
        doubts.append(text("common.move_silent", names=listing(silent)))
    counts = {"answered": str(len(found)), "count": str(len(displays))}
    return {**counts, "doubts": as_bullets(doubts)} if doubts else None

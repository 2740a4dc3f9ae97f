"""What is stored for a new line and for a new display."""

from collections.abc import Iterable, Mapping
from itertools import count
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry, ConfigSubentryData
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant

from ..const import CONF_FAMILY, CONF_NUMBER, CONF_SET_ID, SUBENTRY_DISPLAY
from ..devices.names import line_name
from ..rules.config import line_entries
from ..sicp.protocol import Family
from ..texts import text


def line_number(hass: HomeAssistant, entry: ConfigEntry | None) -> int:
    """Return the number that tells a line's displays from others. A new line gets a free one."""
    unnumbered = count(1)  # The first line stores no number.
    numbers = {e.entry_id: e.data.get(CONF_NUMBER) or next(unnumbered) for e in line_entries(hass)}
    taken = set(numbers.values())
    return numbers[entry.entry_id] if entry else next(n for n in count(1) if n not in taken)


def display_data(number: int, set_id: int, family: Family, name: str = "") -> ConfigSubentryData:
    """Return the subentry of a display on the line of this number."""
    path = "common.display_name" if number == 1 else "common.display_name_on_line"
    return ConfigSubentryData(
        data={CONF_SET_ID: set_id, CONF_FAMILY: family.key},
        subentry_type=SUBENTRY_DISPLAY,
        title=name or text(path, set_id=set_id, number=number),
        unique_id=str(set_id),
    )


def new_line(
    hass: HomeAssistant, target: str, displays: list[ConfigSubentryData], options: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the arguments of `async_create_entry` for a line."""
    number = line_number(hass, None)
    return {
        "title": line_name(hass, target),
        "data": {CONF_DEVICE: target, **({CONF_NUMBER: number} if number > 1 else {})},
        "options": options,
        "subentries": displays,
    }


def add_displays(
    hass: HomeAssistant, entry: ConfigEntry, displays: Iterable[ConfigSubentryData]
) -> None:
    """Add displays to a line that exists."""
    for new in displays:
        subentry = ConfigSubentry(
            data=MappingProxyType(new["data"]),
            subentry_type=new["subentry_type"],
            title=new["title"],
            unique_id=new["unique_id"],
        )
        hass.config_entries.async_add_subentry(entry, subentry)

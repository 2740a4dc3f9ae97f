"""What a line is called: by the user's name for it, or else by its address."""

from typing import Final
from urllib.parse import parse_qs, urlsplit

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ..const import CONF_NUMBER, CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..sicp.protocol import public_name
from ..texts import first_few, text

_BETWEEN: Final = " \u00b7 "
_MOST_NAMES: Final = 2


def line_name(hass: HomeAssistant, target: str) -> str:
    """Return a line's address without its secrets or, for an ESPHome proxy, its device's name."""
    url = urlsplit(target if "://" in target else "")
    # Home Assistant spells such a port as esphome-hass://esphome/<entry ID>?port_name=<name>.
    proxy = url.scheme == "esphome-hass" and hass.config_entries.async_get_entry(url.path[1:])
    if not proxy:
        return public_name(target)
    query = parse_qs(url.query)
    # From 2026.12, a USB adapter on the proxy may go by its own ID instead of the port's name.
    ports = query.get("port_name") or query.get("port_udev_id")
    return f"{proxy.title} ({ports[0]})" if ports else proxy.title


def is_renamed(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Whether a line's title is the user's own, and not one that we gave it."""
    target = entry.data[CONF_DEVICE]
    return entry.title.rpartition(_BETWEEN)[2] not in (line_name(hass, target), public_name(target))


def own_name(hass: HomeAssistant, entry: ConfigEntry) -> str | None:
    """Return the name that the user has given a line's device or its entry, if any."""
    key = entry.entry_id
    device = dr.async_get(hass).async_get_device_by_identifier((DOMAIN, key), key)
    return (device and device.name_by_user) or (entry.title if is_renamed(hass, entry) else None)


def line_label(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return what a message calls a line."""
    return own_name(hass, entry) or line_name(hass, entry.data[CONF_DEVICE])


def line_title(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return a line's address, after the first names that the user has given its displays."""
    displays = entry.get_subentries_of_type(SUBENTRY_DISPLAY)
    displays.sort(key=lambda display: display.data[CONF_SET_ID])
    address = line_name(hass, entry.data[CONF_DEVICE])
    if all(_has_default_name(entry, display) for display in displays):
        return address
    return first_few([display.title for display in displays], _MOST_NAMES) + _BETWEEN + address


def _has_default_name(entry: ConfigEntry, display: ConfigSubentry) -> bool:
    given = {"set_id": display.data[CONF_SET_ID], "number": entry.data.get(CONF_NUMBER)}
    paths = ("common.display_name", "common.display_name_on_line")
    return any(display.title == text(path, None, **given) for path in paths)

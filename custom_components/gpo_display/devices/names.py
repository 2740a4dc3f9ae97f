"""What a line is called until the user names it."""

from urllib.parse import parse_qs, urlsplit

from homeassistant.core import HomeAssistant

from ..sicp.protocol import public_name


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

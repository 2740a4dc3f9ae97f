"""Lets the dashboard's "Add opening hours" land on that form.

A link can only start a config flow at its first step. So the dashboard first says what it wants,
and the next flow that starts skips its menu.
"""

import math
from typing import Any, Final

import voluptuous as vol
from homeassistant.components import websocket_api
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import require_admin, websocket_command
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

_VALID_SECONDS: Final = 30
_WISHED_AT: HassKey[float] = HassKey(f"{DOMAIN}_hours_wished_at")


@callback
def async_take_wishes(hass: HomeAssistant) -> None:
    """Register the command."""
    websocket_api.async_register_command(hass, _wish)


def is_hours_form_wanted(hass: HomeAssistant) -> bool:
    """Whether the dashboard has just asked for it. That holds for one flow."""
    return hass.loop.time() - hass.data.pop(_WISHED_AT, -math.inf) < _VALID_SECONDS


@require_admin
@websocket_command({vol.Required("type"): f"{DOMAIN}/add_opening_hours"})
@callback
def _wish(hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]) -> None:
    hass.data[_WISHED_AT] = hass.loop.time()
    connection.send_result(message["id"])

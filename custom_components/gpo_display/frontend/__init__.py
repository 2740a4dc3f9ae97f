"""Serves the dashboard: a strategy and a few cards, which are the JavaScript modules in www/."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, Final
from zlib import crc32

import voluptuous as vol
from homeassistant.components import frontend, panel_custom, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import require_admin, websocket_command
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

_FOLDER: Final = Path(__file__).parent / "www"
# The texts at the end of set-up link to it.
_SETUP_PANEL: Final = "gpo-display-setup"
_SERVED_AT: HassKey[str] = HassKey(f"{DOMAIN}_frontend")
_VALID_SECONDS: Final = 30
_WISHED_AT: HassKey[float] = HassKey(f"{DOMAIN}_hours_wished_at")


def _checksum() -> int:
    return crc32(b"".join(path.read_bytes() for path in sorted(_FOLDER.rglob("*.js"))))


async def async_offer(hass: HomeAssistant) -> Callable[[], None]:
    """Have every page load the dashboard's script. Return a function that undoes that."""
    if _SERVED_AT not in hass.data:
        # The checksum in the address makes browsers fetch all modules of a new release.
        url = hass.data[_SERVED_AT] = f"/{DOMAIN}/{await hass.async_add_executor_job(_checksum):x}"
        await hass.http.async_register_static_paths([StaticPathConfig(url, str(_FOLDER))])
    script, panel = (
        f"{hass.data[_SERVED_AT]}/{name}.js" for name in ("gpo-display", "setup-panel")
    )
    async_take_wishes(hass)
    frontend.add_extra_js_url(hass, script)
    await panel_custom.async_register_panel(
        hass, _SETUP_PANEL, _SETUP_PANEL, module_url=panel, require_admin=True
    )

    def withdraw() -> None:
        frontend.remove_extra_js_url(hass, script)
        frontend.async_remove_panel(hass, _SETUP_PANEL)

    return withdraw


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

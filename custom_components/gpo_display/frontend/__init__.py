"""Serves the dashboard: a strategy and a few cards, which are the JavaScript modules in www/."""

from collections.abc import Callable
from pathlib import Path
from typing import Final
from zlib import crc32

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from .wishes import async_take_wishes

_FOLDER: Final = Path(__file__).parent / "www"
# The texts at the end of set-up link to it.
_SETUP_PANEL: Final = "gpo-display-setup"
_SERVED_AT: HassKey[str] = HassKey(f"{DOMAIN}_frontend")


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

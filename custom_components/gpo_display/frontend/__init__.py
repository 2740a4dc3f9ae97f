"""Serves the dashboard strategy. Nothing is stored for it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final
from zlib import crc32

from homeassistant.components import frontend
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

_FILE: Final = Path(__file__).parent / "gpo-display.js"
_PATH: Final = f"/{DOMAIN}/{_FILE.name}"
_SERVED: HassKey[str] = HassKey(f"{DOMAIN}_strategy")


async def async_offer(hass: HomeAssistant) -> Callable[[], None]:
    """Have every frontend load the strategy, until the result is called."""
    if _SERVED not in hass.data:
        # The checksum in the address makes browsers fetch a new release.
        hass.data[_SERVED] = (
            f"{_PATH}?{crc32(await hass.async_add_executor_job(_FILE.read_bytes)):x}"
        )
        await hass.http.async_register_static_paths([StaticPathConfig(_PATH, str(_FILE))])
    frontend.add_extra_js_url(hass, hass.data[_SERVED])
    return partial(frontend.remove_extra_js_url, hass, hass.data[_SERVED])

"""Adds the dashboard, blueprints and voice with the first line, and removes them with the last."""

from collections.abc import Awaitable, Callable
from typing import cast

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.discovery import async_load_platform
from homeassistant.helpers.importlib import async_import_module
from homeassistant.helpers.start import async_at_started
from homeassistant.setup import async_when_setup
from homeassistant.util.hass_dict import HassKey

from . import blueprints, frontend
from .const import DOMAIN, LOGGER
from .devices.targets import EVERY_DISPLAY

_KEY: HassKey[list[Callable[[], None]]] = HassKey(f"{DOMAIN}_site_features")


@callback
def async_offer_site_features(hass: HomeAssistant) -> None:
    """Offer each feature once the part of Home Assistant that it needs is there."""
    if _KEY in hass.data:
        return
    undo = hass.data.setdefault(_KEY, [])

    def when_set_up(
        component: str, offer: Callable[[HomeAssistant], Awaitable[Callable[[], None]]]
    ) -> None:
        async def ready(_hass: HomeAssistant, _component: str) -> None:
            if hass.data.get(_KEY) is undo:
                undo.append(await offer(hass))

        async_when_setup(hass, component, ready)

    hass.async_create_task(async_load_platform(hass, "sensor", DOMAIN, {}, {DOMAIN: {}}))
    when_set_up("frontend", frontend.async_offer)
    when_set_up("conversation", _async_offer_voice)
    undo.append(async_at_started(hass, blueprints.async_install))


async def async_withdraw_site_features(hass: HomeAssistant) -> None:
    """Leave nothing behind but what the user made or uses."""
    for undo in hass.data.pop(_KEY, ()):
        undo()
    registry = er.async_get(hass)
    if sensor := registry.async_get_entity_id("sensor", DOMAIN, EVERY_DISPLAY):
        registry.async_remove(sensor)
    await blueprints.async_uninstall(hass)


async def _async_offer_voice(hass: HomeAssistant) -> Callable[[], None]:
    # It imports Assist's own libraries, and no change to those may stop us.
    try:
        installer = await async_import_module(hass, f"{__package__}.voice.installer")
        return cast(Callable[[], None], await installer.async_install(hass))
    except Exception as error:
        LOGGER.warning(
            "This Home Assistant does not take our sentences for Assist. All else works: %r", error
        )
        return lambda: None

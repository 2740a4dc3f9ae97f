"""Finding the displays that an action is meant for."""

from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

from .const import DOMAIN
from .coordinator import GpoConfigEntry
from .errors import invalid
from .screen import Screen
from .sicp.protocol import quote


def _screens_by_device(hass: HomeAssistant) -> dict[str, Screen]:
    entries: list[GpoConfigEntry] = hass.config_entries.async_loaded_entries(DOMAIN)
    return {
        screen.device_id: screen
        for entry in entries
        for screen in entry.runtime_data.screens.values()
    }


def screens_of_devices(hass: HomeAssistant, device_ids: list[str]) -> list[Screen]:
    """Return the display for each device, in order, or raise for one that is none."""
    screens = _screens_by_device(hass)
    for device_id in device_ids:
        if device_id not in screens:
            device = dr.async_get(hass).async_get(device_id)
            name = device and (device.name_by_user or device.name)
            raise invalid("not_a_display", name=name or quote(device_id))
    return [screens[device_id] for device_id in device_ids]


def targeted_screens(call: ServiceCall) -> list[Screen]:
    """Return the displays in a call's target. An area or label may hold other things too."""
    hass = call.hass
    target = TargetSelection(call.data)
    selected = async_extract_referenced_entity_ids(hass, target)
    registry = er.async_get(hass)

    def device_of(entity_id: str) -> str:
        entity = registry.async_get(entity_id)
        return (entity and entity.device_id) or entity_id

    named = [*target.device_ids, *map(device_of, selected.referenced)]
    screens_of_devices(hass, named)
    wanted = {*named, *selected.referenced_devices, *map(device_of, selected.indirectly_referenced)}
    screens = [screen for key, screen in _screens_by_device(hass).items() if key in wanted]
    if not screens:
        raise invalid("no_displays")
    return screens


def targeted_screen(call: ServiceCall) -> Screen:
    """Return the one display in a call's target."""
    screen, *others = targeted_screens(call)
    if others:
        raise invalid("one_display_only")
    return screen

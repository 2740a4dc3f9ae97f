"""Finding the displays that an action is meant for."""

from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

from ..const import DOMAIN
from ..coordinator import GpoConfigEntry
from ..errors import invalid
from ..runtime.device import DisplayDevice
from ..sicp.protocol import quote


def _loaded_devices(hass: HomeAssistant) -> dict[str, DisplayDevice]:
    entries: list[GpoConfigEntry] = hass.config_entries.async_loaded_entries(DOMAIN)
    return {
        device.device_id: device
        for entry in entries
        for device in entry.runtime_data.devices.values()
    }


def devices_by_id(hass: HomeAssistant, device_ids: list[str]) -> list[DisplayDevice]:
    """Return the display for each device, in order, or raise for one that is none."""
    devices = _loaded_devices(hass)
    for device_id in device_ids:
        if device_id not in devices:
            device = dr.async_get(hass).async_get(device_id)
            name = device and (device.name_by_user or device.name)
            raise invalid("not_a_display", name=name or quote(device_id))
    return [devices[device_id] for device_id in device_ids]


def targeted_devices(call: ServiceCall) -> list[DisplayDevice]:
    """Return the displays in a call's target. An area or label may hold other things too."""
    hass = call.hass
    target = TargetSelection(call.data)
    selected = async_extract_referenced_entity_ids(hass, target)
    registry = er.async_get(hass)

    def device_of(entity_id: str) -> str:
        entity = registry.async_get(entity_id)
        return (entity and entity.device_id) or entity_id

    named = [*target.device_ids, *map(device_of, selected.referenced)]
    devices_by_id(hass, named)
    wanted = {*named, *selected.referenced_devices, *map(device_of, selected.indirectly_referenced)}
    devices = [device for key, device in _loaded_devices(hass).items() if key in wanted]
    if not devices:
        raise invalid("no_displays")
    return devices


def targeted_device(call: ServiceCall) -> DisplayDevice:
    """Return the one display in a call's target."""
    device, *others = targeted_devices(call)
    if others:
        raise invalid("one_display_only")
    return device

"""The actions that save displays' settings, and put them back."""

from typing import Any

from homeassistant.core import ServiceCall, ServiceResponse

from ..coordinator import GpoConfigEntry
from ..devices.display import DisplayDevice
from ..sicp.display import Display
from ..sicp.protocol import BadValueError
from ..sicp.tasks import back_up, for_each, restore
from ..storage.saved import SavedSettings
from .permissions import async_targets
from .responses import list_response


def _saved(device: DisplayDevice) -> SavedSettings:
    entry: GpoConfigEntry = device.entry
    return entry.runtime_data.saved


def _saved_at(device: DisplayDevice) -> dict[str, Any]:
    return {"saved_at": _saved(device).saved_at(device.id)}


async def async_save_settings(call: ServiceCall) -> ServiceResponse:
    """Keep a copy of each display's settings. One that cannot be read keeps its earlier copy."""
    devices = {device.display: device for device in await async_targets(call)}

    async def read(display: Display) -> dict[str, Any]:
        return await back_up(display, _saved(devices[display]).values(devices[display].id))

    outcome = await for_each(devices, read)
    exports = {devices[display].id: export for display, export in outcome.results.items()}
    for line in {device.entry.runtime_data for device in devices.values()}:
        await line.saved.async_update(exports, line.devices.displays)
    return list_response(call, list(devices.values()), outcome, _saved_at)


async def async_restore_settings(call: ServiceCall) -> ServiceResponse:
    """Write what differs from each display's copy."""
    devices = {device.display: device for device in await async_targets(call)}

    async def write(display: Display) -> dict[str, Any]:
        if (values := _saved(devices[display]).values(devices[display].id)) is None:
            raise BadValueError("no_saved_settings")
        return await restore(display, values, dry_run=call.data["dry_run"], keep=True)

    return list_response(call, list(devices.values()), await for_each(devices, write), _saved_at)

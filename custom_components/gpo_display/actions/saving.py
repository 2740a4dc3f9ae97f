"""The actions that save displays' settings, and put them back."""

from typing import Any

from homeassistant.core import ServiceCall, ServiceResponse

from ..coordinator import GpoConfigEntry
from ..devices.display import DisplayDevice
from ..errors import describe, raise_failures
from ..sicp.display import Display
from ..sicp.protocol import BadValueError
from ..sicp.tasks import Outcome, back_up, for_each, restore
from ..storage.saved import SavedSettings
from .permissions import async_targets


def _saved(device: DisplayDevice) -> SavedSettings:
    entry: GpoConfigEntry = device.entry
    return entry.runtime_data.saved


def _answer(
    call: ServiceCall, devices: list[DisplayDevice], outcome: Outcome[dict[str, Any]]
) -> ServiceResponse:
    """Report each failure in the response or, where nobody would see that, as an error."""
    if not call.return_response:
        raise_failures(devices, outcome)
    reports: list[Any] = []
    for device in devices:
        report = {
            "name": device.name,
            "device_id": device.device_id,
            "saved_at": _saved(device).saved_at(device.id),
        }
        error = outcome.failures.get(device.display)
        reports.append(
            report
            | ({"error": describe(error, device)} if error else outcome.results[device.display])
        )
    return {"displays": reports}


async def async_save_settings(call: ServiceCall) -> ServiceResponse:
    """Keep a copy of each display's settings. One that cannot be read keeps its earlier copy."""
    devices = {device.display: device for device in await async_targets(call)}

    async def read(display: Display) -> dict[str, Any]:
        return await back_up(display, _saved(devices[display]).values(devices[display].id))

    outcome = await for_each(devices, read)
    exports = {devices[display].id: export for display, export in outcome.results.items()}
    for line in {device.entry.runtime_data for device in devices.values()}:
        await line.saved.async_update(exports, line.devices.displays)
    return _answer(call, list(devices.values()), outcome)


async def async_restore_settings(call: ServiceCall) -> ServiceResponse:
    """Write what differs from each display's copy."""
    devices = {device.display: device for device in await async_targets(call)}

    async def write(display: Display) -> dict[str, Any]:
        if (values := _saved(devices[display]).values(devices[display].id)) is None:
            raise BadValueError("no_saved_settings")
        return await restore(display, values, dry_run=call.data["dry_run"], keep=True)

    return _answer(call, list(devices.values()), await for_each(devices, write))

"""The actions that save displays' settings, and put them back."""

from typing import Any
from zlib import crc32

from homeassistant.components import persistent_notification
from homeassistant.core import ServiceCall, ServiceResponse

from ..const import DOMAIN
from ..coordinator import GpoConfigEntry
from ..devices.display import DisplayDevice
from ..errors import describe, failure_of, raise_failures
from ..sicp.display import Display
from ..sicp.protocol import BadValueError
from ..sicp.tasks import Outcome, back_up, for_each, restore
from ..storage.saved import SavedSettings
from ..texts import escape, text
from .permissions import async_targets


def _saved(device: DisplayDevice) -> SavedSettings:
    entry: GpoConfigEntry = device.entry
    return entry.runtime_data.saved


def _notify(call: ServiceCall, devices: list[DisplayDevice], outcome: Outcome[Any]) -> None:
    """Show a failure in a notification, as a call that responds counts as having worked."""
    which = crc32("".join(sorted(device.id for device in devices)).encode())
    notification_id = f"{DOMAIN}_{call.service}_{which}"
    if error := failure_of(devices, outcome):
        title = text(f"common.{call.service}_failed")
        persistent_notification.async_create(call.hass, escape(str(error)), title, notification_id)
    else:
        persistent_notification.async_dismiss(call.hass, notification_id)


def _answer(
    call: ServiceCall, devices: list[DisplayDevice], outcome: Outcome[dict[str, Any]]
) -> ServiceResponse:
    """Raise for a failure or, if the caller wants a response, put the failure into that."""
    if not call.return_response:
        raise_failures(devices, outcome)
    _notify(call, devices, outcome)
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

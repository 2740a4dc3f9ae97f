"""The response of an action that reports on each display, also on those that failed."""

from collections.abc import Callable
from typing import Any
from zlib import crc32

from homeassistant.components import persistent_notification
from homeassistant.core import ServiceCall, ServiceResponse

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..devices.targets import devices_watched_by
from ..errors import describe, failure_of, raise_failures
from ..sicp.tasks import Outcome
from ..texts import escape, text

type _Report = dict[str, Any]


def list_response(
    call: ServiceCall,
    devices: list[DisplayDevice],
    outcome: Outcome[_Report],
    more: Callable[[DisplayDevice], _Report] = lambda _: {},
) -> ServiceResponse:
    """List each display's result or error. A caller that wants no response gets an exception."""
    if not call.return_response:
        raise_failures(devices, outcome)
    notify(call, devices, failure_of(devices, outcome))
    reports: list[Any] = []
    for device in devices:
        error = outcome.failures.get(device.display)
        result = {"error": describe(error, device)} if error else outcome.results[device.display]
        reports.append({"name": device.name, "device_id": device.device_id} | more(device) | result)
    return {"displays": reports} | skipped_in(call, devices)


def skipped_in(call: ServiceCall, served: list[DisplayDevice]) -> dict[str, Any]:
    """Return the part of a response that lists the displays left out for being out of service."""
    if not any(device.is_out_of_service for device in active_devices(call.hass).values()):
        return {}
    skipped = [
        {"name": device.name, "device_id": device.device_id}
        for device in devices_watched_by(call.hass, call.data)
        if device.is_out_of_service and device not in served
    ]
    return {"out_of_service": skipped} if skipped else {}


def single_or_list_response(
    call: ServiceCall, devices: list[DisplayDevice], outcome: Outcome[_Report]
) -> ServiceResponse:
    """Do as `list_response`, but for a single display, return just its result or raise."""
    if len(devices) > 1 or skipped_in(call, devices):
        return list_response(call, devices, outcome)
    raise_failures(devices, outcome)
    return outcome.results[devices[0].display]


def notify(call: ServiceCall, devices: list[DisplayDevice], error: Exception | None) -> None:
    """Show a failure in a notification, as a call that responds counts as having worked."""
    which = crc32("".join(sorted(device.id for device in devices)).encode())
    notification_id = f"{DOMAIN}_{call.service}_{which}"
    if error:
        title = text(f"common.{call.service}_failed")
        persistent_notification.async_create(call.hass, escape(str(error)), title, notification_id)
    else:
        persistent_notification.async_dismiss(call.hass, notification_id)

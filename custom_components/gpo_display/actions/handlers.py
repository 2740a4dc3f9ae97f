"""The integration's actions. Values are checked by the library, whose errors are translated."""

from collections.abc import Awaitable, Callable
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service, verify_domain_control
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN, LOGGER
from ..errors import invalid, raise_failures, translated
from ..runtime.device import DisplayDevice
from ..sicp.display import Display
from ..sicp.tasks import (
    Outcome,
    Schedule,
    apply_settings,
    export_settings,
    for_each,
    parse_settings,
    raw_request,
    send_raw,
    set_schedule,
    set_video_wall,
)
from .targets import devices_by_id, targeted_device, targeted_devices

_SCHEDULE_FIELDS: Final = ("on_time", "off_time", "repeat", "source", "volume")

_WALL_SCHEMA: Final = vol.Schema(
    {
        vol.Required("displays"): vol.All(cv.ensure_list, [cv.string]),
        vol.Required("columns"): cv.match_all,
        vol.Optional("edge_horizontal"): cv.match_all,
        vol.Optional("edge_vertical"): cv.match_all,
    }
)
_COMMAND_FIELDS: Final[VolDictType] = {
    vol.Required("code"): cv.string,
    vol.Optional("mode", default="read"): vol.All(vol.Lower, vol.In(("read", "write"))),
    vol.Optional("data"): cv.match_all,
    vol.Optional("data_hex"): cv.match_all,
}


def _with_target(fields: VolDictType) -> vol.Schema:
    return vol.Schema({**cv.ENTITY_SERVICE_FIELDS, **fields})


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    schedule_schema = _with_target({vol.Optional(name): cv.match_all for name in _SCHEDULE_FIELDS})
    apply_schema = _with_target({vol.Required("settings"): cv.match_all})
    for name, handler, schema, response in (
        ("set_video_wall", _set_video_wall, _WALL_SCHEMA, SupportsResponse.NONE),
        ("set_schedule", _set_schedule, schedule_schema, SupportsResponse.OPTIONAL),
        ("export_settings", _export_settings, _with_target({}), SupportsResponse.ONLY),
        ("apply_settings", _apply_settings, apply_schema, SupportsResponse.OPTIONAL),
    ):
        hass.services.async_register(
            DOMAIN, name, verify_domain_control(DOMAIN)(handler), schema, response
        )
    async_register_admin_service(
        hass,
        DOMAIN,
        "send_command",
        _send_command,
        _with_target(_COMMAND_FIELDS),
        SupportsResponse.OPTIONAL,
    )


def _raise_failures(devices: list[DisplayDevice], outcome: Outcome[Any]) -> None:
    failures = outcome.failures
    raise_failures([(s.name, failures[s.display]) for s in devices if s.display in failures])


async def _write_each(
    call: ServiceCall, write: Callable[[Display], Awaitable[dict[str, Any]]]
) -> ServiceResponse:
    """Write to every targeted display, and say what each took and skipped."""
    devices = targeted_devices(call)
    outcome = await for_each((device.display for device in devices), write)
    reports: list[Any] = [
        {"name": device.name, "device_id": device.device_id, **outcome.results[device.display]}
        for device in devices
        if device.display in outcome.results
    ]
    skipped = {report["name"]: report["skipped"] for report in reports if report["skipped"]}
    if skipped and (outcome.failures or not call.return_response):
        LOGGER.warning("%s skipped settings: %s", call.service, skipped)
    _raise_failures(devices, outcome)
    return {"displays": reports}


async def _set_video_wall(call: ServiceCall) -> ServiceResponse:
    devices = devices_by_id(call.hass, call.data["displays"])
    with translated(call.service):
        outcome = await set_video_wall(
            [device.display for device in devices],
            call.data["columns"],
            call.data.get("edge_horizontal"),
            call.data.get("edge_vertical"),
        )
    _raise_failures(devices, outcome)
    return None


async def _set_schedule(call: ServiceCall) -> ServiceResponse:
    with translated(call.service):
        schedule = Schedule.parse(**{f: call.data[f] for f in _SCHEDULE_FIELDS if f in call.data})
    return await _write_each(call, lambda display: set_schedule(display, schedule))


async def _export_settings(call: ServiceCall) -> ServiceResponse:
    device = targeted_device(call)
    with translated(device.name):
        return await export_settings(device.display)


async def _apply_settings(call: ServiceCall) -> ServiceResponse:
    with translated(call.service):
        values = parse_settings(call.data["settings"])
    return await _write_each(call, lambda display: apply_settings(display, values))


async def _send_command(call: ServiceCall) -> ServiceResponse:
    device = targeted_device(call)
    # YAML reads a bare 0700 as 448, so a number cannot be trusted to be what was typed.
    if not all(isinstance(call.data.get(field, ""), str) for field in ("data", "data_hex")):
        raise invalid("data_not_text")
    with translated(device.name):
        request = raw_request(
            device.display.address,
            call.data["code"],
            write=call.data["mode"] == "write",
            text=call.data.get("data"),
            hexed=call.data.get("data_hex"),
        )
        return {**await send_raw(device.display, request)}

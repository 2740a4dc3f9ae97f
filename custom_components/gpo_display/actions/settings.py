"""The actions that read and write settings: timers, export, apply and raw commands."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Final
from zlib import crc32

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.components import persistent_notification
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers.target import TargetSelection
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..devices.deeds import Act, report_deed
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..devices.targets import devices_by_id, named_devices
from ..errors import invalid, raise_failures, translated
from ..options import keep_clocks
from ..plan.controller import controller_of
from ..sicp.display import Display, Values
from ..sicp.protocol import AUTO, Choice, NoAnswerError, NotConnectedError, plain
from ..sicp.protocol import commands as c
from ..sicp.tasks import (
    TIMERS,
    Outcome,
    Schedule,
    apply_settings,
    export_settings,
    for_each,
    parse_settings,
    raw_request,
    send_raw,
    set_schedule,
    settings_to_copy,
    sync_clock,
    translate,
)
from ..texts import first_few, listing, text
from .permissions import async_ordinary_user, async_require, async_targets, withheld_settings
from .responses import list_response, single_or_list_response
from .saving import async_save_values

SCHEDULE_FIELDS: Final = ("on_time", "off_time", "repeat", "source", "volume")
_MODES: Final = Choice({"read": b"R", "write": b"W"})


def _name_of(call: ServiceCall) -> str:
    return text(f"services.{call.service}.name")


def _respond(
    call: ServiceCall,
    devices: list[DisplayDevice],
    outcome: Outcome[dict[str, Any]],
    kept: Mapping[Display, dict[str, Any]] = MappingProxyType({}),
) -> ServiceResponse:
    """Say what each display took and skipped. `kept` has the reports of those that are away."""
    reports = {**outcome.results, **kept}
    own = ((device.name, reports.get(device.display, {}).get("skipped")) for device in devices)
    skipped = [f"{name} {settings}" for name, settings in own if settings]
    if skipped and not call.return_response:
        LOGGER.warning("%s skipped settings: %s", call.service, first_few(skipped))
    if not reports:
        raise_failures(devices, outcome)
    return list_response(call, devices, outcome, lambda device: kept.get(device.display, {}))


async def async_set_schedule(call: ServiceCall) -> ServiceResponse:
    """Set each display's own timers."""
    with translated(_name_of(call)):
        schedule = Schedule.parse(**{f: call.data[f] for f in SCHEDULE_FIELDS if f in call.data})
    devices, daily = await async_targets(call), list[Display]()
    named = named_devices(call.hass, TargetSelection(call.data))
    came_along = {device.display for device in devices if device.device_id not in named}
    may_set_clock = {d.display for d in devices if keep_clocks(d.entry.options) is not False}

    async def write(display: Display) -> dict[str, Any]:
        if display in came_along and display.family is not AUTO and not display.has(c.ON_TIME):
            skipped = dict.fromkeys((c.ON_TIME.key, c.OFF_TIME.key), "not_supported")
            return {"applied": {}, "skipped": skipped, "pending": {}}
        report = await set_schedule(display, schedule, keep=True)
        if report["skipped"].keys() & {repeat.key for _, repeat in TIMERS}:
            daily.append(display)
        if display in may_set_clock and display.has(c.CLOCK):
            await sync_clock(display, dt_util.now, keep=True)
        return report

    outcome = await for_each((device.display for device in devices), write)
    _tell_of_daily_timers(call.hass, daily)
    raise_failures(devices, outcome)
    return _respond(call, devices, outcome)


def _tell_of_daily_timers(hass: HomeAssistant, daily: list[Display]) -> None:
    if names := [d.name for d in active_devices(hass).values() if d.display in daily]:
        persistent_notification.async_create(
            hass,
            text("common.daily_timers", displays=listing(names)),
            text("common.daily_timers_title"),
            f"{DOMAIN}_daily_timers_{crc32(''.join(names).encode())}",
        )


async def async_export_settings(call: ServiceCall) -> ServiceResponse:
    """Read each display's settings."""
    devices = await async_targets(call)
    outcome = await for_each((device.display for device in devices), export_settings)
    return single_or_list_response(call, devices, outcome)


async def async_apply_settings(call: ServiceCall) -> ServiceResponse:
    """Write the given settings, or those of another display."""
    if ("settings" in call.data) == ("copy_from" in call.data):
        raise invalid("settings_or_copy")
    model = None
    if "settings" in call.data:
        with translated(_name_of(call)):
            values = parse_settings(call.data["settings"])
    devices, user = await async_targets(call), await async_ordinary_user(call)
    if user and call.data["save"]:
        raise Unauthorized(call.context)  # As for `save_settings`.
    if "copy_from" in call.data:
        (model,) = devices_by_id(call.hass, [call.data["copy_from"]])
        await async_require(call, [model], POLICY_READ)
        with translated(model):
            values = await settings_to_copy(model.display)
        usual = controller_of(model).state.usual
        values = {row: usual.get(row.key, value) for row, value in values.items()}
    withheld = {d.display: withheld_settings(user, d, values) if user else {} for d in devices}
    # A setting that was named is refused. One that only came along with a copy is skipped.
    for entities in () if model else filter(None, withheld.values()):
        raise Unauthorized(
            call.context, entity_id=min(entities.values()), permission=POLICY_CONTROL
        )

    by_display, kept = {device.display: device for device in devices}, {}

    async def write(display: Display) -> dict[str, Any]:
        device = by_display[display]
        claimed = controller_of(device).claimed if model and device is not model else ()
        skipped = {row.key: "held" for row in values if row.key in claimed}
        skipped |= {row.key: "not_permitted" for row in withheld[display]}
        due = {r: v for r, v in values.items() if r.key not in skipped and device is not model}
        try:
            report = await apply_settings(display, due, keep=True)
        except NoAnswerError, NotConnectedError:
            if display.family is not AUTO and (display.power.silences or not display.line.is_open):
                kept[display] = _keep_for_its_return(device, due, skipped)
            raise
        return report | {"skipped": report["skipped"] | skipped}

    outcome = await for_each(by_display, write)
    reports = (outcome.results | kept).items()
    for display in (display for display, one in reports if one["applied"] or one["pending"]):
        report_deed(by_display[display], Act.APPLIED, call.context)
    if call.data["save"]:
        await async_save_values({by_display[d]: r["applied"] | r["pending"] for d, r in reports})
    return _respond(call, devices, outcome, kept)


def _keep_for_its_return(
    device: DisplayDevice, due: Values, skipped: dict[str, str]
) -> dict[str, Any]:
    fitted = translate(device.display, due)
    device.keep_pending(fitted.values)
    pending = {row.key: plain(value) for row, value in fitted.values.items()}
    return {"applied": {}, "skipped": fitted.skipped | skipped, "pending": pending}


async def async_send_command(call: ServiceCall) -> ServiceResponse:
    """Send one raw frame to each display."""
    devices = await async_targets(call)
    # YAML reads a bare 0700 as 448, so a number cannot be trusted to be what was typed.
    if not all(isinstance(call.data.get(field, ""), str) for field in ("data", "data_hex")):
        raise invalid("data_not_text")
    with translated(_name_of(call)):
        requests = {
            device.display: raw_request(
                device.display.address,
                call.data["code"],
                write=_MODES.parse(call.data["mode"], "mode") == "write",
                text=call.data.get("data"),
                hexed=call.data.get("data_hex"),
            )
            for device in devices
        }
    outcome = await for_each(requests, lambda display: send_raw(display, requests[display]))
    return single_or_list_response(call, devices, outcome)

"""The integration's actions. Values are checked by the library, whose errors are translated."""

from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, Final
from zlib import crc32

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.components import persistent_notification
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    async_get_hass,
    callback,
)
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.helpers.target import TargetSelection
from homeassistant.helpers.typing import VolDictType, VolSchemaType

from ..const import DOMAIN, LOGGER
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..devices.targets import devices_by_id, named_devices, with_all_spelled_out
from ..errors import invalid, raise_failures, translated
from ..sicp.display import Display
from ..sicp.protocol import AUTO, Choice
from ..sicp.protocol import commands as c
from ..sicp.tasks import (
    TIMERS,
    Schedule,
    apply_settings,
    export_settings,
    for_each,
    parse_settings,
    raw_request,
    send_raw,
    set_schedule,
    settings_to_copy,
)
from ..texts import first_few, listing, text
from .owners import (
    HOURS_FIELDS,
    OVERRIDE_SCHEMA,
    TAKEOVER_FIELDS,
    async_override_hours,
    async_set_opening_hours,
    async_set_takeover,
)
from .permissions import async_ordinary_user, async_require, async_targets, withheld_settings
from .player import PLAYER_FIELDS, async_restart_player
from .power import POWER_FIELDS, async_set_power
from .report import REPORT_FIELDS, async_get_report
from .responses import single_or_list_response, skipped_in
from .saving import async_restore_settings, async_save_settings
from .walls import async_set_video_wall

type _Handler = Callable[[ServiceCall], Coroutine[Any, Any, ServiceResponse]]

_ALL_DISPLAYS: Final = "all_displays"
_SCHEDULE_FIELDS: Final = ("on_time", "off_time", "repeat", "source", "volume")

_MODES: Final = Choice({"read": b"R", "write": b"W"})
_WALL_SCHEMA: Final = vol.Schema(
    {
        vol.Required("displays"): vol.All(cv.ensure_list, [cv.string]),
        vol.Optional("name"): cv.string,
        vol.Required("columns"): cv.match_all,
        vol.Optional("edge_horizontal"): cv.match_all,
        vol.Optional("edge_vertical"): cv.match_all,
    }
)
_COMMAND_FIELDS: Final[VolDictType] = {
    vol.Required("code"): cv.string,
    vol.Optional("mode", default="read"): cv.match_all,
    vol.Optional("data"): cv.match_all,
    vol.Optional("data_hex"): cv.match_all,
}


def _with_target(fields: VolDictType) -> VolSchemaType:
    """Add the target, and `all_displays`, as a form has no way to give `entity_id: all`."""

    def as_target(data: dict[str, Any]) -> dict[str, Any]:
        if not data.pop(_ALL_DISPLAYS, False):
            return with_all_spelled_out(async_get_hass(), data)
        if TargetSelection(data).has_any_target:
            raise invalid("target_or_all")
        return {**data, ATTR_ENTITY_ID: ENTITY_MATCH_ALL}

    every_field = {**cv.ENTITY_SERVICE_FIELDS, **fields, vol.Optional(_ALL_DISPLAYS): cv.boolean}
    return vol.All(vol.Schema(every_field), as_target)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    schedule_schema = _with_target({vol.Optional(name): cv.match_all for name in _SCHEDULE_FIELDS})
    apply_schema = _with_target(
        {vol.Optional("settings"): cv.match_all, vol.Optional("copy_from"): cv.string}
    )
    restore_schema = _with_target({vol.Optional("dry_run", default=False): cv.boolean})
    for name, handler, schema, response in (
        ("set_video_wall", async_set_video_wall, _WALL_SCHEMA, SupportsResponse.NONE),
        ("override_hours", async_override_hours, OVERRIDE_SCHEMA, SupportsResponse.NONE),
        ("set_power", async_set_power, _with_target(POWER_FIELDS), SupportsResponse.OPTIONAL),
        (
            "restart_player",
            async_restart_player,
            _with_target(PLAYER_FIELDS),
            SupportsResponse.OPTIONAL,
        ),
        ("set_schedule", _set_schedule, schedule_schema, SupportsResponse.OPTIONAL),
        ("export_settings", _export_settings, _with_target({}), SupportsResponse.ONLY),
        ("apply_settings", _apply_settings, apply_schema, SupportsResponse.OPTIONAL),
        ("get_report", async_get_report, _with_target(REPORT_FIELDS), SupportsResponse.ONLY),
        ("restore_settings", async_restore_settings, restore_schema, SupportsResponse.OPTIONAL),
    ):
        hass.services.async_register(DOMAIN, name, handler, schema, response)
    for_administrators: dict[str, tuple[_Handler, VolDictType, SupportsResponse]] = {
        "set_opening_hours": (async_set_opening_hours, HOURS_FIELDS, SupportsResponse.NONE),
        "set_takeover": (async_set_takeover, TAKEOVER_FIELDS, SupportsResponse.NONE),
        "save_settings": (async_save_settings, {}, SupportsResponse.OPTIONAL),
        "send_command": (_send_command, _COMMAND_FIELDS, SupportsResponse.OPTIONAL),
    }
    for name, (action, fields, response) in for_administrators.items():
        async_register_admin_service(hass, DOMAIN, name, action, _with_target(fields), response)


def _name_of(call: ServiceCall) -> str:
    return text(f"services.{call.service}.name")


async def _write_each(
    call: ServiceCall,
    devices: list[DisplayDevice],
    write: Callable[[Display], Awaitable[dict[str, Any]]],
) -> ServiceResponse:
    """Write to every targeted display, and say what each took and skipped."""
    outcome = await for_each((device.display for device in devices), write)
    reports: list[Any] = [
        {"name": device.name, "device_id": device.device_id, **outcome.results[device.display]}
        for device in devices
        if device.display in outcome.results
    ]
    skipped = [f"{one['name']} {one['skipped']}" for one in reports if one["skipped"]]
    if skipped and (outcome.failures or not call.return_response):
        LOGGER.warning("%s skipped settings: %s", call.service, first_few(skipped))
    raise_failures(devices, outcome)
    return {"displays": reports} | skipped_in(call, devices)


async def _set_schedule(call: ServiceCall) -> ServiceResponse:
    with translated(_name_of(call)):
        schedule = Schedule.parse(**{f: call.data[f] for f in _SCHEDULE_FIELDS if f in call.data})
    devices, daily = await async_targets(call), list[Display]()
    named = named_devices(call.hass, TargetSelection(call.data))
    came_along = {device.display for device in devices if device.device_id not in named}

    async def write(display: Display) -> dict[str, Any]:
        if display in came_along and display.family is not AUTO and not display.has(c.ON_TIME):
            skipped = dict.fromkeys((c.ON_TIME.key, c.OFF_TIME.key), "not_supported")
            return {"applied": {}, "skipped": skipped, "pending": {}}
        report = await set_schedule(display, schedule, keep=True)
        if report["skipped"].keys() & {repeat.key for _, repeat in TIMERS}:
            daily.append(display)
        return report

    try:
        return await _write_each(call, devices, write)
    finally:
        _tell_of_daily_timers(call.hass, daily)


def _tell_of_daily_timers(hass: HomeAssistant, daily: list[Display]) -> None:
    if names := [d.name for d in active_devices(hass).values() if d.display in daily]:
        persistent_notification.async_create(
            hass,
            text("common.daily_timers", displays=listing(names)),
            text("common.daily_timers_title"),
            f"{DOMAIN}_daily_timers_{crc32(''.join(names).encode())}",
        )


async def _export_settings(call: ServiceCall) -> ServiceResponse:
    devices = await async_targets(call)
    outcome = await for_each((device.display for device in devices), export_settings)
    return single_or_list_response(call, devices, outcome)


async def _apply_settings(call: ServiceCall) -> ServiceResponse:
    if ("settings" in call.data) == ("copy_from" in call.data):
        raise invalid("settings_or_copy")
    model = None
    if "settings" in call.data:
        with translated(_name_of(call)):
            values = parse_settings(call.data["settings"])
    devices, user = await async_targets(call), await async_ordinary_user(call)
    if "copy_from" in call.data:
        (model,) = devices_by_id(call.hass, [call.data["copy_from"]])
        await async_require(call, [model], POLICY_READ)
        with translated(model):
            values = await settings_to_copy(model.display)
    withheld = {d.display: withheld_settings(user, d, values) if user else {} for d in devices}
    # A setting that was named is refused. One that only came along with a copy is skipped.
    for entities in () if model else filter(None, withheld.values()):
        raise Unauthorized(
            call.context, entity_id=min(entities.values()), permission=POLICY_CONTROL
        )

    async def write(display: Display) -> dict[str, Any]:
        if model and display is model.display:
            return await apply_settings(display, {}, keep=True)
        allowed = {row: value for row, value in values.items() if row not in withheld[display]}
        report = await apply_settings(display, allowed, keep=True)
        report["skipped"] |= {row.key: "not_permitted" for row in withheld[display]}
        return report

    return await _write_each(call, devices, write)


async def _send_command(call: ServiceCall) -> ServiceResponse:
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

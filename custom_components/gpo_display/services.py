"""Registers the integration's actions, with their schemas. The handlers are in `actions/`."""

from collections.abc import Callable, Coroutine
from typing import Any, Final

import voluptuous as vol
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    async_get_hass,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.helpers.target import TargetSelection
from homeassistant.helpers.typing import VolDictType, VolSchemaType

from .actions.attention import SERVICE_FIELDS, SNOOZE_FIELDS, async_set_out_of_service, async_snooze
from .actions.player import PLAYER_FIELDS, async_restart_player
from .actions.power import POWER_FIELDS, async_set_power
from .actions.report import async_get_history, async_get_report
from .actions.rules import (
    HOURS_FIELDS,
    OVERRIDE_SCHEMA,
    TAKEOVER_FIELDS,
    async_override_hours,
    async_set_opening_hours,
    async_set_takeover,
)
from .actions.saving import async_restore_settings, async_save_settings
from .actions.settings import (
    SCHEDULE_FIELDS,
    async_apply_settings,
    async_export_settings,
    async_send_command,
    async_set_schedule,
)
from .actions.walls import async_set_video_wall
from .const import DOMAIN
from .devices.deeds import called_by
from .devices.targets import with_all_spelled_out
from .errors import invalid
from .report.periods import REPORT_FIELDS

type _Handler = Callable[[ServiceCall], Coroutine[Any, Any, ServiceResponse]]

_ALL_DISPLAYS: Final = "all_displays"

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


def _as_its_caller(handler: _Handler) -> _Handler:
    """Have the logbook and the history put what a handler does down to whoever called it."""

    async def serve(call: ServiceCall) -> ServiceResponse:
        with called_by(call.context):
            return await handler(call)

    return serve


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    schedule_schema = _with_target({vol.Optional(name): cv.match_all for name in SCHEDULE_FIELDS})
    apply_schema = _with_target(
        {
            vol.Optional("settings"): cv.match_all,
            vol.Optional("copy_from"): cv.string,
            vol.Optional("save", default=False): cv.boolean,
        }
    )
    limit = vol.All(vol.Coerce(int), vol.Range(min=1))
    history_schema = _with_target({**REPORT_FIELDS, vol.Optional("limit"): limit})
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
        ("set_schedule", async_set_schedule, schedule_schema, SupportsResponse.OPTIONAL),
        ("export_settings", async_export_settings, _with_target({}), SupportsResponse.ONLY),
        ("apply_settings", async_apply_settings, apply_schema, SupportsResponse.OPTIONAL),
        ("get_report", async_get_report, _with_target(REPORT_FIELDS), SupportsResponse.ONLY),
        ("get_history", async_get_history, history_schema, SupportsResponse.ONLY),
        ("snooze", async_snooze, _with_target(SNOOZE_FIELDS), SupportsResponse.NONE),
        (
            "set_out_of_service",
            async_set_out_of_service,
            _with_target(SERVICE_FIELDS),
            SupportsResponse.NONE,
        ),
        ("restore_settings", async_restore_settings, restore_schema, SupportsResponse.OPTIONAL),
    ):
        hass.services.async_register(DOMAIN, name, _as_its_caller(handler), schema, response)
    for_administrators: dict[str, tuple[_Handler, VolDictType, SupportsResponse]] = {
        "set_opening_hours": (async_set_opening_hours, HOURS_FIELDS, SupportsResponse.NONE),
        "set_takeover": (async_set_takeover, TAKEOVER_FIELDS, SupportsResponse.NONE),
        "save_settings": (async_save_settings, {}, SupportsResponse.OPTIONAL),
        "send_command": (async_send_command, _COMMAND_FIELDS, SupportsResponse.OPTIONAL),
    }
    for name, (action, fields, response) in for_administrators.items():
        serve = _as_its_caller(action)
        async_register_admin_service(hass, DOMAIN, name, serve, _with_target(fields), response)

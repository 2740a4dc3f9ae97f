"""The actions that make opening hours and takeovers, update them, or override the hours."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, Final

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import SOURCE_IMPORT, ConfigEntry
from homeassistant.const import CONF_NAME, CONF_TARGET, ENTITY_MATCH_ALL, Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..devices.targets import entities_in, named_devices
from ..errors import invalid
from ..rules.checking import checked_hours, checked_takeover
from ..rules.config import RuleConfig, RuleKind, find_rule, new_rule
from ..rules.hours import OpeningHours
from ..sicp.protocol import quote
from .permissions import async_ordinary_user

_TEXT: Final = vol.Any(None, cv.string)
_ENTITY: Final = vol.Any(None, "", cv.entity_id)
_ENTITIES: Final = vol.All(cv.ensure_list, [cv.entity_id])
HOURS_FIELDS: Final[VolDictType] = {
    vol.Required(CONF_NAME): cv.string,
    vol.Optional("hours"): _ENTITY,
    vol.Optional("source"): _TEXT,
    vol.Optional("backup_source"): _TEXT,
    vol.Optional("undo_changes"): cv.boolean,
    vol.Optional("dim_when_hot"): cv.boolean,
    vol.Optional("also_open_when"): _ENTITIES,
    vol.Optional("only_while"): _ENTITIES,
    vol.Optional("closed_when"): _ENTITIES,
    vol.Optional("presence"): _ENTITIES,
    vol.Optional("presence_minutes"): cv.match_all,
    vol.Optional("brightness_from"): _ENTITY,
    vol.Optional("brightness_min"): cv.match_all,
    vol.Optional("brightness_max"): cv.match_all,
}
TAKEOVER_FIELDS: Final[VolDictType] = {
    vol.Required(CONF_NAME): cv.string,
    vol.Optional("when"): _ENTITY,
    vol.Optional("source"): _TEXT,
    **{vol.Optional(key): cv.match_all for key in ("power", "brightness", "volume", "priority")},
}
_HELD_OPEN: Final = {"open": True, "closed": False, "usual": None}
OVERRIDE_SCHEMA: Final = vol.Schema(
    {
        **cv.ENTITY_SERVICE_FIELDS,
        vol.Required("state"): vol.In(list(_HELD_OPEN)),
        vol.Optional("until"): cv.match_all,
    }
)

type _Check = Callable[[HomeAssistant, str, Mapping[str, Any], ConfigEntry | None], RuleConfig]


async def async_set_opening_hours(call: ServiceCall) -> None:
    """Make the opening hours of that name, or update them."""
    await _async_set(call, RuleKind.OPENING_HOURS, HOURS_FIELDS, checked_hours)


async def async_set_takeover(call: ServiceCall) -> None:
    """Make the takeover of that name, or update it."""
    await _async_set(call, RuleKind.TAKEOVER, TAKEOVER_FIELDS, checked_takeover)


async def _async_set(call: ServiceCall, kind: RuleKind, schema: VolDictType, check: _Check) -> None:
    """In an update, what is not given stays as it is."""
    hass, name = call.hass, call.data[CONF_NAME].strip()
    entry, fields = find_rule(hass, kind, name), {str(key) for key in schema} - {CONF_NAME}
    given: dict[str, Any] = {key: call.data[key] for key in fields & call.data.keys()}
    target = {key: call.data[key] for key in call.data.keys() - fields - {CONF_NAME, "metadata"}}
    if TargetSelection(target).has_any_target:
        given[CONF_TARGET] = target
    elif entry:
        exclude = {key: value for key, value in target.items() if key == "exclude"}
        given[CONF_TARGET] = {**entry.options.get(CONF_TARGET, {}), **exclude}
    else:
        raise invalid("needs_a_target", name=name)
    options = check(hass, name, {**(entry.options if entry else {}), **given}, entry).as_options()
    if entry:
        hass.config_entries.async_update_entry(entry, options=options)
    else:
        await hass.config_entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_IMPORT}, data=new_rule(kind, name, options)
        )


async def async_override_hours(call: ServiceCall) -> None:
    """Hold opening hours open or closed until a time, for any user who may switch them."""
    is_open = _HELD_OPEN[call.data["state"]]
    until = 0.0 if is_open is None else _future_time(call.data.get("until"))
    if not (targets := _targeted_hours(call)):
        raise invalid("no_hours")
    registry, user = er.async_get(call.hass), await async_ordinary_user(call)
    for hours in targets:
        switch = registry.async_get_entity_id(
            Platform.SWITCH, DOMAIN, f"{hours.entry.entry_id}_active"
        )
        if user and not user.permissions.check_entity(switch or "", POLICY_CONTROL):
            raise Unauthorized(call.context, entity_id=switch, permission=POLICY_CONTROL)
        if is_open is not None and not hours.active:
            raise invalid("hours_paused", name=hours.name)
    for hours in targets:
        hours.hold(is_open, until)


def _targeted_hours(call: ServiceCall) -> list[OpeningHours]:
    hass, selection = call.hass, TargetSelection(call.data)
    reached = TargetSelection({"entity_id": list(entities_in(hass, call.data))})
    meant = named_devices(hass, reached) | selection.device_ids
    rules = (entry.runtime_data for entry in hass.config_entries.async_loaded_entries(DOMAIN))
    return [
        hours
        for hours in rules
        if isinstance(hours, OpeningHours)
        and (hours.device_id in meant or ENTITY_MATCH_ALL in selection.entity_ids)
    ]


def _future_time(given: object) -> float:
    """Return a date and time as a timestamp. Without a zone, it is Home Assistant's local time."""
    if given in (None, ""):
        raise invalid("until_missing")
    try:
        moment = given if isinstance(given, datetime) else cv.datetime(given)
        until = dt_util.as_local(moment).timestamp()
    except vol.Invalid, ValueError, OverflowError:
        raise invalid("until_not_a_time", value=quote(given)) from None
    if until <= dt_util.utcnow().timestamp():
        raise invalid("until_is_past", value=f"{dt_util.as_local(moment):%Y-%m-%d %H:%M}")
    return until

"""The action `restart_player`, which the blueprint of that name calls."""

from datetime import timedelta
from typing import Final

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..coordinator import GpoConfigEntry
from ..keepers.plugs import async_plugs
from .permissions import async_ordinary_user, async_targets

PLAYER_FIELDS: Final[VolDictType] = {
    vol.Required("plug"): cv.entity_domain(["switch", "input_boolean"]),
    vol.Optional("at_most_every", default=timedelta(hours=1)): cv.positive_time_period,
}


async def async_restart_player(call: ServiceCall) -> ServiceResponse:
    """Cut a player's plug, and take its displays off their backup source."""
    plug, devices = call.data["plug"], await async_targets(call)
    user = await async_ordinary_user(call)
    if user and not user.permissions.check_entity(plug, POLICY_CONTROL):
        raise Unauthorized(call.context, entity_id=plug, permission=POLICY_CONTROL)
    plugs, pause = await async_plugs(call.hass), call.data["at_most_every"].total_seconds()
    if not (devices and await plugs.async_restart(plug, pause, call.context)):
        return {"restarted": False}
    for device in devices:
        entry: GpoConfigEntry = device.entry
        entry.runtime_data.plans.leave_backup(device)
    return {"restarted": True}

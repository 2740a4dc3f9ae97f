"""The actions for a fault that is known: `snooze` and `set_out_of_service`."""

from datetime import timedelta
from typing import Final

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.core import ServiceCall
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..devices.targets import targeted_devices
from ..errors import invalid
from ..health.incidents import Incidents
from ..health.watch import Watch
from ..plan.controller import controller_of
from .permissions import async_ordinary_user, async_permitted

_LONGEST_SNOOZE: Final = timedelta(days=365)
_LONGEST_NOTE: Final = 200
SNOOZE_FIELDS: Final[VolDictType] = {
    vol.Optional("duration", default=timedelta(hours=4)): cv.positive_time_period
}
SERVICE_FIELDS: Final[VolDictType] = {
    vol.Optional("out_of_service", default=True): cv.boolean,
    vol.Optional("note"): cv.string,
}


async def async_snooze(call: ServiceCall) -> None:
    """Stop the reminders of the problems that a target has now."""
    if (duration := call.data["duration"]) > _LONGEST_SNOOZE:
        raise invalid("snooze_too_long", days=str(_LONGEST_SNOOZE.days))
    devices = await async_permitted(call, targeted_devices(call))
    keys = Watch(call.hass, {"device_id": [device.device_id for device in devices]}, ()).devices()
    had_any = (await Incidents.async_of(call.hass)).snooze(keys, duration.total_seconds())
    if duration and not had_any:
        raise invalid("nothing_to_snooze")
    for entry in {device.entry for device in devices}:
        entry.runtime_data.health.on_change.notify()


async def async_set_out_of_service(call: ServiceCall) -> None:
    """Do as each display's switch does, with a note."""
    note = " ".join(call.data["note"].split()) if "note" in call.data else None
    if note and (len(note) > _LONGEST_NOTE or not note.isprintable()):
        raise invalid("bad_note", most=str(_LONGEST_NOTE))
    devices, user = (
        await async_permitted(call, targeted_devices(call)),
        await async_ordinary_user(call),
    )
    for switch in (device.entity_id("switch", "out_of_service") or "" for device in devices):
        if user and not user.permissions.check_entity(switch, POLICY_CONTROL):
            raise Unauthorized(call.context, entity_id=switch, permission=POLICY_CONTROL)
    for device in devices:
        controller_of(device).set_out_of_service(call.data["out_of_service"], call.context, note)

"""The action `set_power`, which also tries the displays whose player is unavailable."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.target import TargetSelection
from homeassistant.helpers.typing import VolDictType

from ..devices.display import DisplayDevice
from ..devices.registry import in_service
from ..devices.targets import devices_watched_by, named_devices, unloaded_displays_in
from ..errors import About, describe, joined, translated
from ..sicp.display import Display
from ..sicp.protocol import NoAnswerError, NotConnectedError, SicpError
from ..sicp.protocol import commands as c
from ..sicp.tasks import for_each
from ..texts import text
from .permissions import async_permitted, async_targets
from .responses import notify, skipped_in

POWER_FIELDS: Final[VolDictType] = {vol.Required("power"): cv.match_all}


async def async_set_power(call: ServiceCall) -> ServiceResponse:
    """Try every display of the target, and report each one that was not reached."""
    with translated(text("services.set_power.name")):
        power = c.POWER.parse(call.data["power"])
    unloaded = unloaded_displays_in(call.hass, call.data)
    devices = await (_async_loaded_targets(call) if unloaded else async_targets(call))

    async def switch(display: Display) -> None:
        await display.want({c.POWER: power}, as_group=len(devices) > 1)
        if display.power.missing:  # It was off when it was last heard, and may not be any more.
            raise NoAnswerError("no_answer", code=c.POWER.write)

    outcome = await for_each((device.display for device in devices), switch)
    results: dict[str, tuple[About, SicpError | None]] = {
        **{device.device_id: (device, outcome.failures.get(device.display)) for device in devices},
        **{key: (name, NotConnectedError("line_not_loaded")) for key, name in unloaded.items()},
    }
    error = joined([(about, one) for about, one in results.values() if one], names_all=True)
    if error and not call.return_response:
        raise error
    notify(call, devices, error)
    reports: list[Any] = [
        {"name": about if isinstance(about, str) else about.name, "device_id": device_id}
        | ({"error": describe(failure, about)} if failure else {"power": power})
        for device_id, (about, failure) in results.items()
    ]
    return {"displays": reports} | skipped_in(call, devices)


async def _async_loaded_targets(call: ServiceCall) -> list[DisplayDevice]:
    """Do as `async_targets`, which would refuse the whole call for a line that is not loaded."""
    devices = await async_permitted(call, devices_watched_by(call.hass, call.data))
    return in_service(devices, call.context, named_devices(call.hass, TargetSelection(call.data)))

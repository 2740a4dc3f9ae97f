"""Leaves the displays that are out of service out of a call for many, and says so."""

from collections.abc import Container, Iterable
from typing import Final

from homeassistant.core import Context

from ..const import DOMAIN
from .display import DisplayDevice

EVENT_SKIPPED: Final = f"{DOMAIN}_skipped"


def in_service(
    devices: Iterable[DisplayDevice], context: Context | None, named: Container[str] = ()
) -> list[DisplayDevice]:
    """Return the displays to act on. Each other one gets an entry in the logbook.

    A display that is out of service is still acted on if its device ID is among the `named`.
    """
    kept = []
    for device in devices:
        if device.is_out_of_service and device.device_id not in named:
            data = {
                "name": device.name,
                "entity_id": device.player_id,
                "device_id": device.device_id,
            }
            device.hass.bus.async_fire(EVENT_SKIPPED, data, context=context)
        else:
            kept.append(device)
    return kept

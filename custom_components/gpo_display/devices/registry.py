"""Finds the displays of all loaded lines, for features that span lines, such as walls and rules."""

from collections.abc import Container, Iterable, Sequence
from typing import Final, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from .display import DisplayDevice
from .subentry import SubentryDevice

EVENT_SKIPPED: Final = f"{DOMAIN}_skipped"


class LoadedLine(Protocol):
    """The part of a `LineDevice` that other lines may use."""

    entry: ConfigEntry
    device_id: str

    @property
    def active(self) -> list[DisplayDevice]: ...

    @property
    def in_use(self) -> Sequence[SubentryDevice]: ...

    def find(self, subentry_id: str) -> SubentryDevice | None: ...


SIGNAL_DISPLAYS_CHANGED: Final[SignalType[()]] = SignalType(f"{DOMAIN}_displays_changed")
_KEY: HassKey[list[LoadedLine]] = HassKey(f"{DOMAIN}_lines")


def loaded_lines(hass: HomeAssistant) -> list[LoadedLine]:
    """Return each line, from its start until its shutdown."""
    return hass.data.setdefault(_KEY, [])


def device_in_use(hass: HomeAssistant, device_id: str) -> SubentryDevice | None:
    """Return the display or the wall that a device is, if it is enabled and its line is loaded."""
    device = dr.async_get(hass).async_get(device_id)
    keys = [key for domain, key in device.identifiers if domain == DOMAIN] if device else []
    found = (line.find(key) for key in keys for line in loaded_lines(hass))
    return next(filter(None, found), None)


def active_devices(hass: HomeAssistant) -> dict[str, DisplayDevice]:
    """Return every display that can be written to, by device ID."""
    return {device.device_id: device for line in loaded_lines(hass) for device in line.active}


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

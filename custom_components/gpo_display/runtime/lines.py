"""The lines that are running, for whatever spans them."""

from typing import TYPE_CHECKING, Final

from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from .device import DisplayDevice

if TYPE_CHECKING:
    from ..coordinator import LineCoordinator

SIGNAL_DISPLAYS_CHANGED: Final[SignalType[()]] = SignalType(f"{DOMAIN}_displays_changed")
_KEY: HassKey[list[LineCoordinator]] = HassKey(f"{DOMAIN}_lines")


def loaded_lines(hass: HomeAssistant) -> list[LineCoordinator]:
    """Return the coordinator of each line, from its start until its shutdown."""
    return hass.data.setdefault(_KEY, [])


def active_devices(hass: HomeAssistant) -> dict[str, DisplayDevice]:
    """Return every display that can be written to, by device ID."""
    return {device.device_id: device for line in loaded_lines(hass) for device in line.active}

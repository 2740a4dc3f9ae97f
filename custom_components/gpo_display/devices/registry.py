"""The list of loaded lines, for features that span lines, such as walls and opening hours."""

from collections.abc import Sequence
from typing import Final, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from .display import DisplayDevice
from .subentry import SubentryDevice


class LoadedLine(Protocol):
    """The part of a `LineDevice` that other lines may use."""

    entry: ConfigEntry
    device_id: str

    @property
    def active(self) -> list[DisplayDevice]: ...

    @property
    def in_use(self) -> Sequence[SubentryDevice]: ...


SIGNAL_DISPLAYS_CHANGED: Final[SignalType[()]] = SignalType(f"{DOMAIN}_displays_changed")
_KEY: HassKey[list[LoadedLine]] = HassKey(f"{DOMAIN}_lines")


def loaded_lines(hass: HomeAssistant) -> list[LoadedLine]:
    """Return each line, from its start until its shutdown."""
    return hass.data.setdefault(_KEY, [])


def active_devices(hass: HomeAssistant) -> dict[str, DisplayDevice]:
    """Return every display that can be written to, by device ID."""
    return {device.device_id: device for line in loaded_lines(hass) for device in line.active}

"""What Home Assistant itself spends on a line's entities and devices.

The integration in `bare/` makes as many of each, enabled or not, on the same platforms.
"""

import shutil
from collections import defaultdict
from pathlib import Path
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..inside import new_entry

_DOMAIN: Final = "bare"
_PLATFORMS: Final = (
    "binary_sensor", "button", "media_player", "number", "remote", "select", "sensor", "switch",
    "time",
)  # fmt: skip

type Shape = list[dict[str, str]]
"""For each device, by platform: a + for each enabled entity, and a - for each disabled one."""


def shape_of(hass: HomeAssistant, entry: ConfigEntry) -> Shape:
    """Return the devices and entities that a config entry has."""
    devices: defaultdict[str | None, dict[str, str]] = defaultdict(dict)
    for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id):
        marks = devices[entity.device_id]
        marks[entity.domain] = marks.get(entity.domain, "") + ("-" if entity.disabled else "+")
    return list(devices.values())


def bare_entry(shape: Shape) -> ConfigEntry[Any]:
    """Return a config entry of this shape, which has yet to be added."""
    return new_entry(_DOMAIN, "Bare", {"platforms": _PLATFORMS}, dict(enumerate(shape, 1)))


def install_baseline(folder: Path) -> None:
    """Put the integration into a configuration folder."""
    installed = folder / "custom_components" / _DOMAIN
    shutil.copytree(Path(__file__).with_name(_DOMAIN), installed)
    for platform in _PLATFORMS:
        (installed / f"{platform}.py").symlink_to("entities.py")

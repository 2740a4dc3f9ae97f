"""Building a video wall, for the action and for the wall's own form."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er

from ..const import CONF_COLUMNS, CONF_EDGES, CONF_MEMBERS, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.targets import devices_by_id, with_lines_expanded
from ..devices.wall import find_wall
from ..errors import invalid, raise_failures, shown_error, translated
from ..sicp.protocol import BadValueError
from ..sicp.protocol import commands as c
from ..sicp.tasks import check_wall, is_usable_name, set_video_wall
from ..texts import text
from .permissions import async_ordinary_user, async_require


@dataclass(frozen=True)
class Layout:
    """A checked wall layout: its displays in reading order, and what to store for it."""

    devices: list[DisplayDevice]
    data: dict[str, Any]
    """What its subentry holds."""

    @classmethod
    def checked(cls, hass: HomeAssistant, given: Mapping[str, Any]) -> Layout:
        """Read the action's fields, or raise a translated error."""
        devices = devices_by_id(hass, with_lines_expanded(hass, given["displays"]))
        for device in devices:
            if not device.display.has(c.WALL_POSITION):
                raise shown_error(
                    BadValueError(
                        "wall_family",
                        family=device.display.family.key,
                        set_id=device.display.set_id,
                    ),
                    device,
                )
        with translated(text("services.set_video_wall.name")):
            shared = check_wall(
                [device.display for device in devices],
                given[CONF_COLUMNS],
                *map(given.get, CONF_EDGES),
            )
        edges = {
            name: shared[row] for name in CONF_EDGES if (row := c.ROWS[f"wall_{name}"]) in shared
        }
        return cls(
            devices,
            {
                CONF_MEMBERS: [device.id for device in devices],
                CONF_COLUMNS: shared[c.WALL_COLUMNS],
                **edges,
            },
        )

    def enable_switches(self, hass: HomeAssistant) -> None:
        """Enable each display's wall switch, unless the user disabled it."""
        registry = er.async_get(hass)
        for device in self.devices:
            switch = registry.async_get(device.entity_id("switch", c.VIDEO_WALL.key) or "")
            if switch and switch.disabled_by is er.RegistryEntryDisabler.INTEGRATION:
                registry.async_update_entity(switch.entity_id, disabled_by=None)

    async def async_write(self, hass: HomeAssistant, *, as_administrator: bool = True) -> None:
        """Tell each display its place, and raise an error that names those that failed."""
        displays = [device.display for device in self.devices]
        horizontal, vertical = map(self.data.get, CONF_EDGES)
        outcome = await set_video_wall(
            displays, self.data[CONF_COLUMNS], horizontal, vertical, keep=True
        )
        if as_administrator:
            self.enable_switches(hass)
        raise_failures(self.devices, outcome)


async def async_set_video_wall(call: ServiceCall) -> ServiceResponse:
    """Make displays a wall and, given a name, make or update the device of that name."""
    hass, layout = call.hass, Layout.checked(call.hass, call.data)
    await async_require(call, layout.devices)
    ordinary_user = await async_ordinary_user(call)
    if CONF_NAME in call.data:
        if ordinary_user:
            raise Unauthorized(call.context)
        if not is_usable_name(name := call.data[CONF_NAME].strip()):
            raise invalid("invalid_name")
        if found := find_wall(hass, name):
            edges = {key: found[1].data[key] for key in CONF_EDGES if key in found[1].data}
            layout = replace(layout, data=edges | layout.data)
            hass.config_entries.async_update_subentry(*found, data=layout.data)
        else:
            wall = ConfigSubentry(
                data=MappingProxyType(layout.data),
                subentry_type=SUBENTRY_WALL,
                title=name,
                unique_id=None,
            )
            hass.config_entries.async_add_subentry(layout.devices[0].entry, wall)
    await layout.async_write(hass, as_administrator=not ordinary_user)
    return None

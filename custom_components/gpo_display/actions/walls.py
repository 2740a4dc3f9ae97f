"""Building a video wall, for the action and for the wall's own form."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er

from ..const import CONF_COLUMNS, CONF_EDGES, CONF_MEMBERS, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..devices.targets import devices_by_id, with_lines_expanded
from ..errors import invalid, shown_error, translated
from ..sicp.protocol import BadValueError
from ..sicp.protocol import commands as c
from ..sicp.tasks import check_wall, is_usable_name
from ..texts import text
from ..walls.device import find_wall
from ..walls.layout import Layout, async_separate
from .permissions import async_ordinary_user, async_require


class NewWall(NamedTuple):
    """A checked layout, and its displays in reading order."""

    devices: list[DisplayDevice]
    data: dict[str, Any]
    """What its subentry will hold."""

    @classmethod
    def checked(cls, hass: HomeAssistant, given: Mapping[str, Any]) -> NewWall:
        """Read the action's fields, or raise a translated error."""
        devices = devices_by_id(hass, with_lines_expanded(hass, given["displays"]))
        for device in devices:
            if not (display := device.display).has(c.WALL_POSITION):
                error = BadValueError(
                    "wall_family", family=display.family.key, set_id=display.set_id
                )
                raise shown_error(error, device)
        with translated(text("services.set_video_wall.name")):
            displays = [device.display for device in devices]
            shared = check_wall(displays, given[CONF_COLUMNS], *map(given.get, CONF_EDGES))
        edges = {
            name: shared[row] for name in CONF_EDGES if (row := c.ROWS[f"wall_{name}"]) in shared
        }
        members = [device.id for device in devices]
        return cls(devices, {CONF_MEMBERS: members, CONF_COLUMNS: shared[c.WALL_COLUMNS], **edges})

    def enable_switches(self, hass: HomeAssistant) -> None:
        """Enable each display's wall switch, unless the user disabled it."""
        registry = er.async_get(hass)
        for device in self.devices:
            switch = registry.async_get(device.entity_id("switch", c.VIDEO_WALL.key) or "")
            if switch and switch.disabled_by is er.RegistryEntryDisabler.INTEGRATION:
                registry.async_update_entity(switch.entity_id, disabled_by=None)

    async def async_write(
        self, hass: HomeAssistant, name: str | None, replaced: ConfigSubentry | None
    ) -> None:
        """Give each display its place, or raise. Those that the wall no longer has leave it."""
        dropped = {*replaced.data[CONF_MEMBERS]} - {*self.data[CONF_MEMBERS]} if replaced else ()
        leaving = [
            device
            for device in active_devices(hass).values()
            if replaced and device.id in dropped and Layout(replaced.data).holds(device)
        ]
        await Layout(self.data).async_write_whole(self.devices, name)
        await async_separate(leaving)  # One that fails becomes a repair issue.


async def async_set_video_wall(call: ServiceCall) -> ServiceResponse:
    """Make displays a wall and, given a name, make or update the device of that name."""
    hass, new = call.hass, NewWall.checked(call.hass, call.data)
    await async_require(call, new.devices)
    ordinary_user = await async_ordinary_user(call)
    if CONF_NAME not in call.data:
        await new.async_write(hass, None, None)
    elif ordinary_user:
        raise Unauthorized(call.context)
    else:
        await _async_keep(hass, call.data[CONF_NAME].strip(), new)
    if not ordinary_user:
        new.enable_switches(hass)
    return None


async def _async_keep(hass: HomeAssistant, name: str, new: NewWall) -> None:
    if not is_usable_name(name):
        raise invalid("invalid_name")
    if found := find_wall(hass, name):
        edges = {key: found[1].data[key] for key in CONF_EDGES if key in found[1].data}
        new = new._replace(data=edges | new.data)
    await new.async_write(hass, name, found[1] if found else None)
    # Another call may have made or deleted it meanwhile.
    if found := find_wall(hass, name):
        hass.config_entries.async_update_subentry(*found, data=new.data)
    else:
        data = MappingProxyType(new.data)
        wall = ConfigSubentry(data=data, subentry_type=SUBENTRY_WALL, title=name, unique_id=None)
        hass.config_entries.async_add_subentry(new.devices[0].entry, wall)

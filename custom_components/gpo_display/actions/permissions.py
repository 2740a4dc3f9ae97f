"""Checks what the user behind a call may do. An automation has no user, and may do everything."""

from collections.abc import Iterable
from typing import Any, Final

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import ENTITY_MATCH_ALL
from homeassistant.core import ServiceCall
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection

from ..devices.display import DisplayDevice
from ..devices.registry import in_service
from ..devices.targets import named_devices, targeted_devices
from ..sicp.protocol import Command

_SETTING_PLATFORMS: Final = ("number", "select", "switch", "time")


async def async_ordinary_user(call: ServiceCall) -> User | None:
    """Return the user behind a call, unless that is nobody or an administrator."""
    if not call.context.user_id:
        return None
    if (user := await call.hass.auth.async_get_user(call.context.user_id)) is None:
        raise UnknownUser(context=call.context)
    return None if user.is_admin else user


def _player(device: DisplayDevice) -> str:
    return device.player_id or device.id


async def async_require(
    call: ServiceCall, devices: Iterable[DisplayDevice], policy: str = POLICY_CONTROL
) -> None:
    """Raise unless the user may use each display's player."""
    if user := await async_ordinary_user(call):
        for player in map(_player, devices):
            if not user.permissions.check_entity(player, policy):
                raise Unauthorized(call.context, entity_id=player, permission=policy)


async def async_permitted(
    call: ServiceCall, devices: list[DisplayDevice], policy: str = POLICY_CONTROL
) -> list[DisplayDevice]:
    """Check the displays of a target. As in Home Assistant, "all" means all that are permitted."""
    target, user = TargetSelection(call.data), await async_ordinary_user(call)
    if user and (ENTITY_MATCH_ALL in target.entity_ids or not target.has_any_target):
        devices = [
            device for device in devices if user.permissions.check_entity(_player(device), policy)
        ] or devices
    await async_require(call, devices, policy)
    return devices


async def async_targets(call: ServiceCall) -> list[DisplayDevice]:
    """Return the displays to act on for a call, or raise if the user may not control one."""
    devices = await async_permitted(call, targeted_devices(call))
    return in_service(devices, call.context, named_devices(call.hass, TargetSelection(call.data)))


def withheld_settings(
    user: User, device: DisplayDevice, rows: Iterable[Command[Any]]
) -> dict[Command[Any], str]:
    """Return the settings whose entity the user could not change, each with that entity."""
    registry = er.async_get(device.hass)
    return {
        row: entity.entity_id
        for row in rows
        for platform in _SETTING_PLATFORMS
        if (entity := registry.async_get(device.entity_id(platform, row.key) or ""))
        and (entity.disabled or not user.permissions.check_entity(entity.entity_id, POLICY_CONTROL))
    }

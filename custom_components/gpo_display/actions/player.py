"""The action `restart_player`, which cuts a player's plug and never leaves it off.

A cut is on disk before it begins. So neither a stopped automation nor a restart or a crash of Home
Assistant can keep the plug off, or make the next cut come too soon.
"""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from datetime import timedelta
from typing import Any, Final

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import ATTR_ENTITY_ID, STATE_ON
from homeassistant.core import (
    Context,
    HassJob,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    split_entity_id,
)
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.singleton import singleton
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..errors import failed, invalid
from ..issues import raise_issue, withdraw_issue
from ..plan.controller import controller_of
from ..storage.site import plugs_file
from .permissions import async_ordinary_user, async_targets

_OFF_SECONDS: Final = 10
_CALL_SECONDS: Final = 30
# The waits after each try to switch it back on. They add up to an hour.
_WAITS: Final = (2, 8, 20, 30, *[60] * 59)
_TRIES_BEFORE_ISSUE: Final = 4
_KEY: HassKey[Plugs] = HassKey(f"{DOMAIN}_plugs")
PLAYER_FIELDS: Final[VolDictType] = {
    vol.Required("plug"): cv.entity_domain(["switch", "input_boolean"]),
    vol.Optional("at_most_every", default=timedelta(hours=1)): cv.positive_time_period,
}


class Plugs:
    """The plugs that we have cut. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._file = plugs_file(hass)
        self._cuts: dict[str, dict[str, Any]] = {}
        self._under_way: dict[str, asyncio.Task[bool]] = {}

    async def async_load(self) -> None:
        """Read the cuts, and finish those that a stop interrupted."""
        self._cuts = await self._file.async_read()

        async def finish(_: HomeAssistant) -> None:
            for plug in [plug for plug, cut in self._cuts.items() if cut["is_off"]]:
                self._in_background(plug, self._async_switch_on(plug, Context()))

        async_at_started(self._hass, finish)
        self._hass.async_add_shutdown_job(HassJob(self._async_end_cuts))

    async def async_restart(self, plug: str, pause: float, context: Context) -> bool:
        """Cut a plug for ten seconds, and return True. Within `pause` of a cut, return False."""
        now, before = dt_util.utcnow().timestamp(), dict(self._cuts)
        if plug in self._under_way or (plug in before and abs(now - before[plug]["at"]) < pause):
            return False
        if not self._hass.states.is_state(plug, STATE_ON):
            raise invalid("plug_not_on", entity_id=plug)
        self._cuts[plug] = {"at": now, "is_off": True}
        if not await asyncio.shield(self._in_background(plug, self._async_cut(plug, context))):
            raise failed("plug_not_restarted", entity_id=plug)
        return True

    def _in_background(self, plug: str, work: Coroutine[Any, Any, bool]) -> asyncio.Task[bool]:
        task = self._under_way[plug] = self._hass.async_create_background_task(work, "GPO plug")
        task.add_done_callback(lambda _: self._under_way.pop(plug))
        return task

    async def _async_end_cuts(self) -> None:
        """Switch each plug on before Home Assistant stops, while its integration still works."""
        plugs = [plug for plug, task in self._under_way.items() if task.cancel()]
        await asyncio.gather(*(self._async_call("turn_on", plug, Context()) for plug in plugs))

    async def _async_cut(self, plug: str, context: Context) -> bool:
        if not await self._file.async_write(self._cuts):
            await self._async_note_on(plug)
            return False
        await self._async_call("turn_off", plug, context)
        await asyncio.sleep(_OFF_SECONDS)
        was_cut = not self._hass.states.is_state(plug, STATE_ON)
        return await self._async_switch_on(plug, context) and was_cut

    async def _async_switch_on(self, plug: str, context: Context) -> bool:
        for tries, wait in enumerate(_WAITS, 1):
            await self._async_call("turn_on", plug, context)
            await asyncio.sleep(wait)
            if self._hass.states.is_state(plug, STATE_ON):
                withdraw_issue(self._hass, f"plug_off_{plug}")
                await self._async_note_on(plug)
                return True
            if tries == _TRIES_BEFORE_ISSUE:
                raise_issue(self._hass, f"plug_off_{plug}", "plug_off", {"entity_id": plug}, fix={})
        return False

    async def _async_note_on(self, plug: str) -> None:
        self._cuts[plug] = {**self._cuts[plug], "is_off": False}
        await self._file.async_write(self._cuts)

    async def _async_call(self, action: str, plug: str, context: Context) -> None:
        # Whatever the plug's integration raises, only its state tells what happened.
        with suppress(Exception):
            async with asyncio.timeout(_CALL_SECONDS):
                await self._hass.services.async_call(
                    split_entity_id(plug)[0], action, {ATTR_ENTITY_ID: plug}, True, context
                )


@singleton(_KEY, async_=True)
async def async_plugs(hass: HomeAssistant) -> Plugs:
    """Return the one for this Home Assistant."""
    plugs = Plugs(hass)
    await plugs.async_load()
    return plugs


async def async_restart_player(call: ServiceCall) -> ServiceResponse:
    """Cut a player's plug, and take its displays off their backup source."""
    plug, devices = call.data["plug"], await async_targets(call)
    user = await async_ordinary_user(call)
    if user and not user.permissions.check_entity(plug, POLICY_CONTROL):
        raise Unauthorized(call.context, entity_id=plug, permission=POLICY_CONTROL)
    plugs, pause = await async_plugs(call.hass), call.data["at_most_every"].total_seconds()
    if not (devices and await plugs.async_restart(plug, pause, call.context)):
        return {"restarted": False}
    for device in devices:
        controller_of(device).leave_backup()
    return {"restarted": True}

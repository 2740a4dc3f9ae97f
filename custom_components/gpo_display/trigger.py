"""Triggers for a problem that starts or clears. A line that goes down is one event."""

from datetime import datetime, timedelta
from functools import partial
from typing import Final, cast, override

import voluptuous as vol
from homeassistant.const import CONF_FOR, CONF_OPTIONS, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .devices.targets import devices_watched_by
from .devices.wall import WallDevice
from .keepers.problems import SIGNAL_PROBLEM, ProblemChange, ProblemEvent
from .statuses import PROBLEMS, Status

CONF_PROBLEMS: Final = "problems"
_SCHEMA: Final = vol.Schema(
    {
        vol.Optional(CONF_TARGET): cv.TARGET_FIELDS,
        vol.Required(CONF_OPTIONS, default={}): {
            vol.Optional(CONF_PROBLEMS): vol.All(
                cv.ensure_list, [vol.In([problem.value for problem in PROBLEMS])]
            ),
            vol.Optional(CONF_FOR): cv.positive_time_period,
        },
    }
)


class ProblemStarted(Trigger):
    """Fires when a problem has been there for the time asked."""

    _event = ProblemEvent.STARTED

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        return cast(ConfigType, _SCHEMA(config))

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        options = config.options or {}
        self._target = config.target or {}
        self._problems = options.get(CONF_PROBLEMS) or PROBLEMS
        self._duration: timedelta | None = options.get(CONF_FOR)

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        waiting: dict[tuple[str, Status], CALLBACK_TYPE] = {}

        @callback
        def fire(device_id: str, problem: Status, _: datetime | None = None) -> None:
            waiting.pop((device_id, problem), None)
            device = dr.async_get(self._hass).async_get(device_id)
            if device and not device.disabled:
                name = device.name_by_user or device.name
                details = {"name": name, "device_id": device_id, "problem": problem.value}
                run_action(details, f"{problem} {self._event} on {name}")

        @callback
        def changed(change: ProblemChange) -> None:
            key = ((change.device or change.line).device_id, change.problem)
            if cancel := waiting.pop(key, None):
                cancel()
            if change.event is not self._event or not self._concerns(change):
                return
            if self._duration:
                waiting[key] = async_call_later(self._hass, self._duration, partial(fire, *key))
            else:
                fire(*key)

        disconnect = async_dispatcher_connect(self._hass, SIGNAL_PROBLEM, changed)

        @callback
        def detach() -> None:
            disconnect()
            for cancel in waiting.values():
                cancel()

        return detach

    def _concerns(self, change: ProblemChange) -> bool:
        if change.problem not in self._problems:
            return False
        watched = devices_watched_by(self._hass, self._target)
        if isinstance(wall := change.device, WallDevice):
            # One panel does not stand for its wall, but the line that counts the wall does.
            panels = [one for one in wall.members if one.entry is wall.entry] or wall.members
            return all(panel in watched for panel in panels)
        if change.device:
            return change.device in watched
        return any(device.entry is change.line.entry for device in watched)


class ProblemCleared(ProblemStarted):
    """Fires when a problem has been gone for the time asked."""

    _event = ProblemEvent.CLEARED


class ProblemLasts(ProblemStarted):
    """Fires after a restart, for a problem that started before it."""

    _event = ProblemEvent.LASTS


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return {
        "problem_started": ProblemStarted,
        "problem_cleared": ProblemCleared,
        "problem_lasts": ProblemLasts,
    }

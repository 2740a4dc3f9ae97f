"""Triggers for a problem that starts, clears, or lasts after a restart."""

from datetime import timedelta
from typing import Any, Final, cast, override

import voluptuous as vol
from homeassistant.const import CONF_FOR, CONF_OPTIONS, CONF_REPEAT, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .health.grouped import GroupedCleared, GroupedLasts, GroupedStarted
from .health.incidents import Incidents, ProblemEvent
from .health.watch import CONF_PROBLEMS, PROBLEMS_FIELD, OneByOne, Watch
from .statuses import PROBLEMS

_GROUP: Final = "group"
_SHORTEST_REPEAT_SECONDS: Final = 60
_SCHEMA: Final = vol.Schema(
    {
        vol.Optional(CONF_TARGET): cv.TARGET_FIELDS,
        vol.Required(CONF_OPTIONS, default={}): {
            **PROBLEMS_FIELD,
            vol.Optional(CONF_FOR): cv.positive_time_period,
            vol.Optional(CONF_REPEAT): cv.positive_time_period,
            vol.Optional(_GROUP): cv.boolean,
        },
    }
)


class ProblemStarted(Trigger):
    """Fires when a problem has been there for the time asked."""

    _event = ProblemEvent.STARTED
    _grouped: type[GroupedStarted | GroupedCleared | GroupedLasts] = GroupedStarted

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        return cast(ConfigType, _SCHEMA(config))

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        options = config.options or {}
        wait, repeat = (
            options.get(k, timedelta()).total_seconds() for k in (CONF_FOR, CONF_REPEAT)
        )
        reminds = repeat and self._event is ProblemEvent.STARTED
        repeat = max(repeat, _SHORTEST_REPEAT_SECONDS) if reminds else 0
        problems = options.get(CONF_PROBLEMS) or PROBLEMS
        self._watch = Watch(hass, config.target or {}, problems, wait, repeat)
        self._groups = options.get(_GROUP, False)

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        def fire(details: dict[str, Any]) -> None:
            run_action(details, f"{details['problem']} {self._event} on {details['name']}")

        incidents = await Incidents.async_of(self._hass)
        if self._groups:
            return self._grouped(self._watch, incidents, fire).stop
        return OneByOne(self._watch, incidents, self._event, fire).stop


class ProblemCleared(ProblemStarted):
    """Fires when a problem has been gone for the time asked."""

    _event = ProblemEvent.CLEARED
    _grouped = GroupedCleared


class ProblemLasts(ProblemStarted):
    """Fires after a restart, for a problem that started before it."""

    _event = ProblemEvent.LASTS
    _grouped = GroupedLasts


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return {
        "problem_started": ProblemStarted,
        "problem_cleared": ProblemCleared,
        "problem_lasts": ProblemLasts,
    }

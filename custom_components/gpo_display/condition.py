"""The condition that a display or a wall has a problem."""

from typing import Final, Unpack, cast, override

import voluptuous as vol
from homeassistant.const import CONF_OPTIONS, CONF_TARGET
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.condition import Condition, ConditionCheckParams, ConditionConfig
from homeassistant.helpers.typing import ConfigType

from .health.watch import CONF_PROBLEMS, PROBLEMS_FIELD, Watch
from .statuses import PROBLEMS

_SCHEMA: Final = vol.Schema(
    {
        vol.Optional(CONF_TARGET): cv.TARGET_FIELDS,
        vol.Required(CONF_OPTIONS, default={}): PROBLEMS_FIELD,
    }
)


class HasProblem(Condition):
    """Holds while the status of anything in the target is one of the problems."""

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        return cast(ConfigType, _SCHEMA(config))

    def __init__(self, hass: HomeAssistant, config: ConditionConfig) -> None:
        super().__init__(hass, config)
        problems = (config.options or {}).get(CONF_PROBLEMS) or PROBLEMS
        self._watch = Watch(hass, config.target or {}, problems)

    @override
    def _async_check(self, **kwargs: Unpack[ConditionCheckParams]) -> bool:
        devices = (device for own in self._watch.devices().values() for device in own)
        return any(device.own_status in self._watch.problems for device in devices)


async def async_get_conditions(hass: HomeAssistant) -> dict[str, type[Condition]]:
    """Return the conditions."""
    return {"has_problem": HasProblem}

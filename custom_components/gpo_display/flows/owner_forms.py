"""The fields of the forms for opening hours and for a takeover."""

from collections.abc import Mapping
from typing import Any, Final

import voluptuous as vol
from homeassistant.const import CONF_NAME, CONF_TARGET, PERCENTAGE, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TargetSelector,
    TargetSelectorConfig,
    TextSelector,
)

from ..const import DOMAIN
from ..devices.registry import active_devices
from ..keepers.owners import HoursConfig
from ..sicp.protocol import commands as c
from ..texts import source_name

# Naming `schedule` has the form offer to create a Schedule helper.
_ON_OR_OFF: Final = ("schedule", "calendar", "binary_sensor", "input_boolean", "switch")
_SENSORS: Final = _ON_OR_OFF[2:]
_TARGET: Final = TargetSelector(TargetSelectorConfig(entity={"integration": DOMAIN}))


def _number(least: int, most: int, unit: str | None = PERCENTAGE) -> NumberSelector:
    config = NumberSelectorConfig(min=least, max=most, mode=NumberSelectorMode.BOX)
    return NumberSelector(config | {"unit_of_measurement": unit} if unit else config)


def _folded(fields: dict[Any, Any]) -> section:
    return section(vol.Schema(fields), {"collapsed": True})


class Fields:
    """Makes the selectors that depend on what the site has."""

    def __init__(self, hass: HomeAssistant, stored: Mapping[str, Any]) -> None:
        self._hass = hass
        chosen = [item for value in stored.values() for item in cv.ensure_list(value)]
        entities = er.async_get(hass).entities.values()
        # A site has hundreds of these, which would bury the user's own. An action may choose one.
        self._ours = [e for e in entities if e.platform == DOMAIN and e.entity_id not in chosen]

    def entity(self, domains: tuple[str, ...], *, multiple: bool = False) -> EntitySelector:
        """Return a choice among the entities that are not ours."""
        ours = [entity.entity_id for entity in self._ours if entity.domain in domains]
        return EntitySelector(
            EntitySelectorConfig(
                filter={"domain": list(domains)}, exclude_entities=ours, multiple=multiple
            )
        )

    def source(self) -> SelectSelector:
        """Return a choice among the sources of all displays."""
        devices = active_devices(self._hass).values()
        labels = (label for device in devices for label in device.source_labels)
        return SelectSelector(
            SelectSelectorConfig(
                options=list(dict.fromkeys(map(source_name, labels))),
                custom_value=True,
                mode=SelectSelectorMode.DROPDOWN,
            )
        )


def hours_form(fields: Fields) -> vol.Schema:
    """Return the form of opening hours: what everyone needs, and the rest folded."""
    several, default = fields.entity(_ON_OR_OFF, multiple=True), HoursConfig
    days = {vol.Optional(key): several for key in ("closed_when", "only_while", "also_open_when")}
    presence = {
        vol.Optional("presence"): fields.entity(_SENSORS, multiple=True),
        vol.Optional("presence_minutes", default=default.presence_minutes): _number(
            1, 1440, UnitOfTime.MINUTES
        ),
    }
    daylight = {
        vol.Optional("brightness_from"): fields.entity(("sensor", "input_number", "number")),
        vol.Optional("brightness_min", default=default.brightness_min): _number(0, 100),
        vol.Optional("brightness_max", default=default.brightness_max): _number(0, 100),
    }
    faults = {
        vol.Optional("backup_source"): fields.source(),
        vol.Required("undo_changes", default=default.undo_changes): BooleanSelector(),
    }
    return vol.Schema(
        {
            vol.Required(CONF_NAME): TextSelector(),
            vol.Required("hours"): fields.entity(_ON_OR_OFF),
            vol.Optional(CONF_TARGET): _TARGET,
            vol.Optional("source"): fields.source(),
            vol.Optional("special_days"): _folded(days),
            vol.Optional("empty_rooms"): _folded(presence),
            vol.Optional("daylight"): _folded(daylight),
            vol.Optional("faults"): _folded(faults),
        }
    )


def takeover_form(fields: Fields) -> vol.Schema:
    """Return the form of a takeover."""
    power = SelectSelectorConfig(options=[c.ON, c.OFF], translation_key="power")
    more = {
        vol.Required("power", default=c.ON): SelectSelector(power),
        vol.Optional("brightness"): _number(0, 100),
        vol.Optional("volume"): _number(0, 100),
        vol.Optional("priority", default=0): _number(0, 100, None),
    }
    return vol.Schema(
        {
            vol.Required(CONF_NAME): TextSelector(),
            vol.Optional("when"): fields.entity(_ON_OR_OFF),
            vol.Optional(CONF_TARGET): _TARGET,
            vol.Optional("source"): fields.source(),
            vol.Optional("more"): _folded(more),
        }
    )

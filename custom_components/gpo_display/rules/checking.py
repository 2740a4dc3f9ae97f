"""Checks what a user gives for opening hours or a takeover, for the forms and for the actions."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant

from ..errors import invalid, shown_error, translated
from ..sicp.protocol import BadValueError, Number
from ..sicp.protocol import commands as c
from ..sicp.tasks import is_usable_name
from .config import HoursConfig, RuleConfig, TakeoverConfig, looping
from .coverage import covered_by
from .rule import fitted
from .sensors import UNITS

_PERCENT: Final = Number(0, 100)
_NUMBERS: Final = {
    "presence_minutes": Number(1, 1440),
    "priority": Number(0, 100),
    **dict.fromkeys(("brightness_min", "brightness_max", "brightness", "volume"), _PERCENT),
}


def checked_hours(
    hass: HomeAssistant, name: str, given: Mapping[str, Any], entry: ConfigEntry | None
) -> HoursConfig:
    """Return the options to store for new opening hours or for `entry`, or raise."""
    if not given.get("hours"):
        raise invalid("hours_need_an_entity")
    config = HoursConfig(**_tidy(name, given))
    _check(hass, name, config, entry)
    if config.brightness_min > config.brightness_max:
        raise invalid("brightness_limits")
    sensor = hass.states.get(config.brightness_from or "")
    if sensor and sensor.attributes.get(ATTR_UNIT_OF_MEASUREMENT) not in UNITS:
        raise invalid("not_a_light_level", entity_id=sensor.entity_id)
    return config


def checked_takeover(
    hass: HomeAssistant, name: str, given: Mapping[str, Any], entry: ConfigEntry | None
) -> TakeoverConfig:
    """Return the options to store for a new takeover or for `entry`, or raise."""
    config = TakeoverConfig(**_tidy(name, given))
    _check(hass, name, config, entry)
    return config


def _tidy(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options in their stored form. One that is empty gets its default."""
    if not is_usable_name(name):
        raise invalid("invalid_name")
    stripped = {k: v.strip() if isinstance(v, str) else v for k, v in given.items()}
    options = {key: value for key, value in stripped.items() if value not in (None, "")}
    with translated(name):
        for key in options.keys() & _NUMBERS:
            options[key] = _NUMBERS[key].parse(options[key], key)
        if c.POWER.key in options:
            options[c.POWER.key] = c.POWER.parse_for_writing(options[c.POWER.key])
    return options


def _check(hass: HomeAssistant, name: str, config: RuleConfig, entry: ConfigEntry | None) -> None:
    for entity_id in config.entity_ids:
        if (state := hass.states.get(entity_id)) is None:
            raise invalid("no_such_entity", entity_id=entity_id)
        is_on_or_off = state.state in (STATE_ON, STATE_OFF, STATE_UNKNOWN, STATE_UNAVAILABLE)
        if entity_id in config.on_off_entities and not is_on_or_off:
            raise invalid("not_on_or_off", entity_id=entity_id)
    for entity_id in looping(hass, entry.entry_id, config.entity_ids) if entry else ():
        raise invalid("follows_itself", name=name, entity_id=entity_id)
    displays = [device for device in covered_by(hass, config.target) if device.display.sources]
    for source in config.sources:
        errors = []
        for device in displays:
            try:
                fitted(device, c.SOURCE.key, source)
            except BadValueError as error:
                errors.append(error)
        # If only some displays lack it, a repair issue names them.
        if errors and len(errors) == len(displays):
            raise shown_error(errors[0], name)

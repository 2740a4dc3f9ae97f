"""Checks what a user gives for opening hours or a takeover, for the forms and for the actions."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, CONF_TARGET, ENTITY_MATCH_ALL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers.target import TargetSelection

from ..errors import invalid, shown_error, translated
from ..sicp.protocol import BadValueError, Number, quote
from ..sicp.protocol import commands as c
from ..sicp.tasks import is_usable_name
from .config import HoursConfig, RuleConfig, TakeoverConfig, looping
from .coverage import covered_by
from .inputs import ALARM_PANEL, can_be_on
from .rule import fitted
from .sensors import SUN, UNITS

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
    config = HoursConfig(**_tidy(name, given))
    _check(hass, name, config, entry)
    if config.brightness_min > config.brightness_max:
        raise invalid("brightness_limits")
    sensor = hass.states.get(config.brightness_from or "")
    if (
        sensor
        and sensor.entity_id != SUN
        and sensor.attributes.get(ATTR_UNIT_OF_MEASUREMENT) not in UNITS
    ):
        raise invalid("not_a_light_level", entity_id=sensor.entity_id)
    for entity_id in workday_calendars(hass, config.closed_when):
        raise invalid("workday_calendar", entity_id=entity_id)
    return config


def workday_calendars(hass: HomeAssistant, entity_ids: Iterable[str]) -> list[str]:
    """Return those that are Workday calendars, which have an event on each *working* day."""
    entities = filter(None, map(er.async_get(hass).async_get, entity_ids))
    return [e.entity_id for e in entities if (e.platform, e.domain) == ("workday", "calendar")]


def without_workday_calendars(hass: HomeAssistant, config: HoursConfig) -> HoursConfig:
    """Return the options with each one's binary sensor in `only_while` in its place, or raise."""
    registry, calendars = er.async_get(hass), workday_calendars(hass, config.closed_when)
    only_while = list(config.only_while)
    for calendar in calendars:
        siblings = er.async_entries_for_config_entry(
            registry, registry.entities[calendar].config_entry_id or ""
        )
        if not (sensors := [e for e in siblings if e.domain == "binary_sensor" and not e.disabled]):
            raise invalid("no_workday_sensor", entity_id=calendar)
        only_while.append(sensors[0].entity_id)
    closed_when = [entity_id for entity_id in config.closed_when if entity_id not in calendars]
    return replace(config, closed_when=closed_when, only_while=[*dict.fromkeys(only_while)])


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
        is_alarm = isinstance(config, TakeoverConfig) and state.domain == ALARM_PANEL
        if entity_id in config.on_off_entities and not (is_alarm or can_be_on(state)):
            raise invalid("not_on_or_off", entity_id=entity_id)
    # A rule that has lost one of its areas can still be changed in other ways.
    stored = {*_unknown_in(hass, entry.options.get(CONF_TARGET, {}))} if entry else set()
    for unknown in sorted({*_unknown_in(hass, config.target)} - stored):
        raise invalid("no_such_target", value=quote(unknown))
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


def _unknown_in(hass: HomeAssistant, target: Mapping[str, Any]) -> Iterator[str]:
    """Yield the IDs in a target, and in its `exclude`, that belong to nothing."""
    for part in (target, target.get("exclude") or {}):
        named = TargetSelection(dict(part))
        stateless = {key for key in named.entity_ids if not hass.states.get(key)}
        for ids, find in (
            (named.area_ids, ar.async_get(hass).async_get_area),
            (named.floor_ids, fr.async_get(hass).async_get_floor),
            (named.label_ids, lr.async_get(hass).async_get_label),
            (named.device_ids, dr.async_get(hass).async_get),
            (stateless - {ENTITY_MATCH_ALL}, er.async_get(hass).async_get),
        ):
            yield from (key for key in ids if not find(key))

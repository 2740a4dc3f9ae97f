"""The forms that add and change opening hours and takeovers."""

from collections.abc import Callable, Mapping
from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult, OptionsFlow
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_NAME,
    CONF_TARGET,
    PERCENTAGE,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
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
from ..devices.targets import with_all_as_its_sensor, with_all_spelled_out
from ..rules.checking import checked_hours, checked_takeover
from ..rules.config import HoursConfig, RuleConfig, RuleKind, find_rule, kind_of, new_rule
from ..rules.inputs import ALARM_PANEL
from ..rules.sensors import SUN, UNITS
from ..sicp.protocol import commands as c
from ..texts import source_name, text

# Naming `schedule` has the form offer to create a Schedule helper.
_ON_OR_OFF: Final = ("schedule", "calendar", "binary_sensor", "input_boolean", "switch")
_SENSORS: Final = _ON_OR_OFF[2:]
_TARGET: Final = TargetSelector(TargetSelectorConfig(entity={"integration": DOMAIN}))


class _Form(NamedTuple):
    schema: Callable[[Fields], vol.Schema]
    check: Callable[[HomeAssistant, str, Mapping[str, Any], ConfigEntry | None], RuleConfig]
    prefix: str
    """Of its keys in the translations."""


def _number(least: int, most: int, unit: str | None = PERCENTAGE) -> NumberSelector:
    config = NumberSelectorConfig(min=least, max=most, mode=NumberSelectorMode.BOX)
    return NumberSelector(config | {"unit_of_measurement": unit} if unit else config)


def _folded(fields: dict[Any, Any]) -> section:
    return section(vol.Schema(fields), {"collapsed": True})


class Fields:
    """Makes the selectors that depend on what the site has."""

    def __init__(self, hass: HomeAssistant, stored: Mapping[str, Any]) -> None:
        self._hass = hass
        self._light_sensor = cv.ensure_list(stored.get("brightness_from"))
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

    def light_level(self) -> EntitySelector:
        """Return a choice among the sun, light sensors, and what else may give a percentage."""

        def may_tell_light(state: State) -> bool:
            has_unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in UNITS
            return has_unit and state.attributes.get(ATTR_DEVICE_CLASS) in (None, "illuminance")

        states = self._hass.states.async_all(("sensor", "input_number", "number"))
        settings = {entity.entity_id for entity in self._ours if entity.domain == "number"}
        offered = {state.entity_id for state in states if may_tell_light(state)} - settings
        return EntitySelector(
            EntitySelectorConfig(include_entities=sorted({SUN, *offered, *self._light_sensor}))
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
        vol.Optional("brightness_from"): fields.light_level(),
        vol.Optional("brightness_min", default=default.brightness_min): _number(0, 100),
        vol.Optional("brightness_max", default=default.brightness_max): _number(0, 100),
    }
    faults = {
        vol.Optional("backup_source"): fields.source(),
        vol.Required("undo_changes", default=default.undo_changes): BooleanSelector(),
        vol.Required("dim_when_hot", default=default.dim_when_hot): BooleanSelector(),
    }
    return vol.Schema(
        {
            vol.Required(CONF_NAME): TextSelector(),
            vol.Optional("hours"): fields.entity(_ON_OR_OFF),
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
            vol.Optional("when"): fields.entity((*_ON_OR_OFF, ALARM_PANEL)),
            vol.Optional(CONF_TARGET): _TARGET,
            vol.Optional("source"): fields.source(),
            vol.Optional("more"): _folded(more),
        }
    )


_FORMS: Final = {
    RuleKind.OPENING_HOURS: _Form(hours_form, checked_hours, "hours"),
    RuleKind.TAKEOVER: _Form(takeover_form, checked_takeover, "takeover"),
}


def _sections(schema: vol.Schema) -> dict[str, list[str]]:
    """Return the fields of each folded section."""
    return {
        str(name): [str(field) for field in part.schema.schema]
        for name, part in schema.schema.items()
        if isinstance(part, section)
    }


def _flat(
    answers: Mapping[str, Any], schema: vol.Schema, stored: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a form's answers as options. A section that was not sent keeps what was stored."""
    given = dict(answers)
    for name, fields in _sections(schema).items():
        given |= given.pop(name, {key: stored[key] for key in fields if key in stored})
    return given


def _nested(options: Mapping[str, Any], schema: vol.Schema) -> dict[str, Any]:
    """Undo `_flat`."""
    shown = {key: value for key, value in options.items() if value is not None}
    sections = _sections(schema).items()
    return shown | {name: {k: shown[k] for k in fields if k in shown} for name, fields in sections}


def _step(
    flow: ConfigFlow | OptionsFlow,
    kind: RuleKind,
    entry: ConfigEntry | None,
    answers: dict[str, Any] | None,
) -> ConfigFlowResult | tuple[str, dict[str, Any]]:
    """Return the form or, once its answers are good, the name and the options."""
    form, stored, errors, placeholders = _FORMS[kind], entry.options if entry else {}, {}, {}
    schema = form.schema(Fields(flow.hass, stored))
    if answers is not None:
        given = _flat(answers, schema, stored)
        name = given.pop(CONF_NAME).strip()
        given[CONF_TARGET] = with_all_spelled_out(flow.hass, given.get(CONF_TARGET, {}))
        if find_rule(flow.hass, kind, name) not in (None, entry):
            errors[CONF_NAME] = f"{form.prefix}_name_in_use"
        else:
            try:
                return name, form.check(flow.hass, name, given, entry).as_options()
            except HomeAssistantError as error:
                errors["base"], placeholders["cause"] = "failed", str(error)
    name = entry.title if entry else text(f"common.{form.prefix}_model")
    target = with_all_as_its_sensor(flow.hass, stored.get(CONF_TARGET, {}))
    shown = answers or _nested({CONF_NAME: name, **stored, CONF_TARGET: target or None}, schema)
    return flow.async_show_form(
        step_id=kind.value,
        data_schema=flow.add_suggested_values_to_schema(schema, shown),
        errors=errors,
        description_placeholders=placeholders,
        last_step=True,
    )


class RuleSteps(ConfigFlow):
    """The steps of the config flow that make opening hours and takeovers."""

    async def async_step_opening_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add opening hours or, when reconfiguring, change them."""
        return self.rule_step(RuleKind.OPENING_HOURS, user_input)

    async def async_step_takeover(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add a takeover or, when reconfiguring, change it."""
        return self.rule_step(RuleKind.TAKEOVER, user_input)

    def rule_step(self, kind: RuleKind, answers: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the form of one kind, or save its answers."""
        entry = self._get_reconfigure_entry() if "entry_id" in self.context else None
        if not isinstance(result := _step(self, kind, entry, answers), tuple):
            return result
        name, options = result
        if entry:
            reason = f"{_FORMS[kind].prefix}_changed"
            return self.async_update_and_abort(entry, title=name, options=options, reason=reason)
        return self.async_create_entry(**new_rule(kind, name, options), description=kind.value)


class RuleOptionsFlow(OptionsFlow):
    """The same forms, behind the cog."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show and save the options. Each kind's form has a step ID of its own, for its texts."""
        entry, kind = self.config_entry, kind_of(self.config_entry)
        assert kind
        if not isinstance(result := _step(self, kind, entry, user_input), tuple):
            return result
        self.hass.config_entries.async_update_entry(entry, title=result[0])
        return self.async_create_entry(data=result[1])

    async_step_opening_hours = async_step_takeover = async_step_init

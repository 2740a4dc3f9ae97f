"""Adding opening hours or a takeover, and changing them."""

from collections.abc import Callable, Mapping
from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError

from ..keepers.owners import (
    Kind,
    OwnerConfig,
    checked_hours,
    checked_takeover,
    find_owner,
    kind_of,
    new_owner,
)
from ..texts import escape, text
from .owner_forms import Fields, hours_form, takeover_form


class _Form(NamedTuple):
    schema: Callable[[Fields], vol.Schema]
    check: Callable[[HomeAssistant, str, Mapping[str, Any], ConfigEntry | None], OwnerConfig]
    prefix: str
    """Of its keys in the translations."""


_FORMS: Final = {
    Kind.OPENING_HOURS: _Form(hours_form, checked_hours, "hours"),
    Kind.TAKEOVER: _Form(takeover_form, checked_takeover, "takeover"),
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
    kind: Kind,
    entry: ConfigEntry | None,
    answers: dict[str, Any] | None,
) -> ConfigFlowResult | tuple[str, dict[str, Any]]:
    """Return the form or, once its answers are good, the name and the options."""
    form, stored, errors, placeholders = _FORMS[kind], entry.options if entry else {}, {}, {}
    schema = form.schema(Fields(flow.hass, stored))
    if answers is not None:
        given = _flat(answers, schema, stored)
        name = given.pop(CONF_NAME).strip()
        if find_owner(flow.hass, kind, name) not in (None, entry):
            errors[CONF_NAME] = f"{form.prefix}_name_in_use"
        else:
            try:
                return name, form.check(flow.hass, name, given, entry).as_options()
            except HomeAssistantError as error:
                errors["base"], placeholders["cause"] = "failed", escape(str(error))
    name = entry.title if entry else text(f"common.{form.prefix}_model")
    shown = answers or _nested({CONF_NAME: name, **stored}, schema)
    return flow.async_show_form(
        step_id=kind.value,
        data_schema=flow.add_suggested_values_to_schema(schema, shown),
        errors=errors,
        description_placeholders=placeholders,
        last_step=True,
    )


class OwnerSteps(ConfigFlow):
    """The steps of the config flow that make opening hours and takeovers."""

    async def async_step_opening_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add opening hours or, when reconfiguring, change them."""
        return self.owner_step(Kind.OPENING_HOURS, user_input)

    async def async_step_takeover(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add a takeover or, when reconfiguring, change it."""
        return self.owner_step(Kind.TAKEOVER, user_input)

    def owner_step(self, kind: Kind, answers: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the form of one kind, or save its answers."""
        entry = self._get_reconfigure_entry() if "entry_id" in self.context else None
        if not isinstance(result := _step(self, kind, entry, answers), tuple):
            return result
        name, options = result
        if entry:
            reason = f"{_FORMS[kind].prefix}_changed"
            return self.async_update_and_abort(entry, title=name, options=options, reason=reason)
        return self.async_create_entry(**new_owner(kind, name, options), description=kind.value)


class OwnerOptionsFlow(OptionsFlow):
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

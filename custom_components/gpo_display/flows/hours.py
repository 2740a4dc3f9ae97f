"""Adding opening hours, and changing them."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_NAME, CONF_TARGET
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TargetSelector,
    TargetSelectorConfig,
    TextSelector,
)

from ..const import DOMAIN
from ..devices.registry import active_devices
from ..keepers.hours import checked_config, find_hours, new_hours
from ..texts import escape, source_name, text

# Naming `schedule` has the form offer to create a Schedule helper.
_ON_OR_OFF: Final = ["schedule", "calendar", "binary_sensor", "input_boolean", "switch"]


def _schema(hass: HomeAssistant) -> vol.Schema:
    labels = (label for device in active_devices(hass).values() for label in device.source_labels)
    sources = SelectSelector(
        SelectSelectorConfig(
            options=list(dict.fromkeys(map(source_name, labels))),
            custom_value=True,
            mode=SelectSelectorMode.DROPDOWN,
        )
    )
    return vol.Schema(
        {
            vol.Required(CONF_NAME): TextSelector(),
            vol.Required("hours"): EntitySelector(
                EntitySelectorConfig(filter={"domain": _ON_OR_OFF})
            ),
            vol.Optional(CONF_TARGET): TargetSelector(
                TargetSelectorConfig(entity={"integration": DOMAIN})
            ),
            vol.Optional("source"): sources,
            vol.Optional("backup_source"): sources,
            vol.Optional("closed_when"): EntitySelector(
                EntitySelectorConfig(filter={"domain": _ON_OR_OFF}, multiple=True)
            ),
            vol.Required("undo_changes", default=True): BooleanSelector(),
        }
    )


def _step(
    flow: ConfigFlow | OptionsFlow,
    step_id: str,
    entry: ConfigEntry | None,
    answers: dict[str, Any] | None,
) -> ConfigFlowResult | tuple[str, dict[str, Any]]:
    """Return the form or, once its answers are good, the name and the options."""
    errors, placeholders = {}, {}
    if answers is not None:
        given = dict(answers)
        name = given.pop(CONF_NAME).strip()
        if find_hours(flow.hass, name) not in (None, entry):
            errors[CONF_NAME] = "hours_name_in_use"
        else:
            try:
                return name, checked_config(flow.hass, name, given).as_options()
            except HomeAssistantError as error:
                errors["base"], placeholders["cause"] = "failed", escape(str(error))
    stored = (
        {CONF_NAME: entry.title, **entry.options}
        if entry
        else {CONF_NAME: text("common.hours_model")}
    )
    shown = answers or {key: value for key, value in stored.items() if value is not None}
    return flow.async_show_form(
        step_id=step_id,
        data_schema=flow.add_suggested_values_to_schema(_schema(flow.hass), shown),
        errors=errors,
        description_placeholders=placeholders,
        last_step=True,
    )


class HoursSteps(ConfigFlow):
    """The steps of the config flow that make opening hours."""

    async def async_step_opening_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add opening hours or, when reconfiguring, change them."""
        entry = self._get_reconfigure_entry() if "entry_id" in self.context else None
        if not isinstance(result := _step(self, "opening_hours", entry, user_input), tuple):
            return result
        name, options = result
        if entry:
            return self.async_update_and_abort(
                entry, title=name, options=options, reason="hours_changed"
            )
        return self.async_create_entry(**new_hours(name, options), description="opening_hours")


class HoursOptionsFlow(OptionsFlow):
    """The same form, behind the cog."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Go to the form, as the first step's texts are those of a line."""
        return await self.async_step_opening_hours()

    async def async_step_opening_hours(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show and save the options."""
        if not isinstance(
            result := _step(self, "opening_hours", self.config_entry, user_input), tuple
        ):
            return result
        self.hass.config_entries.async_update_entry(self.config_entry, title=result[0])
        return self.async_create_entry(data=result[1])

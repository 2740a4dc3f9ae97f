"""The options of a line."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_DEVICE, UnitOfTime
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
)

from ..const import (
    CONF_BAUD_RATE,
    CONF_COMMAND_GAP,
    CONF_KEEP_CLOCKS,
    CONF_POLL_INTERVAL,
    CONF_POWER_ON_STAGGER,
    CONF_REPLY_TIMEOUT,
    CONF_WARM_UP,
)
from ..options import with_defaults
from ..sicp.protocol import baud_rates_to_try


def _seconds(least: float, most: float, step: float) -> NumberSelector:
    return NumberSelector(
        NumberSelectorConfig(
            min=least,
            max=most,
            step=step,
            unit_of_measurement=UnitOfTime.SECONDS,
            mode=NumberSelectorMode.BOX,
        )
    )


_SELECTORS: Final[dict[str, Any]] = {
    CONF_POLL_INTERVAL: _seconds(1, 300, 1),
    CONF_REPLY_TIMEOUT: _seconds(0.1, 3, 0.05),
    CONF_COMMAND_GAP: _seconds(0, 1, 0.01),
    CONF_WARM_UP: _seconds(0, 120, 1),
    CONF_POWER_ON_STAGGER: _seconds(0, 60, 0.1),
}
_KEEP_CLOCKS: Final = {"none": None, "true": True, "false": False}
_WHICH_CLOCKS: Final = SelectSelector(
    SelectSelectorConfig(options=list(_KEEP_CLOCKS), translation_key=CONF_KEEP_CLOCKS)
)


class LineOptionsFlow(OptionsFlow):
    """One form. The entry's update listener reloads the line."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show and save the options."""
        if user_input is not None:
            return self.async_create_entry(
                data=user_input | {CONF_KEEP_CLOCKS: _KEEP_CLOCKS[user_input[CONF_KEEP_CLOCKS]]}
            )
        current = with_defaults(self.config_entry.options)
        fields = {vol.Required(key, default=current[key]): _SELECTORS[key] for key in _SELECTORS}
        clocks = vol.Required(CONF_KEEP_CLOCKS, default=str(current[CONF_KEEP_CLOCKS]).lower())
        fields[clocks] = vol.All(vol.Coerce(str), vol.Lower, _WHICH_CLOCKS)
        if len(rates := baud_rates_to_try(self.config_entry.data[CONF_DEVICE])) > 1:
            choice = SelectSelector(SelectSelectorConfig(options=list(map(str, rates))))
            rate = vol.Required(CONF_BAUD_RATE, default=str(current[CONF_BAUD_RATE]))
            fields[rate] = vol.All(vol.Coerce(str), choice, vol.Coerce(int))
        return self.async_show_form(step_id="init", data_schema=vol.Schema(fields))

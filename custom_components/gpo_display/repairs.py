"""Switches off the timers that contradict opening hours, once the user has confirmed."""

from typing import Any

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from .errors import raise_failures
from .keepers.owners import TIMERS_ISSUE, HoursEntry, contradicted, timers_off
from .sicp.tasks import for_each
from .texts import escape


class TimersOffFlow(ConfirmRepairFlow):
    """Asks for confirmation, then switches off the timers of the displays that the issue names."""

    def __init__(self, entry: HoursEntry) -> None:
        self._entry = entry

    async def async_step_confirm(
        self, user_input: dict[str, str] | None = None
    ) -> RepairsFlowResult:
        """Ask first, then write."""
        if user_input is not None:
            devices = contradicted(self.hass, self._entry.runtime_data)
            outcome = await for_each(
                (d.display for d in devices), lambda one: one.want(timers_off(one))
            )
            try:
                raise_failures(devices, outcome)
            except HomeAssistantError as error:
                return self.async_abort(
                    reason="failed", description_placeholders={"cause": escape(str(error))}
                )
        return await super().async_step_confirm(user_input)


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    """Return an issue's flow. Most only ask the user to confirm that they have read it."""
    if data and data["kind"] == TIMERS_ISSUE:
        return TimersOffFlow(hass.config_entries.async_get_known_entry(data["entry_id"]))
    return ConfirmRepairFlow()

"""The flows of the repair issues that offer to write something, once the user has confirmed."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from .errors import failed, raise_failures
from .rules.checking import without_workday_calendars
from .rules.hours import HoursEntry
from .rules.issues import TIMERS_ISSUE, WORKDAY_ISSUE, contradicted, timers_off
from .sicp.tasks import for_each
from .texts import escape
from .walls.layout import async_separate
from .walls.leaving import STRAY_ISSUE, report_stray_panels, stray_panels


class WritingFlow(ConfirmRepairFlow):
    """Asks for confirmation, then makes the change that the issue offers."""

    def __init__(self, write: Callable[[], Awaitable[None]]) -> None:
        self._write = write

    async def async_step_confirm(
        self, user_input: dict[str, str] | None = None
    ) -> RepairsFlowResult:
        """Ask first, then write."""
        if user_input is not None:
            try:
                await self._write()
            except HomeAssistantError as error:
                return self.async_abort(
                    reason="failed", description_placeholders={"cause": escape(str(error))}
                )
        return await super().async_step_confirm(user_input)


async def _async_stop_timers(hass: HomeAssistant, entry: HoursEntry) -> None:
    devices = contradicted(hass, entry.runtime_data)
    outcome = await for_each((d.display for d in devices), lambda one: one.want(timers_off(one)))
    raise_failures(devices, outcome)


async def _async_use_workday_sensor(hass: HomeAssistant, entry: HoursEntry) -> None:
    config = without_workday_calendars(hass, entry.runtime_data.config)
    hass.config_entries.async_update_entry(entry, options=config.as_options())


_OF_HOURS: Final = {TIMERS_ISSUE: _async_stop_timers, WORKDAY_ISSUE: _async_use_workday_sensor}


async def _async_separate_panels(hass: HomeAssistant) -> None:
    if not (panels := stray_panels(hass)):
        report_stray_panels(hass)
        raise failed("no_stray_panels")
    raise_failures(panels, await async_separate(panels))


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    """Return an issue's flow. Some only ask the user to confirm that they have read it."""
    if data and data["kind"] in _OF_HOURS:
        entry = hass.config_entries.async_get_known_entry(data["entry_id"])
        return WritingFlow(partial(_OF_HOURS[data["kind"]], hass, entry))
    if issue_id == STRAY_ISSUE:
        return WritingFlow(partial(_async_separate_panels, hass))
    return ConfirmRepairFlow()

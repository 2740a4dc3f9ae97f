"""The step for a display whose screen was replaced by another."""

from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentryFlow, SubentryFlowResult

from ..actions.saving import async_restore
from ..coordinator import LineCoordinator
from ..errors import describe
from ..sicp.protocol import SicpError
from ..texts import escape, text
from .progress import ProgressSteps


class ReplacedSteps(ProgressSteps[SubentryFlowResult], ConfigSubentryFlow):
    """`replaced`, `take_new_screen`, then `new_screen_taken`."""

    _outcome: tuple[str, dict[str, str]]

    async def async_step_replaced(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Say what will happen, and go on only when the user confirms."""
        if user_input is None:
            return self.async_show_form(step_id="replaced", last_step=True)
        return await self.async_step_take_new_screen()

    async def async_step_take_new_screen(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Restore the settings behind a progress bar."""

        async def run() -> None:
            self._outcome = await self._async_take_new_screen()

        return self.show_progress_of(run, "take_new_screen", then="new_screen_taken")

    async def async_step_new_screen_taken(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Say how it went."""
        reason, placeholders = self._outcome
        return self.async_abort(reason=reason, description_placeholders=placeholders)

    async def _async_take_new_screen(self) -> tuple[str, dict[str, str]]:
        entry = self._get_entry()
        if entry.state is not ConfigEntryState.LOADED:
            return "line_not_loaded", {}
        line: LineCoordinator = entry.runtime_data
        device = line.devices.displays[self._get_reconfigure_subentry().subentry_id]
        if device not in line.devices.active:
            return "display_disabled", {}
        # What we read of the old screen says nothing about the new one.
        line.polled.refresh(device.display)
        settings = "unsaved"
        if line.saved.saved_at(device.id):
            try:
                settings = "pending" if (await async_restore(device))["pending"] else "restored"
            except SicpError as error:
                return "replace_failed", {"cause": escape(describe(error, device))}
        device.display.start_afresh()
        line.uptime.restart_hours_on(device)
        notes = [settings, *(["still_out"] if device.is_out_of_service else [])]
        return "replaced", {"notes": " ".join(text(f"common.replaced_{note}") for note in notes)}

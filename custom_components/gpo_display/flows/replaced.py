"""The step for a display whose screen was replaced by another."""

from typing import Any

from homeassistant.config_entries import SubentryFlowResult

from ..actions.saving import async_restore
from ..coordinator import LineCoordinator
from ..devices.display import DisplayDevice
from ..errors import describe
from ..sicp.protocol import SicpError
from ..texts import escape, text
from .on_display import DisplayWorkSteps, Outcome


class ReplacedSteps(DisplayWorkSteps):
    """`replaced`, `take_new_screen`, then `outcome`."""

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
        return self.show_work_on_display(self._async_take_new_screen, "take_new_screen")

    async def _async_take_new_screen(self, line: LineCoordinator, device: DisplayDevice) -> Outcome:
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

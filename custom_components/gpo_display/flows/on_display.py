"""Steps that do slow work on one display, and end the flow by saying how it went."""

from collections.abc import Awaitable, Callable
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentryFlow, SubentryFlowResult

from ..coordinator import LineCoordinator
from ..devices.display import DisplayDevice
from .progress import ProgressSteps

type Outcome = tuple[str, dict[str, str]]
"""The reason with which a flow ends, and its placeholders."""

type _Work = Callable[[LineCoordinator, DisplayDevice], Awaitable[Outcome]]


class DisplayWorkSteps(ProgressSteps[SubentryFlowResult], ConfigSubentryFlow):
    """A progress bar, then `outcome`."""

    _outcome: Outcome

    def show_work_on_display(self, work: _Work, step_id: str) -> SubentryFlowResult:
        """Run `work` behind a progress bar, if the display and its line are in use."""

        async def run() -> None:
            self._outcome = await self._async_do(work)

        return self.show_progress_of(run, step_id, then="outcome")

    async def _async_do(self, work: _Work) -> Outcome:
        entry = self._get_entry()
        if entry.state is not ConfigEntryState.LOADED:
            return "line_not_loaded", {}
        line: LineCoordinator = entry.runtime_data
        device = line.devices.displays[self._get_reconfigure_subentry().subentry_id]
        if device not in line.devices.active:
            return "display_disabled", {}
        return await work(line, device)

    async def async_step_outcome(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Say how it went."""
        reason, placeholders = self._outcome
        return self.async_abort(reason=reason, description_placeholders=placeholders)

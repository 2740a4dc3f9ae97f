"""Steps that do slow work behind a progress bar."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentryFlow, SubentryFlowResult
from homeassistant.data_entry_flow import FlowHandler, FlowResult

from ..coordinator import LineCoordinator
from ..devices.display import DisplayDevice

type Outcome = tuple[str, dict[str, str]]
"""The reason with which a flow ends, and its placeholders."""

type _Work = Callable[[LineCoordinator, DisplayDevice], Awaitable[Outcome]]


class ProgressSteps[ResultT: FlowResult[Any, Any]](FlowHandler[Any, ResultT, Any]):
    """Home Assistant calls such a step again when its task ends, and cancels that on a close."""

    _work: asyncio.Task[None] | None = None

    def show_progress_of(
        self, work: Callable[[], Coroutine[Any, Any, None]], step_id: str, *, then: str
    ) -> ResultT:
        """Start `work` at the first call, and go to the step `then` once it is done."""
        if self._work is None:
            self._work = self.hass.async_create_task(work(), eager_start=False)
        if not self._work.done():
            return self.async_show_progress(
                step_id=step_id, progress_action=step_id, progress_task=self._work
            )
        finished, self._work = self._work, None
        finished.result()
        return self.async_show_progress_done(next_step_id=then)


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

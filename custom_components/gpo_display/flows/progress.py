"""A step that does slow work behind a progress bar."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from homeassistant.data_entry_flow import FlowHandler, FlowResult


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

"""Runs the check of one display while the rest of its line keeps working."""

import asyncio
from typing import Final

from homeassistant.components import persistent_notification
from homeassistant.core import HomeAssistant

from ..const import DOMAIN, LOGGER
from ..sicp.display import Display, Values
from ..sicp.protocol import plain
from ..sicp.tasks import CheckReport, Progress, Undo, check_display
from ..texts import escape, setting_name, text
from .display import DisplayDevice
from .line import LineDevice

_ANSWERS_AGAIN_SECONDS: Final = 20
# Enough for a display to start, and less than the time that Home Assistant allows for stopping.
_RESTORE_AT_STOP_SECONDS: Final = 55


def dismiss_notice_of(hass: HomeAssistant, subentry_id: str) -> None:
    """Take away what a check said of a display that has been deleted."""
    persistent_notification.async_dismiss(hass, f"{DOMAIN}_check_{subentry_id}")


class Checks:
    """Runs a line's checks, one at a time, as each would disturb the other's measurements."""

    def __init__(self, hass: HomeAssistant, line: LineDevice) -> None:
        self._hass = hass
        self._line = line
        self._task: asyncio.Task[CheckReport] | None = None
        self._is_restoring = False

    @property
    def is_running(self) -> bool:
        """Whether a check, or the restoring after one, is under way."""
        return bool(self._task and not self._task.done())

    async def async_check(
        self, device: DisplayDevice, *, write: bool, progress: Progress
    ) -> CheckReport | None:
        """Return the report, or None if the line was unloaded. A cancelled check still restores."""
        # Not a background task, which Home Assistant would cancel as it stops.
        task = self._task = asyncio.create_task(self._async_run(device, write, progress))
        try:
            await asyncio.wait([task])
        except asyncio.CancelledError:
            self._interrupt(task)
            raise
        return None if task.cancelled() else task.result()

    async def async_stop(self) -> None:
        """End a check before its line closes, and give it time to restore."""
        if task := self._task:
            self._interrupt(task)
            await asyncio.wait([task], timeout=_RESTORE_AT_STOP_SECONDS)

    def _interrupt(self, task: asyncio.Task[CheckReport]) -> None:
        # Cancelling a check that is restoring would leave the display changed.
        if not task.cancelling() and not self._is_restoring:
            task.cancel()
        task.add_done_callback(lambda _: task.cancelled() or task.exception())

    async def _async_run(
        self, device: DisplayDevice, write: bool, progress: Progress
    ) -> CheckReport:
        polled, undo = self._line.polled, Undo(on_restoring=self._note_restoring)
        others = [d.display.set_id for d in self._line.displays.values() if d is not device]
        # The check uses a second `Display`, so that entities and habits are not affected.
        stand_in = Display(polled.line, device.display.set_id, device.display.family)
        device.is_in_check, self._is_restoring = True, False
        try:
            async with polled.paused(device.display):
                device.last_check = await check_display(
                    stand_in, write=write, progress=progress, undo=undo, others=others
                )
            return device.last_check
        finally:
            stand_in.detach()
            if undo.left:
                self._tell_what_is_left(device, undo.left)
            if self._is_restoring:  # Only a check that made changes restores, and is not cancelled.
                await self._async_let_others_answer()
            device.is_in_check = False
            device.display.on_status.notify()

    def _note_restoring(self) -> None:
        self._is_restoring = True

    async def _async_let_others_answer(self) -> None:
        """Poll the displays that the power cycle may have cut off, before they are judged again."""
        polled = self._line.polled
        silent = [display for display in polled.displays if display.power.silences]
        for display in silent:
            polled.refresh(display)
        for _ in range(_ANSWERS_AGAIN_SECONDS):
            if any(display.power.silences for display in silent):
                await polled.line.pause(1)

    def _tell_what_is_left(self, device: DisplayDevice, left: Values) -> None:
        values = ", ".join(f"{setting_name(row.key)} {plain(value)}" for row, value in left.items())
        LOGGER.warning("The check of %s could not put back: %s", device.name, values)
        persistent_notification.async_create(
            self._hass,
            text("common.check_left", name=escape(device.name), values=escape(values)),
            text("common.check_left_title"),
            f"{DOMAIN}_check_{device.id}",
        )

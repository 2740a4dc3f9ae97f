"""Runs a check of displays soon after each has news, and again while time alone may matter."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Final

from homeassistant.core import HomeAssistant

from .display import DisplayDevice

_TICK_SECONDS: Final = 5


class Rechecks:
    """Gathers the displays that have news in one turn of the event loop, and checks them together.

    `check` returns those that it wants to see again in a few seconds. The timer is its own, so it
    also runs while the line's polling is off or rare.
    """

    def __init__(
        self, hass: HomeAssistant, check: Callable[[list[DisplayDevice]], Iterable[DisplayDevice]]
    ) -> None:
        self._loop = hass.loop
        self._check = check
        self._due: dict[DisplayDevice, None] = {}
        self._unsettled: dict[DisplayDevice, None] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._is_stopped = False

    @property
    def is_waiting(self) -> bool:
        """Whether any display is to be checked again by the timer."""
        return bool(self._unsettled)

    def soon(self, devices: Iterable[DisplayDevice]) -> None:
        """Check these displays, after whatever is happening to the line just now."""
        was_idle = not self._due
        self._due.update(dict.fromkeys(devices))
        if was_idle and self._due:
            self._loop.call_soon(self._run)

    def stop(self) -> None:
        """Check no more."""
        self._is_stopped = True
        if self._timer:
            self._timer.cancel()

    def _run(self) -> None:
        due, self._due = list(self._due), {}
        if self._is_stopped:
            return
        for device in due:
            self._unsettled.pop(device, None)
        self._unsettled.update(dict.fromkeys(self._check(due)))
        if self._unsettled and not self._timer:
            self._timer = self._loop.call_later(_TICK_SECONDS, self._on_timer)

    def _on_timer(self) -> None:
        self._timer = None
        self.soon(self._unsettled)

"""Tells the user when timers set in standby are not yet in force, or a pending value was lost."""

from collections.abc import Callable
from functools import partial
from typing import Final

from homeassistant.components import persistent_notification
from homeassistant.core import HomeAssistant

from ..const import DOMAIN, LOGGER
from ..errors import describe
from ..sicp.protocol import SicpError
from ..sicp.protocol import commands as c
from ..texts import listing, text
from .display import DisplayDevice

_TIMER_KEYS: Final = frozenset(key for key, row in c.ROWS.items() if row.works_in_standby)


class PendingNotices:
    """One notification for a line, which lists the displays that still run on their old timers."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._hass = hass
        self._id = f"{DOMAIN}_pending_timers_{entry_id}"
        self._waiting: set[DisplayDevice] = set()

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Watch a display's pending values. Return a function that stops that."""

        def check() -> None:
            self._note(device, not _TIMER_KEYS.isdisjoint(device.display.readings.pending))

        device.display.on_dropped(partial(_log_dropped, device))
        unlisten = device.display.readings.on_memory.add(check)
        check()

        def forget() -> None:
            unlisten()
            self._note(device, False)

        return forget

    def withdraw(self) -> None:
        """Take the notification away."""
        persistent_notification.async_dismiss(self._hass, self._id)

    def _note(self, device: DisplayDevice, waiting: bool) -> None:
        if waiting == (device in self._waiting):
            return
        self._waiting ^= {device}
        if not self._waiting:
            self.withdraw()
            return
        names = listing(one.name for one in self._waiting)
        persistent_notification.async_create(
            self._hass,
            text("common.pending_timers", displays=names),
            text("common.pending_timers_title"),
            self._id,
        )


def _log_dropped(device: DisplayDevice, error: SicpError) -> None:
    LOGGER.warning("A value set in standby could not be written. %s", describe(error, device))

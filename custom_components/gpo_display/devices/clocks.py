"""Keeps displays' clocks right: by default, of those that have a timer on."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..options import keep_clocks
from ..sicp.display import Display
from ..sicp.protocol import SicpError
from ..sicp.protocol import commands as c
from ..sicp.tasks import TIMERS, clock_offset, read_all, sync_clock
from .display import DisplayDevice

TOLERANCE_SECONDS: Final = 5
_PAUSE_SECONDS: Final = 300
_TIMER_SWITCHES: Final[list[c.Command[Any]]] = [row for timer in TIMERS for row in timer]
_ROWS: Final[tuple[c.Command[Any], ...]] = (c.CLOCK, c.DATE)


class ClockSync:
    """Sets a clock that a poll finds wrong, be it by drift, daylight saving or power loss."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._unwatch: dict[DisplayDevice, Callable[[], None]] = {}
        self._next_try: dict[str, float] = {}
        self._tried_in_standby: dict[str, timedelta | None] = {}
        """The offset from UTC with which each display in standby was last tried."""

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Return a function that stops polling a display's clock."""
        return partial(self._stop_polling, device)

    def _stop_polling(self, device: DisplayDevice) -> None:
        if unwatch := self._unwatch.pop(device, None):
            unwatch()

    def _is_kept(self, device: DisplayDevice) -> bool:
        """Whether to keep a display's clock. If so, it is polled even if its sensor is disabled."""
        chosen = keep_clocks(self._entry.options)
        is_kept = _has_a_timer_on(device.display) if chosen is None else chosen
        if is_kept and device not in self._unwatch:
            self._unwatch[device] = device.display.watch(_ROWS, lambda: None)
        elif not is_kept:
            self._stop_polling(device)
        return is_kept

    def check(self, devices: Iterable[DisplayDevice]) -> None:
        """Start setting each clock that is wrong."""
        now, offset = self._hass.loop.time(), dt_util.now().utcoffset()
        for device in filter(self._is_kept, devices):
            display = device.display
            standby = display.power.state == c.OFF
            if not standby:
                self._tried_in_standby.pop(device.id, None)
            # A clock is not read in standby, so after a reload nothing shows that it is right.
            unread = (
                standby
                and display.can_read(c.CLOCK)
                and c.CLOCK.key not in display.readings.seen_at
            )
            if (
                not display.available
                or device.is_in_check
                or device.is_out_of_service
                or not display.has(c.CLOCK)
                or not (unread or _is_wrong(display))
            ):
                continue
            if (
                now < self._next_try.get(device.id, now)
                or self._tried_in_standby.get(device.id) == offset
            ):
                continue
            if standby:
                # Try once in standby: after a change of time, its on timer would be wrong.
                self._tried_in_standby[device.id] = offset
            else:
                self._next_try[device.id] = now + _PAUSE_SECONDS
            self._entry.async_create_background_task(self._hass, _sync(device), "GPO clock")


def _has_a_timer_on(display: Display) -> bool:
    return any(display.value(row) not in (None, False, c.OFF) for row in _TIMER_SWITCHES)


def _is_wrong(display: Display) -> bool:
    for row in _ROWS:
        # A clock that lost power may read as nonsense.
        was_read = row.key in display.readings.seen_at and row.key not in display.abilities.failing
        if was_read and display.value(row) is None:
            return True
    return abs(clock_offset(display, dt_util.now()) or 0) > TOLERANCE_SECONDS


async def _sync(device: DisplayDevice) -> None:
    display = device.display
    try:
        if display.power.state != c.OFF:
            await read_all(display, [row for row in _ROWS if display.can_read(row)])
            if not _is_wrong(display):
                return  # The poll's reading was noise.
        await sync_clock(display, dt_util.now)
    except SicpError as error:
        LOGGER.debug("Could not set the clock of %s: %s", device.name, error)

"""Counts the time that each display of a line is lit, and the time that it is down."""

import asyncio
from collections.abc import Callable
from datetime import datetime, time
from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..devices.display import DisplayDevice
from ..health.assess import Counted
from ..sicp.line import Listeners
from ..storage.days import EXPECTED, LIT, NOT_DOWNTIME, PEAK, causes_in
from ..storage.record import Record
from ..storage.site import Listed
from ..wall_clock import WallClock

_QUIET_SECONDS: Final = 15 * 60
# How often to save while a display is down, so that a crash loses under two minutes of downtime.
_DOWN_SECONDS: Final = 110


def listed(device: DisplayDevice) -> Listed:
    """Return what the report needs to know of a display."""
    area_id = device.area.id if device.area else None
    return Listed(device.entry.entry_id, device.device_id, device.name, area_id, device.area_name)


class Uptime:
    """Adds up each display's hours on and downtime, when its state changes and every 15 minutes."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.record = Record(hass, entry.entry_id)
        self._hass = hass
        self._entry = entry
        self._conditions: dict[DisplayDevice, tuple[frozenset[str], float]] = {}
        self._well_since: dict[DisplayDevice, float] = {}
        """Since when each has been counted as showing the picture that it should."""
        self._temperatures: dict[DisplayDevice, int | None] = {}
        self._listeners: dict[DisplayDevice, Listeners] = {}
        self._counted_at = hass.loop.time()
        self._clock = WallClock()
        self._read_clock = (hass.loop.time(), dt_util.now())
        self._saving: asyncio.TimerHandle | None = None

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Start counting for a display. Return a function that stops that."""
        self._conditions[device] = (frozenset(), self._hass.loop.time())
        self._listeners[device] = Listeners()

        def forget() -> None:
            self._count(device, frozenset())
            del self._conditions[device], self._listeners[device]
            self._well_since.pop(device, None)
            self._temperatures.pop(device, None)

        return forget

    def listen(self, device: DisplayDevice, callback: Callable[[], None]) -> Callable[[], None]:
        """Add a listener that is called when a display's sensors should show its totals again."""
        return self._listeners[device].add(callback)

    def hours_on(self, device: DisplayDevice) -> float:
        """Return the hours for which a display has been lit."""
        return self.record.totals[device.id].get(LIT, 0) / 3600

    def downtime(self, device: DisplayDevice) -> float:
        """Return the hours for which a display has been down."""
        return sum(causes_in(self.record.totals[device.id]).values()) / 3600

    def restart_hours_on(self, device: DisplayDevice) -> None:
        """Count a display's hours on from zero, as its screen is new. The report keeps its days."""
        self._count(device, self._conditions[device][0])
        self.record.restart_total(device.id, LIT)
        self._listeners[device].notify()

    def note(self, device: DisplayDevice, counted: Counted) -> None:
        """Take the names under which a display's time counts from now on."""
        condition, now = counted.names, self._hass.loop.time()
        before = self._conditions[device][0]
        if counted.temperature != self._temperatures.get(device):
            self._count(device, before)
            self._temperatures[device] = counted.temperature
        if condition == before:
            return
        if not self._saving and (condition | before) - NOT_DOWNTIME:
            self._saving = self._hass.loop.call_later(_DOWN_SECONDS, self._save_downtime)
        self._count(device, condition)
        well_since = self._well_since.pop(device, now)
        if causes := condition - NOT_DOWNTIME:
            # A fault takes a while to prove, and until then its time was counted as no downtime.
            self._book(device, causes, now - max(counted.down_since, well_since))
        elif EXPECTED in condition:
            self._well_since[device] = well_since
        self._listeners[device].notify()

    def check(self) -> None:
        """Add up and show all totals, if it is time."""
        if self._clock.has_jumped():
            self._count_all()  # By the clock as it was, under which that time passed.
        self._read_clock = (self._hass.loop.time(), dt_util.now())
        if self._hass.loop.time() - self._counted_at < _QUIET_SECONDS:
            return
        self._counted_at = self._hass.loop.time()
        self._count_all()
        for listeners in self._listeners.values():
            listeners.notify()
        self.record.save_now()
        if self.record.is_due(today := dt_util.now().date()):
            archiving = self.record.async_archive(today, [device.id for device in self._conditions])
            self._entry.async_create_task(self._hass, archiving, "GPO record")

    def stop(self) -> None:
        """Add up the time until now, and count no more."""
        if self._saving:
            self._saving.cancel()
        for device in self._conditions:
            self._count(device, frozenset())

    def _count_all(self) -> None:
        for device, (condition, _) in self._conditions.items():
            self._count(device, condition)

    def up_to_date(self) -> Record:
        """Return the record, with the time until now in it."""
        self._count_all()
        return self.record

    def _save_downtime(self) -> None:
        self.up_to_date().save_now()
        is_any_down = any(condition - NOT_DOWNTIME for condition, _ in self._conditions.values())
        self._saving = None
        if is_any_down:
            self._saving = self._hass.loop.call_later(_DOWN_SECONDS, self._save_downtime)

    def _count(self, device: DisplayDevice, next_condition: frozenset[str]) -> None:
        # The length is by the loop's clock, which no clock change moves.
        (condition, since), now = self._conditions[device], self._hass.loop.time()
        self._conditions[device] = (next_condition, now)
        self._book(device, condition, now - since)

    def _book(self, device: DisplayDevice, condition: frozenset[str], length: float) -> None:
        """Count the time that has just ended, on the day or days that it fell on."""
        read_at, local = self._read_clock
        left, end = length if condition else 0, local.timestamp() + self._hass.loop.time() - read_at
        while left > 0:
            day = datetime.fromtimestamp(end - 0.001, local.tzinfo).date()
            midnight = datetime.combine(day, time(), local.tzinfo).timestamp()
            seconds = min(left, end - midnight)
            peak = {PEAK: max(0, self._temperatures.get(device) or 0)}
            self.record.add(device.id, day, dict.fromkeys(condition, seconds) | peak)
            left, end = left - seconds, midnight

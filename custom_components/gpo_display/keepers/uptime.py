"""Counts the time that each display of a line is lit, and the time that it is down."""

from collections.abc import Callable, Collection
from datetime import date, timedelta
from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..devices.display import DisplayDevice
from ..sicp.line import Listeners
from ..storage.record import LIT, NOT_DOWNTIME, Record, Seconds, causes_in

_QUIET_SECONDS: Final = 15 * 60


class Uptime:
    """Adds up each display's hours on and downtime, when its state changes and every 15 minutes."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.record = Record(hass, entry.entry_id)
        self._hass = hass
        self._entry = entry
        self._conditions: dict[DisplayDevice, tuple[frozenset[str], float]] = {}
        self._listeners: dict[DisplayDevice, Listeners] = {}
        self._counted_at = hass.loop.time()

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Count for a display until the result is called."""
        self._conditions[device] = (frozenset(), self._hass.loop.time())
        self._listeners[device] = Listeners()

        def forget() -> None:
            del self._conditions[device], self._listeners[device]

        return forget

    def listen(self, device: DisplayDevice, callback: Callable[[], None]) -> Callable[[], None]:
        """Be told when a display's totals are worth showing anew."""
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

    def note(self, device: DisplayDevice, condition: frozenset[str], missed: float) -> None:
        """Take the names under which a display's time counts from now on.

        `missed` is for how long its downtime had lasted before we knew that it was any.
        """
        if condition != self._conditions[device][0]:
            self._count(device, condition)
            self._book(device, condition - NOT_DOWNTIME, missed)
            self._listeners[device].notify()

    def check(self) -> None:
        """Add up and show all totals, if it is time."""
        if self._hass.loop.time() - self._counted_at < _QUIET_SECONDS:
            return
        self._counted_at = self._hass.loop.time()
        self._count_all()
        for listeners in self._listeners.values():
            listeners.notify()
        if self.record.has_days_before(today := dt_util.now().date()):
            archiving = self.record.async_archive(today, [device.id for device in self._conditions])
            self._entry.async_create_task(self._hass, archiving, "GPO record")

    def stop(self) -> None:
        """Add up the time until now, and count no more."""
        for device in self._conditions:
            self._count(device, frozenset())

    def _count_all(self) -> None:
        for device, (condition, _) in self._conditions.items():
            self._count(device, condition)

    async def async_sums(
        self, devices: Collection[DisplayDevice], start: date, end: date
    ) -> dict[str, Seconds]:
        """Return each display's seconds from the first day to the last, by subentry."""
        self._count_all()
        return await self.record.async_sums([device.id for device in devices], start, end)

    def _count(self, device: DisplayDevice, next_condition: frozenset[str]) -> None:
        # The length is by the loop's clock, which no clock change moves.
        (condition, since), now = self._conditions[device], self._hass.loop.time()
        self._conditions[device] = (next_condition, now)
        self._book(device, condition, now - since)

    def _book(self, device: DisplayDevice, condition: frozenset[str], length: float) -> None:
        """Count the time that has just ended, on the day or days that it fell on."""
        left, end = length if condition else 0, dt_util.utcnow()
        while left > 0:
            day = dt_util.as_local(end - timedelta(microseconds=1)).date()
            midnight = dt_util.as_utc(dt_util.start_of_local_day(day))
            seconds = min(left, (end - midnight).total_seconds())
            self.record.add(device.id, day, condition, seconds)
            left, end = left - seconds, midnight

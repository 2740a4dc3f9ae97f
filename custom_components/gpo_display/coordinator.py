"""The coordinator of one line. It creates everything that the line needs, and connects it."""

from datetime import timedelta
from functools import partial
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from . import options
from .const import CONF_POLL_INTERVAL, DOMAIN, LOGGER
from .devices.checks import Checks, dismiss_notice_of
from .devices.clocks import ClockSync
from .devices.line import LineDevice
from .devices.pending import PendingNotices
from .health.announcer import Announcer
from .health.incidents import Incidents
from .health.monitor import HealthMonitor
from .health.outages import OutageReporter
from .health.walls import WallMonitor
from .plan.controller import PlanController
from .report.history import HISTORY
from .report.uptime import Uptime, listed
from .sicp.line import Line, Listeners
from .sicp.polling import Health, PolledDisplays
from .storage.memory import Memory
from .storage.plans import PlanStore
from .storage.saved import SavedSettings
from .storage.site import PANELS, Register, async_register
from .walls.line_walls import LineWalls

type GpoConfigEntry = ConfigEntry[LineCoordinator]


class LineCoordinator(DataUpdateCoordinator[Health]):
    """Owns everything of one line, and starts its polls at each interval.

    Unlike a usual coordinator, it does not wait for the polls or hold their results. Polling a
    hundred displays takes longer than one interval, so each value goes straight to its entities as
    it arrives. The coordinator's own data is only the health of the line.
    """

    config_entry: GpoConfigEntry

    def __init__(self, hass: HomeAssistant, entry: GpoConfigEntry, incidents: Incidents) -> None:
        self._options = options.with_defaults(entry.options)
        interval = self._options[CONF_POLL_INTERVAL]
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=DOMAIN,
            update_interval=timedelta(seconds=interval),
            always_update=False,
        )
        self.line = Line(entry.data[CONF_DEVICE], options.timing(entry.options))
        self.polled = PolledDisplays(self.line, interval)
        self.devices = LineDevice(hass, entry, self.polled)
        self.saved = SavedSettings(hass, entry.entry_id)
        self.data = self.polled.health
        self.on_clock_change = Listeners()
        """Called when local time has jumped, as for daylight saving."""
        self._utc_offset = dt_util.now().utcoffset()
        self._memory = memory = Memory(hass, entry.entry_id)
        self._plan_store = PlanStore(hass, entry.entry_id)
        self._incidents = incidents
        self.uptime = Uptime(hass, entry)
        self._announcer = announcer = Announcer(hass, self.devices, incidents)
        self.walls = LineWalls(hass, self.devices)
        self.plans = PlanController(hass, self.devices, self._plan_store)
        self.health = HealthMonitor(hass, self.devices, announcer)
        self._wall_health = WallMonitor(hass, announcer, self.health.on_change.notify)
        self.walls.on_new.append(self._wall_health.follow)
        self.plans.on_result.append(self.health.take_plan)
        self.health.on_counted.append(self.uptime.note)
        self.outages = OutageReporter(hass, entry, self.polled)
        self._clocks = ClockSync(hass, entry)
        self.checks = Checks(hass, self.devices)
        self._notices = PendingNotices(hass, entry.entry_id)
        self.devices.on_new_display += [
            lambda device: memory.keep(device.id, device.display),
            self.uptime.follow,
            self.health.follow,
            self.plans.follow,
            self.walls.follow,
            self._notices.follow,
            lambda device: partial(dismiss_notice_of, hass, device.id),
            self._clocks.follow,
        ]

    @property
    def is_outdated(self) -> bool:
        """Whether the entry now describes another line, or other options."""
        entry = self.config_entry
        return (
            entry.data[CONF_DEVICE] != self.line.target
            or options.with_defaults(entry.options) != self._options
        )

    async def async_start(self) -> None:
        """Make the devices and begin polling. Waits for nothing on the wire."""
        old_notes = await self._memory.async_load()
        await self._plan_store.async_load(old_notes)
        self._announcer.catch_up(old_notes)
        await self.saved.async_load()
        await self.health.closings.async_load()
        await self.uptime.record.async_load()
        self.devices.on_change.add(partial(self._list_displays, await async_register(self.hass)))
        await self.devices.async_start()
        self.polled.on_health.add(self._on_health)
        self.line.start()
        if self.hass.state is not CoreState.running:
            self.config_entry.async_on_unload(async_at_started(self.hass, self._on_started))
        if self.config_entry.pref_disable_polling and self.update_interval:
            stop = async_track_time_interval(
                self.hass, self._tick_without_polling, self.update_interval, cancel_on_shutdown=True
            )
            self.config_entry.async_on_unload(stop)
        # A coordinator polls only while it has a listener, and every entity may be disabled.
        self.config_entry.async_on_unload(self.async_add_listener(lambda: None))

    async def async_follow_subentries(self) -> None:
        """Match the entry's displays and walls, and drop what was saved for deleted ones."""
        await self.devices.async_follow_subentries()
        await self.saved.async_update({}, self.devices.displays)

    @override
    async def _async_update_data(self) -> Health:
        self.polled.poll()
        self._look_after_the_line()
        return self.polled.health

    @callback
    def _tick_without_polling(self, _: object) -> None:
        """Poll only while a write or a status depends on it, as the user has turned polling off."""
        if self.plans.rechecks.is_waiting or self.health.rechecks.is_waiting:
            self.polled.poll()
        self._look_after_the_line()

    def _look_after_the_line(self) -> None:
        self.outages.check(self.devices.active)
        self.walls.check()
        self._wall_health.check()
        self.uptime.check()
        if (offset := dt_util.now().utcoffset()) != self._utc_offset:
            self._utc_offset = offset
            self.on_clock_change.notify()
        self._clocks.check(self.devices.active)

    def _list_displays(self, register: Register) -> None:
        registry = dr.async_get(self.hass)
        for device in self.devices.displays.values():
            if registry.async_get(device.device_id):  # Once it is deleted, its area is unknown.
                register.put(device.id, listed(device))

    @callback
    def _on_started(self, _: HomeAssistant) -> None:
        self.health.recall()
        self.plans.check_soon()

    @callback
    def _on_health(self) -> None:
        self.outages.check(self.devices.active)
        self.plans.check_soon()
        self.data = self.polled.health
        self.async_update_listeners()

    @override
    async def async_shutdown(self) -> None:
        await super().async_shutdown()
        await self.checks.async_stop()
        self.plans.stop()
        self.health.rechecks.stop()
        self.walls.stop()
        self.devices.stop()
        await self.polled.close()
        self.outages.withdraw_issue()
        self._notices.withdraw()
        self.uptime.stop()
        if self.config_entry.disabled_by:
            self._incidents.drop(self.config_entry.entry_id)
        site_stores = (
            self._incidents.store,
            self.hass.data[PANELS],
            self.hass.data[HISTORY].store,
            await async_register(self.hass),
        )
        own_stores = (self._plan_store, self._memory, self.uptime.record, self.health.closings)
        for store in (*own_stores, *site_stores):
            await store.async_flush()

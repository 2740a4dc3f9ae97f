"""The coordinator of one line."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .const import (
    CONF_KEEP_CLOCKS,
    CONF_NUMBER,
    CONF_POLL_INTERVAL,
    DOMAIN,
    LOGGER,
    SUBENTRY_DISPLAY,
    SUBENTRY_WALL,
)
from .runtime import options
from .runtime.attention import Attention
from .runtime.clock_keeper import ClockKeeper
from .runtime.device import DisplayDevice
from .runtime.lines import SIGNAL_DISPLAYS_CHANGED, loaded_lines
from .runtime.memory import Memory
from .runtime.outages import OutageReporter
from .runtime.saved import SavedSettings
from .runtime.subentry import SubentryDevice
from .runtime.wall import WallDevice
from .sicp.line import Line
from .sicp.polling import Health, PolledDisplays
from .sicp.protocol import public_name
from .texts import text

type GpoConfigEntry = ConfigEntry[LineCoordinator]


@callback
def _concerns_us(data: dr.EventDeviceRegistryUpdatedData) -> bool:
    return data["action"] == "update" and bool(
        data["changes"].keys() & {"name_by_user", "disabled_by"}
    )


class LineCoordinator(DataUpdateCoordinator[Health]):
    """Starts the due reads at each interval, without waiting for them.

    A hundred displays take longer than an interval, so each value goes to its own
    entities as it arrives. The coordinator's data is the health of the line.
    """

    config_entry: GpoConfigEntry
    device_id: str

    def __init__(self, hass: HomeAssistant, entry: GpoConfigEntry) -> None:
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
        self.devices: dict[str, DisplayDevice] = {}
        self.walls: dict[str, WallDevice] = {}
        self.on_new_wall: list[Callable[[WallDevice], None]] = []
        self.saved = SavedSettings(hass, entry.entry_id)
        self.on_reshape: list[Callable[[DisplayDevice], None]] = []
        """Each platform's way to give a display the entities that it should have."""
        self.data = self.polled.health
        self._memory = Memory(hass, entry.entry_id)
        self.attention = Attention(self, self._memory)
        self._outages = OutageReporter(hass, entry, self.polled)
        self._clocks = ClockKeeper(hass, entry) if self._options[CONF_KEEP_CLOCKS] else None

    @property
    def is_outdated(self) -> bool:
        """Whether the entry now describes another line, or other options."""
        entry = self.config_entry
        return (
            entry.data[CONF_DEVICE] != self.line.target
            or options.with_defaults(entry.options) != self._options
        )

    @property
    def active(self) -> list[DisplayDevice]:
        """The displays that the user has not disabled. No other is polled or written to."""
        return [
            device for device in self.devices.values() if device.display in self.polled.displays
        ]

    @property
    def in_use(self) -> Sequence[SubentryDevice]:
        """The enabled displays and walls."""
        return [*self.active, *(wall for wall in self.walls.values() if wall.enabled)]

    async def async_start(self) -> None:
        """Make the devices and begin polling. Waits for nothing on the wire."""
        await self._memory.async_load()
        await self.saved.async_load()
        loaded_lines(self.hass).append(self)
        await self.async_follow_subentries()
        self.polled.on_health.add(self._on_health)
        self.line.start()
        self.config_entry.async_on_unload(
            self.hass.bus.async_listen(
                dr.EVENT_DEVICE_REGISTRY_UPDATED, self._async_follow_device, _concerns_us
            )
        )
        # A coordinator polls only while it has a listener, and every entity may be disabled.
        self.config_entry.async_on_unload(self.async_add_listener(lambda: None))

    @override
    async def _async_update_data(self) -> Health:
        self.polled.poll()
        self._outages.check(self.active)
        self.attention.check_unsettled()
        if self._clocks:
            self._clocks.check(self.active)
        return self.polled.health

    @callback
    def _on_health(self) -> None:
        self._outages.check(self.active)
        self.attention.check_soon()
        self.data = self.polled.health
        self.async_update_listeners()

    @override
    async def async_shutdown(self) -> None:
        await super().async_shutdown()
        for wall in self.walls.values():
            wall.release()
        if self in (lines := loaded_lines(self.hass)):
            lines.remove(self)
            async_dispatcher_send(self.hass, SIGNAL_DISPLAYS_CHANGED)
        await self.polled.close()
        self._outages.withdraw_issue()
        await self._memory.async_flush()

    async def async_follow_subentries(self) -> None:
        """Add, change and remove displays and walls to match the entry."""
        self._register_line()
        entry, before = self.config_entry, self.active
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY):
            if (device := self.devices.get(subentry.subentry_id)) is None:
                self._add_device(subentry)
            elif device.follow_subentry():
                self.polled.refresh(device.display)
        for subentry in entry.get_subentries_of_type(SUBENTRY_WALL):
            if wall := self.walls.get(subentry.subentry_id):
                wall.follow_subentry()
            else:
                self.walls[subentry.subentry_id] = wall = WallDevice(self, subentry)
                for add_entities in self.on_new_wall:
                    add_entities(wall)
        for key in self.walls.keys() - entry.subentries.keys():
            self.walls.pop(key).release()
        for device in [
            self.devices.pop(key) for key in self.devices.keys() - entry.subentries.keys()
        ]:
            device.release()
            await self.polled.remove(device.display)
            await self.saved.async_update({}, self.devices)
        self.attention.on_change.notify()
        if self.active != before:
            async_dispatcher_send(self.hass, SIGNAL_DISPLAYS_CHANGED)

    async def _async_follow_device(self, event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        for wall in self.walls.values():
            wall.follow_device()
        for device in [d for d in self.devices.values() if d.device_id == event.data["device_id"]]:
            device.follow_device()
            if not device.enabled:
                await self.polled.remove(device.display)
            elif device.display not in self.polled.displays:
                self.polled.add(device.display)
            self.attention.check_soon([device])
            async_dispatcher_send(self.hass, SIGNAL_DISPLAYS_CHANGED)

    def _register_line(self) -> None:
        entry = self.config_entry
        registry = dr.async_get(self.hass)
        self.device_id = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, entry.entry_id)},
            translation_key="numbered_line" if CONF_NUMBER in entry.data else "line",
            translation_placeholders={"number": str(entry.data.get(CONF_NUMBER))},
            model=text("common.line_model"),
            model_id=public_name(self.line.target),
        ).id
        # The entry's unique ID is the bridge's MAC, by which DHCP follows it.
        macs = {(dr.CONNECTION_NETWORK_MAC, entry.unique_id)} if entry.unique_id else set()
        registry.async_update_device(self.device_id, new_connections=macs)

    def _add_device(self, subentry: ConfigSubentry) -> None:
        device = DisplayDevice(self, subentry)
        self.devices[device.id] = device
        device.on_remove.append(self._memory.keep(device.id, device.display))
        device.on_remove.append(self.attention.follow(device))
        if self._clocks:
            device.on_remove.append(self._clocks.keep(device))
        if device.enabled:
            self.polled.add(device.display)
        device.reshape()

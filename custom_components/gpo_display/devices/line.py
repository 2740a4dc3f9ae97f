"""A line as Home Assistant knows it: its own device, and those of its displays and walls."""

from collections.abc import Callable, Mapping, Sequence

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_send

from ..const import CONF_NUMBER, DOMAIN, SUBENTRY_DISPLAY
from ..sicp.line import Listeners
from ..sicp.polling import PolledDisplays
from ..texts import text
from .display import DisplayDevice
from .names import is_renamed, line_name, line_title
from .registry import SIGNAL_DISPLAYS_CHANGED, loaded_lines
from .subentry import SubentryDevice


@callback
def _concerns_us(data: dr.EventDeviceRegistryUpdatedData) -> bool:
    return data["action"] == "update" and bool(
        data["changes"].keys() & {"name_by_user", "disabled_by", "area_id"}
    )


class LineDevice:
    """A line's device, and the list of its displays and walls.

    It follows the entry's subentries, so that displays can be added, changed and removed without a
    reload.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, polled: PolledDisplays) -> None:
        self.entry = entry
        self.polled = polled
        self.device_id = ""
        self.displays: dict[str, DisplayDevice] = {}
        self.walls: Mapping[str, SubentryDevice] = {}
        """Its `LineWalls` keeps these."""
        self.on_new_display: list[Callable[[DisplayDevice], Callable[[], None]]] = []
        """Each starts following a display before it is polled, and returns how to stop."""
        self.on_reshape: list[Callable[[DisplayDevice], None]] = []
        """Each platform's way to give a display the entities that it should have."""
        self.on_change = Listeners()
        """Called when a display has been added, removed, renamed, moved, enabled or disabled."""
        self._hass = hass

    @property
    def active(self) -> list[DisplayDevice]:
        """The displays that the user has not disabled. No other is polled or written to."""
        return [d for d in self.displays.values() if d.display in self.polled.displays]

    @property
    def in_use(self) -> Sequence[SubentryDevice]:
        """The enabled displays and walls."""
        return [*self.active, *(wall for wall in self.walls.values() if wall.enabled)]

    def find(self, subentry_id: str) -> SubentryDevice | None:
        """Return one of the enabled displays and walls."""
        if device := self.displays.get(subentry_id):
            return device if device.display in self.polled.displays else None
        wall = self.walls.get(subentry_id)
        return wall if wall and wall.enabled else None

    async def async_start(self) -> None:
        """Make the devices, and keep following the user's changes to them."""
        loaded_lines(self._hass).append(self)
        await self.async_follow_subentries()
        self.entry.async_on_unload(
            self._hass.bus.async_listen(
                dr.EVENT_DEVICE_REGISTRY_UPDATED, self._async_follow_device, _concerns_us
            )
        )

    def stop(self) -> None:
        """Remove the line from the loaded ones, so that no target finds its displays."""
        if self in (lines := loaded_lines(self._hass)):
            lines.remove(self)
            async_dispatcher_send(self._hass, SIGNAL_DISPLAYS_CHANGED)

    async def async_follow_subentries(self) -> None:
        """Add, change and remove displays to match the entry."""
        self._register()
        entry, before = self.entry, self.active
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY):
            if (device := self.displays.get(subentry.subentry_id)) is None:
                self._add_display(subentry)
            elif device.follow_subentry():
                self.polled.refresh(device.display)
        for device in [
            self.displays.pop(k) for k in self.displays.keys() - entry.subentries.keys()
        ]:
            device.release()
            await self.polled.remove(device.display)
        self.on_change.notify()
        if self.active != before:
            async_dispatcher_send(self._hass, SIGNAL_DISPLAYS_CHANGED)

    async def _async_follow_device(self, event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        for wall in self.walls.values():
            wall.follow_device()
        for device in [d for d in self.displays.values() if d.device_id == event.data["device_id"]]:
            device.follow_device()
            if not device.enabled:
                await self.polled.remove(device.display)
            elif device.display not in self.polled.displays:
                self.polled.add(device.display)
            self.on_change.notify()
            async_dispatcher_send(self._hass, SIGNAL_DISPLAYS_CHANGED)

    def _register(self) -> None:
        entry, registry = self.entry, dr.async_get(self._hass)
        name = line_name(self._hass, self.polled.line.target)
        if not is_renamed(self._hass, entry):
            self._hass.config_entries.async_update_entry(entry, title=line_title(self._hass, entry))
        self.device_id = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, entry.entry_id)},
            translation_key="numbered_line" if CONF_NUMBER in entry.data else "line",
            translation_placeholders={"number": str(entry.data.get(CONF_NUMBER))},
            model=text("common.line_model"),
            model_id=name,
        ).id
        # The entry's unique ID is the bridge's MAC, by which DHCP follows it.
        macs = {(dr.CONNECTION_NETWORK_MAC, entry.unique_id)} if entry.unique_id else set()
        registry.async_update_device(self.device_id, new_connections=macs)

    def _add_display(self, subentry: ConfigSubentry) -> None:
        device = DisplayDevice(self._hass, self.entry, subentry, self.device_id, self.polled.line)
        self.displays[device.id] = device
        device.on_remove += [follow(device) for follow in self.on_new_display]
        device.on_remove.append(device.on_reshape.add(lambda: self._reshape(device)))
        if device.enabled:
            self.polled.add(device.display)
        else:
            device.display.detach()
        device.on_reshape.notify()

    def _reshape(self, device: DisplayDevice) -> None:
        for reshape in self.on_reshape:
            reshape(device)
        device.display.on_status.notify()

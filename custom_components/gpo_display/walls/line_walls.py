"""The walls of one line."""

from collections.abc import Callable

from homeassistant.core import HomeAssistant

from ..const import SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..sicp.protocol import commands as c
from ..storage.site import PANELS, Placed
from .device import WallDevice
from .leaving import (
    async_leave_wall,
    dissolve_wall,
    report_still_split,
    report_stray_panels,
    take_deleted_panels,
)


class LineWalls:
    """Adds, changes and removes a line's walls as its subentries do."""

    def __init__(self, hass: HomeAssistant, line: LineDevice) -> None:
        self.all: dict[str, WallDevice] = {}
        self.on_new: list[Callable[[WallDevice], None]] = []
        self._hass = hass
        self._line = line
        line.walls = self.all
        line.on_change.add(self._follow_subentries)

    def stop(self) -> None:
        """Release every wall, as the line is closing."""
        for wall in self.all.values():
            wall.release()

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Return what to call when a display is deleted, which takes it out of its wall."""
        hass, display = self._hass, device.display

        async def leave() -> None:
            may_write = display in self._line.polled.displays and not device.is_out_of_service
            if not (
                may_write and await async_leave_wall(display.line, display.set_id, display.family)
            ):
                report_still_split(hass, device.id, device.name)

        def forget() -> None:
            if take_deleted_panels(hass, [device.id]) and display.value(c.VIDEO_WALL) is not False:
                device.entry.async_create_task(hass, leave(), "GPO panel deleted")

        return forget

    def check(self) -> None:
        """Delete each wall that has lost all its displays, and look for stray panels."""
        for wall in list(self.all.values()):
            if len(wall.deleted_places) == len(wall.places) and wall.id in wall.entry.subentries:
                self._hass.config_entries.async_remove_subentry(wall.entry, wall.id)
                continue
            # This follows a new name, and covers walls from before panels were stored.
            for panel in filter(wall.layout.holds, wall.members):
                self._hass.data[PANELS].put(panel.id, Placed(wall.layout.signature, wall.name))
        report_stray_panels(self._hass)

    def _follow_subentries(self) -> None:
        entry = self._line.entry
        for subentry in entry.get_subentries_of_type(SUBENTRY_WALL):
            if wall := self.all.get(subentry.subentry_id):
                wall.follow_subentry()
                continue
            wall = WallDevice(self._hass, entry, subentry, self._line.device_id)
            self.all[wall.id] = wall
            for follow in self.on_new:
                follow(wall)
        for key in self.all.keys() - entry.subentries.keys():
            (wall := self.all.pop(key)).release()
            dissolve_wall(self._hass, wall.layout.signature)

"""A video wall as Home Assistant knows it. Its displays may be on several lines."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import CONF_COLUMNS, CONF_MEMBERS, DOMAIN, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices, loaded_lines
from ..devices.subentry import SubentryDevice
from ..errors import invalid
from ..sicp.line import Listeners
from ..sicp.protocol import Command
from ..statuses import PROBLEMS, TABLE, Status
from ..texts import text
from .layout import Layout


class WallDevice(SubentryDevice):
    """A video wall: a grid of places, each with a display. A removed one leaves its place empty."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, subentry: ConfigSubentry, line_device_id: str
    ) -> None:
        super().__init__(hass, entry, subentry, line_device_id)
        self.places: list[DisplayDevice | None] = []
        self.flaws: dict[int, str] = {}
        """What is wrong with each place, the gravest first."""
        self._on_reshaped = Listeners()
        self._followed: object = None
        self.on_remove.append(
            async_dispatcher_connect(hass, SIGNAL_DISPLAYS_CHANGED, self._find_members)
        )
        _take_over(hass, entry, self.id)
        self.follow_subentry()

    @property
    def members(self) -> list[DisplayDevice]:
        """The displays that can be reached, in reading order."""
        return [device for device in self.places if device]

    @property
    @override
    def displays(self) -> list[DisplayDevice]:
        return self.members

    @property
    def player_ids(self) -> list[str | None]:
        """The media player in each place, also of a line that is not loaded."""
        registry = er.async_get(self.hass)
        keys = (f"{key}_media_player" for key in self.subentry.data[CONF_MEMBERS])
        ids = (registry.async_get_entity_id("media_player", DOMAIN, key) for key in keys)
        players = (registry.async_get(entity_id or "") for entity_id in ids)
        return [player.entity_id if player and not player.disabled else None for player in players]

    @property
    def layout(self) -> Layout:
        """The place that each panel should have."""
        return Layout(self.subentry.data)

    @property
    def deleted_places(self) -> list[int]:
        """The places whose display no longer exists on any line."""
        if None not in self.places:
            return []
        entries = self.hass.config_entries.async_entries(DOMAIN)
        existing = {key for entry in entries for key in entry.subentries}
        return [n for n, key in enumerate(self.subentry.data[CONF_MEMBERS]) if key not in existing]

    @property
    def columns(self) -> int:
        """How many places a row has."""
        return int(self.subentry.data[CONF_COLUMNS])

    @property
    @override
    def status(self) -> Status | None:
        """The worst problem of a panel, if any has one. Otherwise, the wall's own status."""
        of_panels = {member.status for member in self.members}.intersection(PROBLEMS)
        return next((status for status in TABLE if status in of_panels), self.own_status)

    @property
    def is_loaded(self) -> bool:
        """Whether every line that holds one of its displays is loaded."""
        return not self._unloaded_members()

    def require_all_lines(self) -> None:
        """Raise for a display that still exists, on a line that is not loaded."""
        for subentry in self._unloaded_members():
            raise invalid("not_a_display", name=subentry.title)

    def watch(
        self, commands: Iterable[Command[Any]], on_change: Callable[[], None]
    ) -> Callable[[], None]:
        """Do as `Display.watch`, for whichever displays the wall has from now on."""
        watching = ExitStack()

        def watch_members() -> None:
            watching.close()
            for member in self.members:
                watching.callback(member.display.watch(commands, on_change))
                watching.callback(member.display.line.on_change.add(on_change))

        def reshaped() -> None:
            watch_members()
            on_change()

        def stop() -> None:
            self._on_reshaped.remove(reshaped)
            watching.close()

        self._on_reshaped.add(reshaped)
        watch_members()
        return stop

    def _unloaded_members(self) -> list[ConfigSubentry]:
        if None not in self.places:
            return []
        loaded = {line.entry.entry_id for line in loaded_lines(self.hass)}
        return [
            entry.subentries[key]
            for entry in self.hass.config_entries.async_entries(DOMAIN)
            if entry.entry_id not in loaded
            for key in entry.subentries.keys() & self.subentry.data[CONF_MEMBERS]
        ]

    def follow_subentry(self) -> None:
        """Take over what the subentry says."""
        if self._followed != (now := (self.subentry.data, self.name)):
            self._followed = now
            rows = len(self.subentry.data[CONF_MEMBERS]) // self.columns
            self._register(text("common.wall_model"), f"{self.columns} \u00d7 {rows}")
            self._find_members()

    @callback
    def _find_members(self) -> None:
        by_subentry = {device.id: device for device in active_devices(self.hass).values()}
        self.places = [by_subentry.get(key) for key in self.subentry.data[CONF_MEMBERS]]
        self._on_reshaped.notify()


def enabled_walls(hass: HomeAssistant) -> list[WallDevice]:
    """Return the walls of all loaded lines that the user has not disabled."""
    in_use = (device for line in loaded_lines(hass) for device in line.in_use)
    return [device for device in in_use if isinstance(device, WallDevice)]


def find_wall(hass: HomeAssistant, name: str) -> tuple[ConfigEntry, ConfigSubentry] | None:
    """Return the wall of this name, on whichever line it is kept."""
    for entry in hass.config_entries.async_entries(DOMAIN):
        for wall in entry.get_subentries_of_type(SUBENTRY_WALL):
            if wall.title.casefold() == name.casefold():
                return entry, wall
    return None


@callback
def async_rehome_walls(hass: HomeAssistant, removed: ConfigEntry) -> None:
    """Move the walls of a line that was deleted to another that has some of their displays."""
    for wall in removed.get_subentries_of_type(SUBENTRY_WALL):
        for entry in hass.config_entries.async_entries(DOMAIN):
            if entry is not removed and entry.subentries.keys() & wall.data[CONF_MEMBERS]:
                hass.config_entries.async_add_subentry(entry, wall)
                _take_over(hass, entry, wall.subentry_id)
                break


def _take_over(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    """Move a wall's device and entities here from another line, with their area, names and IDs."""
    entities = er.async_get(hass)
    player_id = entities.async_get_entity_id("media_player", DOMAIN, f"{key}_media_player")
    player = entities.async_get(player_id or "")
    if not player or not player.device_id or player.config_entry_id == entry.entry_id:
        return
    for entity in er.async_entries_for_device(entities, player.device_id, True):
        if entity.platform == DOMAIN:
            entities.async_update_entity(
                entity.entity_id, config_entry_id=entry.entry_id, config_subentry_id=key
            )
    dr.async_get(hass).async_update_device(
        player.device_id,
        new_config_entry_id=entry.entry_id,
        new_config_subentry_id=key,
        via_device_id=None,
    )

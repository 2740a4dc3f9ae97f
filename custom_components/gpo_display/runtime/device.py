"""One display as Home Assistant knows it: its subentry, its device and its sources' names."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, override

from homeassistant.config_entries import ConfigSubentry

from ..const import (
    CONF_ADDED_SOURCES,
    CONF_FAMILY,
    CONF_HIDDEN_SOURCES,
    CONF_SET_ID,
    CONF_SOURCE_NAMES,
    LOGGER,
)
from ..errors import describe
from ..sicp.display import Display
from ..sicp.line import Listeners
from ..sicp.polling import Status
from ..sicp.protocol import (
    AUTO,
    FAMILIES,
    BadValueError,
    SicpError,
    fold,
    not_a_choice,
    public_name,
)
from ..sicp.protocol import commands as c
from ..sicp.tasks import catch_up
from ..texts import text
from .subentry import SubentryDevice

if TYPE_CHECKING:
    from ..coordinator import LineCoordinator


class DisplayDevice(SubentryDevice):
    """Keeps a library Display, its subentry and its device in step."""

    def __init__(self, coordinator: LineCoordinator, subentry: ConfigSubentry) -> None:
        super().__init__(coordinator, subentry)
        data = subentry.data
        self.display = Display(coordinator.line, data[CONF_SET_ID], FAMILIES[data[CONF_FAMILY]])
        self.on_remove.append(self.display.on_status.add(self._on_status))
        self.entity_keys: dict[str, tuple[str, ...]] = {}
        """By platform, the entities that it has been given."""
        self.on_new_status = Listeners()
        self._followed: Mapping[str, Any] = {}
        self._followed_title = ""
        self._answered = 0
        self._catching_up: asyncio.Task[None] | None = None
        self.follow_subentry()

    @property
    @override
    def status(self) -> Status | None:
        return self.coordinator.attention.statuses.get(self)

    def neighbour_name(self, set_id: int) -> str:
        """Return the name of another display of the line."""
        devices = self.coordinator.devices.values()
        return next((d.name for d in devices if d.display.set_id == set_id), str(set_id))

    def follow_subentry(self) -> bool:
        """Take over what the subentry says, and return whether the display must be read anew."""
        data, display = self.subentry.data, self.display
        changed = self._followed != data
        if changed:
            display.set_id = data[CONF_SET_ID]
            display.added_sources = tuple(data.get(CONF_ADDED_SOURCES, ()))
            display.family = FAMILIES[data[CONF_FAMILY]]
            self._followed = data
        if changed or self._followed_title != self.name:
            self._followed_title = self.name
            place = text(
                "common.place", set_id=display.set_id, address=public_name(display.line.target)
            )
            self._register(None if display.family is AUTO else display.family.label, place)
            self.reshape()
        return changed

    def reshape(self) -> None:
        """Bring its entities, and their options, up to date with what the display has."""
        if self.id in self.coordinator.devices:
            for reshape in self.coordinator.on_reshape:
                reshape(self)
            self.display.on_status.notify()

    def _on_status(self) -> None:
        display, data = self.display, self.subentry.data
        if data == self._followed and data[CONF_FAMILY] != display.family.key:
            self._update_subentry(data={**data, CONF_FAMILY: display.family.key})
        elif len(display.answered) != self._answered:
            self._answered = len(display.answered)
            self.reshape()
        is_on = display.power.state == c.ON and display.available
        if display.readings.postponed and is_on and not self._catching_up:
            entry, hass = self.coordinator.config_entry, self.coordinator.hass
            self._catching_up = entry.async_create_background_task(
                hass, self._catch_up(), "GPO scene", eager_start=False
            )

    async def _catch_up(self) -> None:
        try:
            await catch_up(self.display)
        except SicpError as error:
            LOGGER.warning("Part of a scene could not be applied. %s", describe(error, self))
        finally:
            self._catching_up = None

    def source_label(self, source: str) -> str:
        """Return the user's name for a source, or else its standard value."""
        names: dict[str, str] = self.subentry.data.get(CONF_SOURCE_NAMES, {})
        return names.get(source, source)

    @property
    def current_source(self) -> str | None:
        """The label of the source on screen."""
        source = self.display.value(c.SOURCE)
        return source and self.source_label(source)

    @property
    def source_labels(self) -> list[str]:
        """The sources to offer. The current one is there even if hidden or unknown."""
        hidden = self.subentry.data.get(CONF_HIDDEN_SOURCES, ())
        current = self.display.value(c.SOURCE)
        return [
            self.source_label(source)
            for source in self._known_sources
            if source == current or source not in hidden
        ]

    @property
    def _known_sources(self) -> list[str]:
        sources = (*self.display.sources, self.display.value(c.SOURCE))
        return [source for source in dict.fromkeys(sources) if source]

    def find_source(self, given: str) -> str:
        """Return the source meant by a name, a standard value or a code."""
        for source in self._known_sources:
            if fold(self.source_label(source)) == fold(given):
                return source
        with suppress(BadValueError):
            if (source := c.SOURCE.parse(given)) in self._known_sources:
                return source
        raise not_a_choice(c.SOURCE.key, given, self.source_labels)

"""One display as Home Assistant knows it: its subentry, its device and its sources' names."""

from collections.abc import Callable
from contextlib import suppress

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ..const import (
    CONF_ADDED_SOURCES,
    CONF_FAMILY,
    CONF_HIDDEN_SOURCES,
    CONF_SET_ID,
    CONF_SOURCE_NAMES,
    DOMAIN,
)
from ..errors import translated
from ..sicp.display import Display
from ..sicp.line import Line, Listeners
from ..sicp.protocol import AUTO, FAMILIES, BadValueError, fold, not_a_choice
from ..sicp.protocol import commands as c


class DisplayDevice:
    """Keeps a library Display, its subentry and its device in step."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        subentry: ConfigSubentry,
        line: Line,
        line_device_id: str,
    ) -> None:
        self.id = subentry.subentry_id
        self.display = Display(
            line, subentry.data[CONF_SET_ID], FAMILIES[subentry.data[CONF_FAMILY]]
        )
        self.on_reshaped = Listeners()
        """Called when the entities that it should have, or their options, may have changed."""
        self.on_remove: list[Callable[[], None]] = [self.display.on_status.add(self._on_status)]
        self.device_id = ""
        self._hass = hass
        self._entry = entry
        self._subentry = subentry
        self._line_device_id = line_device_id
        self._followed: object = None
        self._followed_family = ""
        self._answered = 0
        self.follow_subentry()

    @property
    def name(self) -> str:
        """The name that the user knows the display by."""
        device = dr.async_get(self._hass).async_get(self.device_id)
        return (device and device.name_by_user) or self._subentry.title

    def follow_subentry(self) -> bool:
        """Take over what the subentry says, and return whether that changed."""
        data, title = self._subentry.data, self._subentry.title
        if self._followed == (data, title):
            return False
        self._followed = (data, title)
        display = self.display
        display.set_id = data[CONF_SET_ID]
        display.added_sources = tuple(data.get(CONF_ADDED_SOURCES, ()))
        self._followed_family = data[CONF_FAMILY]
        display.family = FAMILIES[data[CONF_FAMILY]]
        device = dr.async_get(self._hass).async_get_or_create(
            config_entry_id=self._entry.entry_id,
            config_subentry_id=self.id,
            identifiers={(DOMAIN, self.id)},
            manufacturer="GPO Display",
            model=None if display.family is AUTO else display.family.label,
            name=title,
            via_device_id=self._line_device_id,
        )
        self.device_id = device.id
        self.on_reshaped.notify()
        return True

    def _on_status(self) -> None:
        display, data = self.display, self._subentry.data
        if data[CONF_FAMILY] == self._followed_family != display.family.key:
            self._hass.config_entries.async_update_subentry(
                self._entry, self._subentry, data={**data, CONF_FAMILY: display.family.key}
            )
        elif len(display.answered) != self._answered:
            self._answered = len(display.answered)
            self.on_reshaped.notify()

    def source_label(self, source: str) -> str:
        """Return the user's name for a source, or else its standard value."""
        names: dict[str, str] = self._subentry.data.get(CONF_SOURCE_NAMES, {})
        return names.get(source, source)

    @property
    def current_source(self) -> str | None:
        """The label of the source on screen."""
        source = self.display.value(c.SOURCE)
        return source and self.source_label(source)

    @property
    def source_labels(self) -> list[str]:
        """The sources to offer. The current one is there even if hidden or unknown."""
        hidden = self._subentry.data.get(CONF_HIDDEN_SOURCES, ())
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

    async def async_select_source(self, given: str) -> None:
        """Switch to a source, or raise a translated error."""
        with translated(self.name):
            await self.display.set(c.SOURCE, self._find_source(given))

    def _find_source(self, given: str) -> str:
        """Return the source meant by a name, a standard value or a code."""
        for source in self._known_sources:
            if fold(self.source_label(source)) == fold(given):
                return source
        with suppress(BadValueError):
            if (source := c.SOURCE.parse(given)) in self._known_sources:
                return source
        raise not_a_choice(c.SOURCE.key, given, self.source_labels)

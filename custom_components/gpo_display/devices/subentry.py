"""What displays and walls share: a subentry and a device."""

from collections.abc import Callable, Sequence
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..sicp.line import Listeners
from ..statuses import Status


class SubentryDevice:
    """Base of displays and walls. It keeps the subentry's title and the device's name the same."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, subentry: ConfigSubentry, line_device_id: str
    ) -> None:
        self.id = subentry.subentry_id
        self.hass = hass
        self.entry = entry
        self._line_device_id = line_device_id
        self.subentry = subentry
        self.device_id = ""
        self.own_status: Status | None = None
        """What its status sensor shows."""
        self.reason: str | None = None
        """Why it is on or off."""
        self.held_by: str | None = None
        """The name of the takeover or the opening hours that decide that."""
        self.on_new_status = Listeners()
        self.on_remove: list[Callable[[], None]] = []

    @property
    def name(self) -> str:
        """The name that the user knows it by."""
        return self.subentry.title

    @property
    def displays(self) -> Sequence[Any]:
        """The displays that it stands for: itself, or a wall's panels."""
        return [self]

    @property
    def enabled(self) -> bool:
        """Whether the user has left its device enabled."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        return bool(device and not device.disabled)

    @property
    def area(self) -> ar.AreaEntry | None:
        """Its device's area."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        return ar.async_get(self.hass).async_get_area((device and device.area_id) or "")

    @property
    def area_name(self) -> str | None:
        """The name of that area."""
        return self.area.name if self.area else None

    @property
    def status(self) -> Status | None:
        """How it is doing, if that is known."""
        return self.own_status

    def show_status(
        self, status: Status | None, reason: str | None = None, held_by: str | None = None
    ) -> None:
        """Take a new status, and tell whoever shows it."""
        if (status, reason, held_by) != (self.own_status, self.reason, self.held_by):
            self.own_status, self.reason, self.held_by = status, reason, held_by
            self.on_new_status.notify()

    def entity_id(self, domain: str, key: str) -> str | None:
        """Return the ID of one of its entities."""
        return er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, f"{self.id}_{key}")

    @property
    def player_id(self) -> str | None:
        """The entity ID of its media player."""
        return self.entity_id("media_player", "media_player")

    def release(self) -> None:
        """Remove its listeners, as it is deleted or its line is closing."""
        while self.on_remove:
            self.on_remove.pop()()

    def follow_device(self) -> None:
        """Take over a name that the user gave the device."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        if device and device.name_by_user and device.name_by_user != self.name == device.name:
            self._update_subentry(title=device.name_by_user)

    def _update_subentry(self, **changes: Any) -> None:
        self.hass.config_entries.async_update_subentry(self.entry, self.subentry, **changes)

    def _register(self, model: str | None, model_id: str) -> None:
        registry = dr.async_get(self.hass)
        before = registry.async_get_device_by_identifier((DOMAIN, self.id), self.entry.entry_id)
        self.device_id = registry.async_get_or_create(
            config_entry_id=self.entry.entry_id,
            config_subentry_id=self.id,
            identifiers={(DOMAIN, self.id)},
            manufacturer="GPO Display",
            model=model,
            model_id=model_id,
            name=self.name,
            via_device_id=self._line_device_id,
        ).id
        # The device's own name is the title that it last followed, so the title is the newer.
        if before and before.name != self.name and before.name_by_user != self.name:
            registry.async_update_device(self.device_id, name_by_user=None)
        self.follow_device()

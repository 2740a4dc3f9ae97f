"""Keeps "turn off the lobby" from switching a whole line whose device is in the lobby."""

from typing import Final, override

from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.event import async_track_device_registry_updated_event

from .. import unpromised
from ..const import ASSIST, DOMAIN
from ..devices.targets import area_id, only_by_area
from ..errors import invalid
from .calls import Target, target_of

_WITHHELD: Final = "withheld_from_assist"


class WideSwitch(Entity):
    """A switch that affects displays outside its own area: `all_displays`, or a wall's.

    It must know when a call reached it only through its area. An entity category would keep it out
    of areas, but then a call that names its device would miss it too.
    """

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if device := self.device_entry:
            self.async_on_remove(
                async_track_device_registry_updated_event(self.hass, device.id, self._withhold)
            )
        self._withhold()

    @callback
    @override
    def async_registry_entry_updated(self) -> None:
        self.hass.loop.call_soon(self._withhold)

    def area_target(self) -> Target | None:
        """Return the target of the call under way, if that reached this switch only by its area."""
        if not area_id(self.hass, self.entity_id):
            return None
        if (target := target_of(self.hass, self.entity_id, self._context)) is None:
            raise invalid("call_not_placed", entity_id=self.entity_id)
        return target if only_by_area(self.hass, target, self.entity_id) else None

    @callback
    def _withhold(self, _: object = None) -> None:
        """Unexpose it once it is in an area, as Assist calls each entity of an area by name."""
        registry = er.async_get(self.hass)
        entry = registry.async_get(self.entity_id)
        if (
            entry
            and unpromised.expose_entity
            and DOMAIN not in entry.options
            and area_id(self.hass, self.entity_id)
            and "homeassistant" in self.hass.config.components
        ):
            registry.async_update_entity_options(self.entity_id, DOMAIN, {_WITHHELD: True})
            unpromised.expose_entity(self.hass, ASSIST, self.entity_id, False)

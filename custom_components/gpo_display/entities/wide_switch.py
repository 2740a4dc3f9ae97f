"""Keeps "turn off the lobby" from switching a whole line whose device is in the lobby."""

from collections.abc import Mapping
from typing import Any, Final, override

from homeassistant.const import ATTR_DOMAIN, ATTR_ENTITY_ID, ATTR_SERVICE_DATA, EVENT_CALL_SERVICE
from homeassistant.core import Event, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.event import async_track_device_registry_updated_event
from homeassistant.util.limited_size_dict import LimitedSizeDict

from .. import unpromised
from ..const import ASSIST, DOMAIN
from ..devices.targets import area_id, entities_in, only_by_area

_WITHHELD: Final = "withheld_from_assist"
_REMEMBERED: Final = 20

type Target = Mapping[str, Any]


class WideSwitch(Entity):
    """A switch that affects displays outside its own area: `all_displays`, or a wall's.

    It must know when a call reached it only through its area. Home Assistant does not tell an
    entity that, so it records the targets of service calls. An entity category would also keep it
    out of areas, but then a call that names its device would miss it too.
    """

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._targets = LimitedSizeDict[str, Target](size_limit=_REMEMBERED)
        self._passed_on = LimitedSizeDict[str, Target](size_limit=_REMEMBERED)
        self.async_on_remove(self.hass.bus.async_listen(EVENT_CALL_SERVICE, self._note))
        if device := self.device_entry:
            self.async_on_remove(
                async_track_device_registry_updated_event(self.hass, device.id, self._withhold)
            )
        self._withhold()

    @callback
    @override
    def async_registry_entry_updated(self) -> None:
        self.hass.loop.call_soon(self._withhold)

    @property
    def area_target(self) -> Target | None:
        """The target of the call under way, if that reached this switch only through its area."""
        target = self._targets.get(self._context.id) if self._context else None
        return target if target and only_by_area(self.hass, target, self.entity_id) else None

    @callback
    def _note(self, event: Event) -> None:
        domain, data, key = event.data[ATTR_DOMAIN], event.data[ATTR_SERVICE_DATA], event.context.id
        if domain not in ("homeassistant", "switch") or not area_id(self.hass, self.entity_id):
            return
        # Calls for other switches may share the context, as those of a group do.
        if self.entity_id not in entities_in(self.hass, data):
            return
        if domain == "homeassistant":
            # It calls each domain with the entities that it found added to the same target.
            self._passed_on[key] = data
        else:
            outer = self._passed_on.pop(key, data)
            same = outer.keys() - {ATTR_ENTITY_ID} == data.keys() - {ATTR_ENTITY_ID}
            self._targets[key] = outer if same else data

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

"""Tells an entity how the call that it is serving reached it. Home Assistant does not.

"Turn off the lobby" must not switch a whole line whose device is in the lobby, nor a display that
is out of service. So one listener keeps the targets of recent calls, by their context.
"""

from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, Final, override

import voluptuous as vol
from homeassistant.const import (
    ATTR_DEVICE_ID,
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE_DATA,
    ENTITY_MATCH_ALL,
    EVENT_CALL_SERVICE,
)
from homeassistant.core import Context, Event, HomeAssistant, callback, split_entity_id
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.event import async_track_device_registry_updated_event
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict

from .. import compat
from ..const import ASSIST, DOMAIN
from ..devices.display import DisplayDevice
from ..devices.targets import area_id, entities_in, excluded_devices, only_by_area
from ..errors import invalid

type Target = Mapping[str, Any]

_ANY_DOMAIN: Final = "homeassistant"
_DOMAINS: Final = frozenset(
    (_ANY_DOMAIN, "button", "media_player", "number", "remote", "select", "switch", "time")
)
# A scene for a hundred displays makes several calls for each, all in one context.
_MOST_CALLS: Final = 1000
_MOST_CONTEXTS: Final = 50
_KEY: HassKey[LimitedSizeDict[str, deque[tuple[str, Target]]]] = HassKey(f"{DOMAIN}_calls")
_WITHHELD: Final = "withheld_from_assist"


@callback
def async_record_calls(hass: HomeAssistant) -> None:
    """Keep the targets of the calls that may reach our entities."""
    calls = hass.data[_KEY] = LimitedSizeDict(size_limit=_MOST_CONTEXTS)

    @callback
    def may_reach_us(data: Mapping[str, Any]) -> bool:
        return data[ATTR_DOMAIN] in _DOMAINS

    @callback
    def note(event: Event) -> None:
        own = calls.setdefault(event.context.id, deque(maxlen=_MOST_CALLS))
        calls.move_to_end(event.context.id)
        own.append((event.data[ATTR_DOMAIN], event.data[ATTR_SERVICE_DATA]))

    hass.bus.async_listen(EVENT_CALL_SERVICE, note, may_reach_us)


def target_of(hass: HomeAssistant, entity_id: str, context: Context | None) -> Target | None:
    """Return the target that the user gave for the call under way, if that can be told."""
    # Calls for other entities may share the context, as those of a group do.
    calls = reversed(hass.data[_KEY].get(context.id if context else "", ()))
    domains = (_ANY_DOMAIN, split_entity_id(entity_id)[0])
    targets = ((domain, _tidy(data)) for domain, data in calls if domain in domains)
    reaching = (
        (domain, target)
        for domain, target in targets
        if target.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL or entity_id in entities_in(hass, target)
    )
    if not (inner := next((target for domain, target in reaching if domain != _ANY_DOMAIN), None)):
        return None
    # `homeassistant.turn_off` calls each domain with its own target, plus the entities found.
    domain, outer = next(reaching, ("", inner))
    is_passed_on = outer.keys() - {ATTR_ENTITY_ID} == inner.keys() - {ATTR_ENTITY_ID}
    return outer if domain == _ANY_DOMAIN and is_passed_on else inner


def _tidy(data: Target) -> Target:
    """Return a call's data with its entities as a list. The event has them as they were typed."""
    with suppress(vol.Invalid, KeyError):
        return {**data, ATTR_ENTITY_ID: cv.comp_entity_ids(data[ATTR_ENTITY_ID])}
    return data


def is_named(hass: HomeAssistant, entity_id: str, context: Context | None) -> bool:
    """Whether the call under way names an entity or its device, and not just an area or all."""
    if (target := target_of(hass, entity_id, context)) is None:
        return True
    by_name = {key: target.get(key) for key in (ATTR_ENTITY_ID, ATTR_DEVICE_ID)}
    return entity_id in entities_in(hass, by_name)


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

    def not_excluded(self, devices: Iterable[DisplayDevice]) -> list[DisplayDevice]:
        """Return these displays, but for those that the call under way excludes."""
        target = target_of(self.hass, self.entity_id, self._context)
        left_out = excluded_devices(self.hass, target or {})
        return [device for device in devices if device not in left_out]

    @callback
    def _withhold(self, _: object = None) -> None:
        """Unexpose it once it is in an area, as Assist calls each entity of an area by name."""
        registry = er.async_get(self.hass)
        entry = registry.async_get(self.entity_id)
        if (
            entry
            and compat.expose_entity
            and DOMAIN not in entry.options
            and area_id(self.hass, self.entity_id)
            and "homeassistant" in self.hass.config.components
        ):
            registry.async_update_entity_options(self.entity_id, DOMAIN, {_WITHHELD: True})
            compat.expose_entity(self.hass, ASSIST, self.entity_id, False)

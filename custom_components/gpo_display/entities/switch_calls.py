"""The target of a switch call as the user gave it, which Home Assistant does not tell an entity."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict

from ..const import DOMAIN

_REMEMBERED: Final = 200
_KEY: HassKey[SwitchCalls] = HassKey(f"{DOMAIN}_switch_calls")
type _Targets = LimitedSizeDict[str, Mapping[str, Any]]


class SwitchCalls:
    """The latest switch calls, by context."""

    def __init__(self) -> None:
        self._targets: _Targets = LimitedSizeDict(size_limit=_REMEMBERED)
        self._passed_on: _Targets = LimitedSizeDict(size_limit=_REMEMBERED)

    @classmethod
    @callback
    def of(cls, hass: HomeAssistant) -> SwitchCalls:
        """Return the one for this Home Assistant, which listens from its first use."""
        if _KEY not in hass.data:
            hass.data[_KEY] = calls = cls()
            hass.bus.async_listen(EVENT_CALL_SERVICE, calls._note)
        return hass.data[_KEY]

    def target(self, context: Context | None) -> Mapping[str, Any]:
        """Return the target of this context's last switch call."""
        return self._targets.get(context.id, {}) if context else {}

    @callback
    def _note(self, event: Event) -> None:
        domain, data, key = event.data["domain"], event.data["service_data"], event.context.id
        if domain == "homeassistant":
            # It calls each domain with the entities that it found added to the same target.
            self._passed_on[key] = data
        elif domain == "switch":
            outer = self._passed_on.pop(key, data)
            same = outer.keys() - {"entity_id"} == data.keys() - {"entity_id"}
            self._targets[key] = outer if same else data

"""What is behind a call to an entity: a scene, or a target such as an area.

Home Assistant tells an entity only the context of a call, so we note the calls themselves.
"""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Final

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict

from ..const import DOMAIN
from ..sicp.display import Display, Values
from ..sicp.protocol import commands as c
from ..sicp.tasks import Outcome, arrive

# Home Assistant starts a scene's domains together, but each may first have to be imported.
_GATHER_SECONDS: Final = 0.3
_SCENE_SECONDS: Final = 5.0
_REMEMBERED: Final = 200
_KEY: HassKey[Calls] = HassKey(f"{DOMAIN}_calls")


class Scene:
    """Collects what a scene asks of displays, and carries it out in an order that works."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.powered: set[Display] = set()
        """The displays whose power the scene names one by one."""
        self._hass = hass
        self._gathered_at = hass.loop.time() + _GATHER_SECONDS
        self._active_at = hass.loop.time()
        self._wanted: defaultdict[Display, Values] = defaultdict(dict)
        self._next: asyncio.Task[Outcome[None]] | None = None
        self._callers = 0

    @property
    def is_over(self) -> bool:
        """Whether a call with its context must be a later step of the same script."""
        return not self._callers and self._hass.loop.time() - self._active_at > _SCENE_SECONDS

    async def ask(
        self, values: Mapping[Display, Values], *, as_group: bool = False
    ) -> Outcome[None]:
        """Add to the scene, and wait for it. A display's own entities outrank a group's."""
        for display, own in values.items():
            checked = {display.row(row): row.parse_for_writing(value) for row, value in own.items()}
            held = self._wanted[display]
            self._wanted[display] = checked | held if as_group else held | checked
            if c.POWER in own and not as_group:
                self.powered.add(display)
        self._next = self._next or self._hass.async_create_task(self._arrive(), eager_start=False)
        self._callers += 1
        try:
            return await asyncio.shield(self._next)
        finally:
            self._callers -= 1
            self._active_at = self._hass.loop.time()

    async def _arrive(self) -> Outcome[None]:
        await asyncio.sleep(self._gathered_at - self._hass.loop.time())
        wanted, self._wanted, self._next = self._wanted, defaultdict(dict), None
        return await arrive(wanted)


class Calls:
    """The latest scenes and switch calls, by context."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._scenes: LimitedSizeDict[str, Scene] = LimitedSizeDict(size_limit=_REMEMBERED)
        self._targets: LimitedSizeDict[str, Mapping[str, Any]] = LimitedSizeDict(
            size_limit=_REMEMBERED
        )
        self._passed_on: LimitedSizeDict[str, Mapping[str, Any]] = LimitedSizeDict(
            size_limit=_REMEMBERED
        )

    @classmethod
    @callback
    def of(cls, hass: HomeAssistant) -> Calls:
        """Return the one for this Home Assistant, which listens from its first use."""
        if _KEY not in hass.data:
            hass.data[_KEY] = calls = cls(hass)
            hass.bus.async_listen(EVENT_CALL_SERVICE, calls._note)
        return hass.data[_KEY]

    def scene(self, context: Context | None) -> Scene | None:
        """Return the scene that is being applied in this context."""
        scene = self._scenes.get(context.id) if context else None
        return scene if scene and not scene.is_over else None

    def switch_target(self, context: Context | None) -> Mapping[str, Any]:
        """Return the target of this context's last switch call, as the user gave it."""
        return self._targets.get(context.id, {}) if context else {}

    @callback
    def _note(self, event: Event) -> None:
        domain, service, key = event.data["domain"], event.data["service"], event.context.id
        data = event.data["service_data"]
        if domain == "scene" and service in ("turn_on", "apply"):
            self._scenes[key] = Scene(self._hass)
        elif domain == "homeassistant":
            # It calls each domain with the entities that it found added to the same target.
            self._passed_on[key] = data
        elif domain == "switch":
            outer = self._passed_on.pop(key, data)
            same = outer.keys() - {"entity_id"} == data.keys() - {"entity_id"}
            self._targets[key] = outer if same else data

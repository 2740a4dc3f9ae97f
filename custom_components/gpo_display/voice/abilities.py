"""What an assistant can do with displays and learn of them, through their entities."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Final

from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import Context, HomeAssistant, State
from homeassistant.exceptions import HomeAssistantError, ServiceNotSupported, Unauthorized
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..rules.coverage import Coverage
from ..statuses import Status
from ..texts import source_name
from .phrases import Speakable

_PLAYER: Final = "media_player"
_SET_POWER: Final = "set_power"
_NOT_REACHED: Final = ("no_answer", "cannot_open", "connection_lost", "line_closed")
_BRIGHTNESS_STEP: Final = 10
# Nobody waits longer for an answer. The command goes on.
_PATIENCE_SECONDS: Final = 8
# The entity's platform, its action, and the action's data for a value.
_ACTIONS: Final[dict[str, tuple[str, str, Callable[[Any], dict[str, Any]]]]] = {
    "turn_on": (_PLAYER, _SET_POWER, lambda _: {"power": "on"}),
    "turn_off": (_PLAYER, _SET_POWER, lambda _: {"power": "off"}),
    "mute": (_PLAYER, "volume_mute", lambda _: {"is_volume_muted": True}),
    "unmute": (_PLAYER, "volume_mute", lambda _: {"is_volume_muted": False}),
    "volume_up": (_PLAYER, "volume_up", lambda _: {}),
    "volume_down": (_PLAYER, "volume_down", lambda _: {}),
    "volume": (_PLAYER, "volume_set", lambda level: {"volume_level": level / 100}),
    "source": (_PLAYER, "select_source", lambda source: {"source": source}),
    "brightness": ("number", "set_value", lambda level: {"value": level}),
}
# The command that each step is made with, and its size unless that is given.
_STEPS: Final = {
    "brighter": ("brightness", _BRIGHTNESS_STEP),
    "dimmer": ("brightness", -_BRIGHTNESS_STEP),
    "volume_by": ("volume", 0),
}
_SIGNALS: Final = {
    "normal": "good",
    "power_off": "standby",
    **dict.fromkeys(("no_signal", "power_saving", "abnormal"), "missing"),
}
COMMANDS: Final = frozenset(_ACTIONS.keys() | _STEPS.keys())
DONE: Final = "done"
PENDING: Final = "pending"


class Assistant:
    """Controls and describes exposed displays through their entities, as the calling user."""

    def __init__(self, hass: HomeAssistant, assistant: str, context: Context | None) -> None:
        self._hass = hass
        self._assistant = assistant
        self._context = context

    async def do(
        self,
        command: str,
        targets: Sequence[Speakable],
        value: object = None,
        patience: float | None = _PATIENCE_SECONDS,
    ) -> list[str]:
        """Return for each target `done`, a short word for why not, or an error's text."""
        tasks = {
            one.player: self._hass.async_create_background_task(
                self._do(command, one, value), "GPO voice"
            )
            for one in targets
            if len(targets) == 1 or one.device.own_status is not Status.OUT_OF_SERVICE
        }
        if tasks:
            await asyncio.wait(tasks.values(), timeout=patience)
        return [_outcome(one, tasks.get(one.player)) for one in targets]

    async def _do(self, command: str, one: Speakable, value: Any) -> str:
        command, step = _STEPS.get(command, (command, None))
        platform, action, _ = _ACTIONS[command]
        state = self._state(one, platform, _PLAYER if platform == _PLAYER else command)
        if state is None:
            return "unable"
        is_missing = all(panel.display.power.missing for panel in one.device.displays)
        if action != _SET_POWER and (state.state == STATE_UNAVAILABLE or is_missing):
            return "unreachable"
        if step is not None:
            if (level := self.facts(one)[command]) is None:
                return "level_unknown"
            value = min(100, max(0, level + (value or step)))
        return await self._call(command, state.entity_id, value)

    async def _call(self, command: str, entity_id: str, value: object) -> str:
        platform, action, data = _ACTIONS[command]
        try:
            await self._hass.services.async_call(
                DOMAIN if action == _SET_POWER else platform,
                action,
                {ATTR_ENTITY_ID: entity_id, **data(value)},
                blocking=True,
                context=self._context,
            )
        except ServiceNotSupported:
            return "unable"
        except Unauthorized:
            return "forbidden"
        except HomeAssistantError as error:
            if error.translation_key in _NOT_REACHED:
                return "unreachable"
            if command == "source" and str(error.translation_key).startswith("not_a_choice"):
                return "no_such_source"
            return f"{str(error).rstrip('.')}."
        after = self._hass.states.get(entity_id)
        waits = after and after.attributes.get("pending") and not command.startswith("turn_")
        return PENDING if waits else DONE

    def _state(self, one: Speakable, platform: str, key: str) -> State | None:
        """Return an entity's state, unless it is missing, disabled or hidden."""
        entity = er.async_get(self._hass).async_get(one.device.entity_id(platform, key) or "")
        return (
            self._hass.states.get(entity.entity_id)
            if entity and (platform == _PLAYER or not entity.hidden)
            else None
        )

    def facts(self, one: Speakable) -> dict[str, Any]:
        """Return what can be told of a display. None is not known."""
        player = self._hass.states.get(one.player) or State(one.player, STATE_UNAVAILABLE)
        thermometer = self._state(one, "sensor", "temperature")
        # Of a display's other entities, only this one is exposed by default.
        if thermometer and not async_should_expose(
            self._hass, self._assistant, thermometer.entity_id
        ):
            thermometer = None
        signal, first = self._state(one, "sensor", "signal"), next(iter(one.device.displays), None)
        source, volume = (player.attributes.get(name) for name in ("source", "volume_level"))
        return {
            "name": one.device.name,
            "power": player.state,
            "status": one.device.status and one.device.status.value,
            "source": source and source_name(source),
            "sources": [source_name(listed) for listed in player.attributes.get("source_list", ())],
            "volume": None if volume is None else round(100 * volume),
            "muted": player.attributes.get("is_volume_muted"),
            "brightness": _number(self._state(one, "number", "brightness")),
            "temperature": _number(thermometer),
            "signal": _SIGNALS.get(signal.state) if signal else None,
            "opening_hours": self._opening_hours(first),
            "reason": first and first.reason,
            "held_by": first and first.held_by,
        }

    def _opening_hours(self, first: DisplayDevice | None) -> str | None:
        """Return `open`, `closed`, `paused` or `none`. A wall has those of its first display."""
        if not (hours := first and Coverage.of(self._hass).hours_of(first)):
            return "none"
        return (
            {True: "open", False: "closed", None: None}[hours.is_open] if hours.active else "paused"
        )


def _outcome(one: Speakable, task: asyncio.Task[str] | None) -> str:
    if task is None:
        return "out_of_service"
    if task.done():
        return task.result()
    return (
        "unreachable" if one.device.status in (Status.NOT_ANSWERING, Status.LINE_DOWN) else "slow"
    )


def _number(state: State | None) -> int | None:
    with suppress(ValueError):
        return round(float(state.state)) if state else None
    return None

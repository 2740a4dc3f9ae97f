"""Answers Home Assistant's own intents when they are about nothing but our displays.

A sentence that we do not know word for word may still reach those intents, by a built-in sentence,
a guess or a language model. Their handlers report success without waiting for the result, also for
an unavailable entity. So each is wrapped, and keeps every other target.
"""

from collections.abc import Callable, Sequence
from typing import Any, Final, override

from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import intent

from ..const import ASSIST
from .abilities import COMMANDS, DONE, Assistant
from .dialogue import LIT, Request
from .guesses import checked
from .intent_handler import as_results, async_respond, states_of
from .phrases import Phrases, Speakable, exposed, phrases_in

type _Meaning = Callable[[dict[str, Any], Speakable], Request | None]


def _toggle(_: dict[str, Any], first: Speakable) -> Request:
    state = first.device.hass.states.get(first.player)
    return Request("turn_off" if state and state.state in LIT else "turn_on")


def _volume_step(slots: dict[str, Any], _: Speakable) -> Request:
    if (step := slots["volume_step"]) in ("up", "down"):
        return Request(f"volume_{step}")
    return Request("volume_by", round(100 * step))


def _state(slots: dict[str, Any], _: Speakable) -> Request | None:
    return Request("which_on") if {*slots.get("state", ())} <= {"on", "off"} else None


# For each intent, what its checked slots ask of a display. None leaves it to Home Assistant.
_MEANINGS: Final[dict[str, _Meaning]] = {
    intent.INTENT_TURN_ON: lambda *_: Request("turn_on"),
    intent.INTENT_TURN_OFF: lambda *_: Request("turn_off"),
    intent.INTENT_TOGGLE: _toggle,
    intent.INTENT_GET_STATE: _state,
    "HassMediaPlayerMute": lambda *_: Request("mute"),
    "HassMediaPlayerUnmute": lambda *_: Request("unmute"),
    "HassSetVolume": lambda slots, _: Request("volume", round(100 * slots["volume_level"])),
    "HassSetVolumeRelative": _volume_step,
}
# Without a name, the others choose their players by rules of their own.
_ALSO_BY_AREA: Final = (intent.INTENT_TURN_ON, intent.INTENT_TURN_OFF)


class _Wrapper(intent.IntentHandler):
    """Stands in the place of one of Home Assistant's handlers."""

    def __init__(self, inner: intent.IntentHandler, known: Callable[[], Sequence[Phrases]]) -> None:
        self.inner, self._known = inner, known
        self.intent_type, self.platforms = inner.intent_type, inner.platforms
        self.description = inner.description

    @property
    @override
    def slot_schema(self) -> dict[Any, Any] | None:
        return self.inner.slot_schema

    @override
    async def async_handle(self, intent_obj: intent.Intent) -> intent.IntentResponse:
        slots = {key: one.get("value") for key, one in intent_obj.slots.items()}
        if not (targets := self._our_targets(intent_obj, slots)):
            return await self.inner.async_handle(intent_obj)
        valid = {
            k: v["value"] for k, v in self.inner.async_validate_slots(intent_obj.slots).items()
        }
        request = _MEANINGS[self.intent_type](valid, targets[0])
        if request and (phrases := phrases_in(self._known(), intent_obj.language)):
            if intent_obj.platform == ASSIST and intent_obj.text_input:
                request = checked(request, intent_obj.text_input, targets, phrases)
            return await async_respond(intent_obj, phrases.language, request, targets)
        if request and request.intent in COMMANDS:
            return await _async_without_words(intent_obj, request, targets)
        return await self.inner.async_handle(intent_obj)

    def _our_targets(self, heard: intent.Intent, slots: dict[str, Any]) -> list[Speakable]:
        """Return what the slots mean, if all of it is displays and walls."""
        name = None if slots.get("name") == "all" else slots.get("name")
        is_by_area = self.intent_type in _ALSO_BY_AREA and (slots.get("area") or slots.get("floor"))
        if not (name or is_by_area):
            return []
        constraints = intent.MatchTargetsConstraints(
            name=name,
            area_name=slots.get("area"),
            floor_name=slots.get("floor"),
            domains=cv.ensure_list(slots.get("domain") or None) or self.platforms,
            device_classes=cv.ensure_list(slots.get("device_class") or None) or None,
            assistant=heard.assistant,
        )
        nearby = intent.MatchTargetsPreferences(
            area_id=slots.get("preferred_area_id"), floor_id=slots.get("preferred_floor_id")
        )
        found = intent.async_match_targets(heard.hass, constraints, nearby)
        players = {state.entity_id for state in found.states if found.is_match}
        if not all(player.startswith("media_player.") for player in players):
            return []
        ours = [
            one for one in exposed(heard.hass, heard.assistant or ASSIST) if one.player in players
        ]
        return ours if len(ours) == len(players) else []


async def _async_without_words(
    heard: intent.Intent, request: Request, targets: list[Speakable]
) -> intent.IntentResponse:
    """In a language that we have no answers in, let Assist say whether it worked."""
    assistant = Assistant(heard.hass, heard.assistant or ASSIST, heard.context)
    # It has no words for "still at work", so this waits until the call has ended.
    outcomes = await assistant.do(request.intent, targets, request.value, patience=None)
    if failures := {*outcomes} - {DONE}:
        raise intent.IntentHandleError(f"Not every display obeyed: {', '.join(sorted(failures))}")
    response = heard.create_response()
    response.async_set_results(as_results(targets))
    response.async_set_states(states_of(targets))
    return response


def wrap_handlers(hass: HomeAssistant, known: Callable[[], Sequence[Phrases]]) -> None:
    """Wrap those that are there by now. One that a user has replaced is left alone."""
    for handler in list(intent.async_get(hass)):
        module = type(handler).__module__
        is_built_in = module.startswith("homeassistant.") and "intent_script" not in module
        if handler.intent_type in _MEANINGS and is_built_in:
            _replace(hass, _Wrapper(handler, known))


def unwrap_handlers(hass: HomeAssistant) -> None:
    """Put Home Assistant's handlers back."""
    for handler in list(intent.async_get(hass)):
        if isinstance(handler, _Wrapper):
            _replace(hass, handler.inner)


def _replace(hass: HomeAssistant, handler: intent.IntentHandler) -> None:
    intent.async_remove(hass, handler.intent_type)
    intent.async_register(hass, handler)

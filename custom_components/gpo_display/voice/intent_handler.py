"""Answers the one intent that all our sentences name."""

from collections.abc import Iterable
from typing import override

from homeassistant.core import State
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import intent

from ..const import ASSIST
from ..devices.targets import area_id
from ..statuses import Status
from ..walls.device import WallDevice
from .abilities import COMMANDS, Assistant
from .dialogue import ABOUT_ALL, UNCLEAR, WHICH_SETTING, Dialogue, Request
from .grammar import INTENT
from .language import Language, Reading
from .phrases import Phrases, Speakable, exposed, phrases_in


class DisplayIntent(intent.IntentHandler):
    """Handles all our sentences. They have no slots, so it parses the spoken text itself.

    For a sentence that it does not understand it returns "no match", so that Assist can pass it on
    to a language model.
    """

    intent_type = INTENT

    def __init__(self) -> None:
        self.phrases: list[Phrases] = []
        """What can be said, for each language."""

    @override
    async def async_handle(self, intent_obj: intent.Intent) -> intent.IntentResponse:
        hass = intent_obj.hass
        if not (phrases := phrases_in(self.phrases, intent_obj.language)):
            raise intent.IntentHandleError(f"There are no sentences in {intent_obj.language}")
        language = phrases.language
        readings = await hass.async_add_executor_job(language.parse, intent_obj.text_input or "")
        if not (reading := next(filter(phrases.knows, readings), None)):
            return await async_respond(intent_obj, language, Request(UNCLEAR), [])
        # Exposure may have changed a moment ago.
        allowed = exposed(hass, ASSIST)
        left_out = {one.player for one in phrases.named_in(reading.exceptions) or ()}
        meant = {one.player for one in _meant(intent_obj, phrases, reading)} - left_out
        targets = [one for one in allowed if one.player in meant]
        if reading.intent == "attention":
            targets += _incomplete_walls_of(targets, allowed)
        value = language.level(reading.value) if reading.slot == "level" else reading.value
        return await async_respond(intent_obj, language, Request(reading.intent, value), targets)


async def async_respond(
    heard: intent.Intent, language: Language, request: Request, targets: list[Speakable]
) -> intent.IntentResponse:
    """Carry out a request, and say what came of it."""
    response, codes = heard.create_response(), intent.IntentResponseErrorCode
    if request.intent == UNCLEAR:
        response.async_set_error(codes.NO_INTENT_MATCH, language.answers[UNCLEAR])
    elif not targets:
        response.async_set_error(codes.NO_VALID_TARGETS, language.answers["which"])
    elif request.intent == WHICH_SETTING:
        names = language.listing([one.device.name for one in targets])
        question = language.answers[WHICH_SETTING].format(names=names, value=request.value)
        response.async_set_error(codes.NO_INTENT_MATCH, question)
    else:
        assistant = Assistant(heard.hass, heard.assistant or ASSIST, heard.context)
        speech, not_done = await Dialogue(assistant, language).answer(request, targets)
        response.async_set_speech(speech)
        response.async_set_states(states_of(targets))
        done = [one for one in targets if one not in not_done]
        # Assist takes a later "it" from these, also after a failure.
        about = done or (targets if heard.platform == ASSIST else [])
        response.async_set_results(as_results(about), as_results(not_done))
        # A speaker may play a mere chime for an action that is done.
        if not_done or request.intent not in COMMANDS:
            response.response_type = intent.IntentResponseType.QUERY_ANSWER
    return response


def _incomplete_walls_of(targets: list[Speakable], known: Iterable[Speakable]) -> list[Speakable]:
    """Return the walls whose problem these displays would not show by themselves."""
    devices = {one.device for one in targets}
    return [
        one
        for one in known
        if isinstance(wall := one.device, WallDevice)
        and wall.status is Status.INCOMPLETE
        and wall not in devices
        and not devices.isdisjoint(wall.members)
    ]


def _meant(heard: intent.Intent, phrases: Phrases, reading: Reading) -> list[Speakable]:
    """Return the displays that were named, or the only one, or those in the speaker's area."""
    if reading.target not in phrases.here:
        return phrases.meaning_of(reading.target) or []
    device, displays = dr.async_get(heard.hass).async_get(heard.device_id or ""), phrases.displays
    area = area_id(heard.hass, heard.satellite_id or "") or (device and device.area_id)
    here = [one for one in displays if len(displays) == 1 or (area and one.area_id == area)]
    return here or (displays if reading.intent in ABOUT_ALL else [])


def as_results(targets: Iterable[Speakable]) -> list[intent.IntentResponseTarget]:
    """Return displays as a response names them."""
    kind = intent.IntentResponseTargetType.ENTITY
    return [
        intent.IntentResponseTarget(name=t.device.name, type=kind, id=t.player) for t in targets
    ]


def states_of(targets: Iterable[Speakable]) -> list[State]:
    """Return the states of their players."""
    return [state for one in targets if (state := one.device.hass.states.get(one.player))]

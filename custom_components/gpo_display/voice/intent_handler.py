"""Answers the one intent that all our sentences name."""

from collections.abc import Iterable
from typing import override

from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import intent

from ..const import ASSIST
from ..devices.targets import area_id
from ..statuses import Status
from ..walls.device import WallDevice
from .abilities import COMMANDS, Assistant
from .dialogue import ABOUT_ALL, Dialogue
from .grammar import INTENT
from .language import Reading
from .phrases import Phrases, Speakable, exposed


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
        hass, response = intent_obj.hass, intent_obj.create_response()
        code = intent_obj.language.replace("_", "-").partition("-")[0]
        phrases = next((one for one in self.phrases if one.language.code == code), None)
        if not phrases:
            raise intent.IntentHandleError(f"There are no sentences in {code}")
        language = phrases.language
        readings = await hass.async_add_executor_job(language.parse, intent_obj.text_input or "")
        # Exposure may have changed a moment ago.
        allowed = {one.player: one for one in exposed(hass, ASSIST)}
        for reading in filter(phrases.knows, readings):
            left_out = {one.player for one in phrases.named_in(reading.exceptions) or ()}
            meant = {one.player for one in _meant(intent_obj, phrases, reading)} - left_out
            if not (targets := [one for player, one in allowed.items() if player in meant]):
                error = intent.IntentResponseErrorCode.NO_VALID_TARGETS
                response.async_set_error(error, language.answers["which"])
                return response
            if reading.intent == "attention":
                targets += _incomplete_walls_of(targets, allowed.values())
            dialogue = Dialogue(Assistant(hass, ASSIST, intent_obj.context), language)
            response.async_set_speech(await dialogue.answer(reading.intent, targets, reading.value))
            _name_targets(response, targets, is_question=reading.intent not in COMMANDS)
            return response
        response.async_set_error(
            intent.IntentResponseErrorCode.NO_INTENT_MATCH, language.answers["unclear"]
        )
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
        return phrases.meanings[reading.target]
    device, displays = dr.async_get(heard.hass).async_get(heard.device_id or ""), phrases.displays
    area = area_id(heard.hass, heard.satellite_id or "") or (device and device.area_id)
    here = [one for one in displays if len(displays) == 1 or (area and one.area_id == area)]
    return here or (displays if reading.intent in ABOUT_ALL else [])


def _name_targets(
    response: intent.IntentResponse, targets: list[Speakable], *, is_question: bool
) -> None:
    """Tell Assist what the sentence was about, so that "it" can follow."""
    kind = intent.IntentResponseTargetType.ENTITY
    response.async_set_results(
        [
            intent.IntentResponseTarget(name=one.device.name, type=kind, id=one.player)
            for one in targets
        ]
    )
    states = (one.device.hass.states.get(one.player) for one in targets)
    response.async_set_states(list(filter(None, states)))
    if is_question:
        response.response_type = intent.IntentResponseType.QUERY_ANSWER

"""Registers our sentences as a trigger of Assist, and keeps the names in them up to date."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, Final

from hassil.recognize import RecognizeResult
from homeassistant.components import conversation
from homeassistant.components.conversation.agent_manager import get_agent_manager
from homeassistant.components.homeassistant.exposed_entities import async_listen_entity_updates
from homeassistant.const import ATTR_RESTORED, EVENT_HOMEASSISTANT_STOP, EVENT_STATE_CHANGED
from homeassistant.core import EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers.debounce import Debouncer
from homeassistant.util.event_type import EventType

from ..const import LOGGER
from ..devices.targets import area_id
from .abilities import Assistant
from .dialogue import Dialogue
from .language import Language
from .phrases import House, Phrases, Speakable, exposed

_SETTLE_SECONDS: Final = 1.0
_REGISTRY_EVENTS: Final[tuple[EventType[Any], ...]] = (
    er.EVENT_ENTITY_REGISTRY_UPDATED,
    dr.EVENT_DEVICE_REGISTRY_UPDATED,
    ar.EVENT_AREA_REGISTRY_UPDATED,
    fr.EVENT_FLOOR_REGISTRY_UPDATED,
)


async def async_listen(hass: HomeAssistant) -> Callable[[], None]:
    """Take sentences until the result is called. Raises if Home Assistant's hook has changed."""
    hook = _Hook(hass, await hass.async_add_executor_job(Language, hass.config.language))
    hook.try_out()
    return hook.start()


@callback
def _comes_or_goes(data: EventStateChangedData) -> bool:
    old, new = data["old_state"], data["new_state"]
    return not old or not new or ATTR_RESTORED in old.attributes or ATTR_RESTORED in new.attributes


class _Hook:
    def __init__(self, hass: HomeAssistant, language: Language) -> None:
        self._hass = hass
        self._language = language
        self._manager = get_agent_manager(hass)
        self._house: House | None = None
        self._phrases: Phrases | None = None
        self._sentences: list[str] = []
        self._unregister: Callable[[], None] | None = None
        self._update = Debouncer(
            hass,
            LOGGER,
            cooldown=_SETTLE_SECONDS,
            immediate=False,
            function=self._async_update,
            background=True,
        )

    def try_out(self) -> None:
        """Use each part of the hook now, so that a change to it shows at set-up."""
        self._manager.register_trigger(sentences=[], trigger_callback=self._async_heard)()
        attrgetter("trigger_sentences", "default_agent.async_recognize_sentence_trigger")(
            self._manager
        )

    def start(self) -> Callable[[], None]:
        @callback
        def changed(*_: object) -> None:
            self._update.async_schedule_call()

        @callback
        def stop(_: object = None) -> None:
            while undo:
                undo.pop()()
            self._sentences = []
            self._register()

        bus = self._hass.bus
        undo = [
            self._manager.subscribe_intents(changed),
            self._update.async_shutdown,
            async_listen_entity_updates(self._hass, conversation.DOMAIN, changed),
            bus.async_listen(EVENT_STATE_CHANGED, changed, _comes_or_goes),
            bus.async_listen(EVENT_HOMEASSISTANT_STOP, stop),
            *(bus.async_listen(event, changed) for event in _REGISTRY_EVENTS),
        ]
        changed()
        return stop

    async def _async_update(self) -> None:
        if (house := House.survey(self._hass, conversation.DOMAIN)) != self._house:
            self._house = house
            self._phrases, self._sentences = await self._hass.async_add_executor_job(
                self._compile, house
            )
        # Assist stops looking once one trigger has matched twice, so the user's own must go first.
        if (
            not self._sentences
            or self._manager.trigger_sentences[-len(self._sentences) :] != self._sentences
        ):
            self._register()

    def _compile(self, house: House) -> tuple[Phrases, list[str]]:
        phrases = Phrases(house, self._language)
        return phrases, self._language.triggers(phrases.template()) if phrases.meanings else []

    def _register(self) -> None:
        if self._unregister:
            self._unregister()
        self._unregister = None
        if self._sentences:
            self._unregister = self._manager.register_trigger(
                sentences=self._sentences, trigger_callback=self._async_heard
            )

    async def _async_heard(
        self, heard: conversation.ConversationInput, _: RecognizeResult
    ) -> str | None:
        agent, phrases, answers = self._manager.default_agent, self._phrases, self._language.answers
        assert agent
        assert phrases
        matched = await agent.async_recognize_sentence_trigger(heard)
        if matched and len(matched.matched_triggers) > 1:
            return None  # An automation of the user's has this sentence.
        # Exposure may have changed a moment ago.
        allowed = {one.player: one for one in exposed(self._hass, conversation.DOMAIN)}
        for intent_name, phrase, value in await self._hass.async_add_executor_job(
            self._language.parse, heard.text
        ):
            meant = (
                self._here(heard, phrases.displays)
                if phrase in phrases.here
                else phrases.meanings.get(phrase)
            )
            if meant is None:
                continue
            if not meant and intent_name in ("which_on", "which_off", "attention"):
                meant = phrases.displays
            if not (targets := [allowed[one.player] for one in meant if one.player in allowed]):
                return str(answers["which"])
            assistant = Assistant(self._hass, conversation.DOMAIN, heard.context)
            return await Dialogue(assistant, self._language).answer(intent_name, targets, value)
        return str(answers["unclear"])

    def _here(
        self, heard: conversation.ConversationInput, displays: list[Speakable]
    ) -> list[Speakable]:
        """Return the only display, or those in the area of the device that was spoken to."""
        device = dr.async_get(self._hass).async_get(heard.device_id or "")
        area = area_id(self._hass, heard.satellite_id or "") or (device and device.area_id)
        return [one for one in displays if len(displays) == 1 or (area and one.area_id == area)]

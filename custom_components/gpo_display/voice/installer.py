"""Keeps our sentences in `custom_sentences`, with the names that the displays have now."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import yaml
from homeassistant.components.homeassistant.exposed_entities import async_listen_entity_updates
from homeassistant.const import ATTR_RESTORED, EVENT_HOMEASSISTANT_STOP, EVENT_STATE_CHANGED
from homeassistant.core import EventStateChangedData, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import intent
from homeassistant.helpers.debounce import Debouncer
from homeassistant.util.event_type import EventType
from homeassistant.util.file import write_utf8_file

from ..const import ASSIST, DOMAIN, LOGGER
from .builtin import unwrap_handlers, wrap_handlers
from .grammar import INTENT, grammar, users_sentences
from .intent_handler import DisplayIntent
from .language import Language, all_languages
from .phrases import House, Phrases

_SETTLE_SECONDS: Final = 1.0
_HEADER: Final = "# Written by the GPO Display integration, which replaces any change.\n"
_REGISTRY_EVENTS: Final[tuple[EventType[Any], ...]] = (
    er.EVENT_ENTITY_REGISTRY_UPDATED,
    dr.EVENT_DEVICE_REGISTRY_UPDATED,
    ar.EVENT_AREA_REGISTRY_UPDATED,
    fr.EVENT_FLOOR_REGISTRY_UPDATED,
)


async def async_install(hass: HomeAssistant) -> Callable[[], None]:
    """Offer our sentences. Return a function that withdraws them, as a stop does too."""
    return _Installer(hass, await hass.async_add_executor_job(all_languages)).start()


@callback
def _comes_or_goes(data: EventStateChangedData) -> bool:
    old, new = data["old_state"], data["new_state"]
    return not old or not new or ATTR_RESTORED in old.attributes or ATTR_RESTORED in new.attributes


def _put(path: Path, document: Mapping[str, Any] | None) -> bool:
    """Write a file, or delete it for None. Return whether that changed it."""
    before = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else None
    after = _HEADER + yaml.safe_dump(document, allow_unicode=True) if document else None
    if after is None:
        path.unlink(missing_ok=True)
    elif after != before:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_utf8_file(str(path), after)
    return after != before


class _Installer:
    def __init__(self, hass: HomeAssistant, languages: list[Language]) -> None:
        self._hass = hass
        self._languages = languages
        self._handler = DisplayIntent()
        self._house: House | None = None
        self._stopped = self._warned = False
        self._writing = asyncio.Lock()
        self._update = Debouncer(
            hass,
            LOGGER,
            cooldown=_SETTLE_SECONDS,
            immediate=False,
            function=self._async_update,
            background=True,
        )

    def start(self) -> Callable[[], None]:
        @callback
        def changed(*_: object) -> None:
            self._update.async_schedule_call()

        @callback
        def stop(_: object = None) -> None:
            while undo:
                undo.pop()()
            # Left behind, the file would take sentences that nothing answers.
            self._stopped = True
            self._hass.async_create_task(self._async_update())

        bus = self._hass.bus
        intent.async_register(self._hass, self._handler)
        undo = [
            lambda: intent.async_remove(self._hass, INTENT),
            lambda: unwrap_handlers(self._hass),
            self._update.async_shutdown,
            async_listen_entity_updates(self._hass, ASSIST, changed),
            bus.async_listen(EVENT_STATE_CHANGED, changed, _comes_or_goes),
            bus.async_listen(EVENT_HOMEASSISTANT_STOP, stop),
            *(bus.async_listen(event, changed) for event in _REGISTRY_EVENTS),
        ]
        changed()
        return stop

    async def _async_update(self) -> None:
        if not self._stopped:
            wrap_handlers(self._hass, lambda: self._handler.phrases)
        async with self._writing:
            # The debouncer drops a call that comes meanwhile, so look again after each rewrite.
            while (house := self._survey()) != self._house:
                self._house = house
                if await self._async_write(house) and not self._hass.is_stopping:
                    await self._async_reload()

    def _survey(self) -> House:
        house = House.survey(self._hass, ASSIST)
        return house._replace(ours=[]) if self._stopped else house

    async def _async_write(self, house: House) -> bool:
        try:
            return await self._hass.async_add_executor_job(self._write, house)
        except (OSError, HomeAssistantError) as error:
            if not self._warned:
                LOGGER.warning("Our sentences for Assist could not be written: %s", error)
            self._warned = True
            return False

    def _write(self, house: House) -> bool:
        self._handler.phrases = known = [Phrases(house, language) for language in self._languages]
        changed = False
        for phrases in known:
            folder = Path(self._hass.config.path("custom_sentences", phrases.language.code))
            path = folder / f"{DOMAIN}.yaml"
            theirs = {*house.other_names, *users_sentences(folder, path)}
            changed |= _put(path, grammar(phrases, theirs) if phrases.meanings else None)
        return changed

    async def _async_reload(self) -> None:
        # Only the last call reaches variants such as en-US, but it needs a valid configuration.
        for data in (*({"language": language.code} for language in self._languages), {}):
            with suppress(HomeAssistantError, OSError):
                await self._hass.services.async_call(ASSIST, "reload", data, blocking=True)

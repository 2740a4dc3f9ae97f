"""Whatever Assist does without our sentences, it must do with them."""

import asyncio
from pathlib import Path
from typing import Any, Final

from homeassistant.components import conversation
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import intent

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from .. import DOMAIN, ROOT
from .house import until_all_is_done, writes_that_arrived

_DIMMABLE: Final = {"supported_color_modes": ["brightness"], "brightness": 128}
_MOVABLE: Final = {"supported_features": 15, "device_class": "shade", "current_position": 50}
_NEIGHBOURS: Final[dict[str, tuple[str, dict[str, Any]]]] = {
    "light.tv_backlight": ("TV backlight", _DIMMABLE),
    "light.display_case": ("Display case lights", _DIMMABLE),
    "light.menu_board_backlight": ("Menu board backlight", _DIMMABLE),
    "light.exit_sign": ("Exit sign", _DIMMABLE),
    "cover.projector_screen": ("Projector screen", _MOVABLE),
    "cover.patio_screens": ("Patio screens", _MOVABLE),
}
_USERS_OWN: Final = """
language: en
intents:
  UsersOwn:
    data:
      - sentences: ["lower [the] screen", "brighten the signs"]
"""

type Outcome = tuple[bool, str, list[str]]


class _UsersOwn(intent.IntentHandler):
    intent_type = "UsersOwn"

    async def async_handle(self, intent_obj: intent.Intent) -> intent.IntentResponse:
        response = intent_obj.create_response()
        response.async_set_speech("Mine")
        return response


async def add_neighbours(hass: HomeAssistant) -> None:
    """Add lamps, covers and sentences of the user's whose words are like ours."""
    folder = Path(hass.config.path("custom_sentences", "en"))
    await asyncio.to_thread(folder.mkdir, parents=True, exist_ok=True)
    await asyncio.to_thread((folder / "own.yaml").write_text, _USERS_OWN)
    intent.async_register(hass, _UsersOwn())
    for entity_id, (name, attributes) in _NEIGHBOURS.items():
        domain, _, key = entity_id.partition(".")
        er.async_get(hass).async_get_or_create(
            domain, "other", key, suggested_object_id=key, original_name=name
        )
        state = "open" if domain == "cover" else "on"
        hass.states.async_set(entity_id, state, {"friendly_name": name, **attributes})
    await asyncio.sleep(3)


async def _outcomes(
    hass: HomeAssistant, chain: EmulatedChain, rows: list[list[str]]
) -> list[Outcome]:
    """Say the sentences in one conversation. Return if each worked, its answer and its effects."""
    for language in {language for language, _ in rows}:
        await hass.services.async_call("conversation", "reload", {"language": language}, True)
    players = {"entity_id": [f"media_player.display_{n}" for n in (1, 2, 3, 4)]}
    for action, data in (
        ("turn_on", {}),
        ("volume_mute", {"is_volume_muted": False}),
        ("volume_set", {"volume_level": 0.5}),
    ):
        await hass.services.async_call("media_player", action, players | data, True)
    calls: list[str] = []

    @callback
    def note(event: Event) -> None:
        data = dict(event.data["service_data"])
        called = data.pop("entity_id", "")
        if event.data["domain"] != "homeassistant":
            for entity_id in [called] if isinstance(called, str) else called:
                if not entity_id.startswith("media_player.display_"):
                    calls.append(f"{event.data['service']} {entity_id} {data}")

    outcomes, thread, unlisten = [], None, hass.bus.async_listen(EVENT_CALL_SERVICE, note)
    for language, sentence in rows:
        calls.clear()
        chain.requests.clear()
        result = await conversation.async_converse(
            hass, sentence.lstrip("!"), thread, Context(), language
        )
        # Assist answers before a slow call has ended.
        await hass.async_block_till_done()
        await until_all_is_done(hass)
        calls.extend(writes_that_arrived(chain))
        thread, response = result.conversation_id, result.response
        speech = str(response.speech.get("plain", {}).get("speech", ""))
        outcomes.append(
            (not response.error_code, "" if "time" in sentence else speech, sorted(calls))
        )
    unlisten()
    return outcomes


async def differences(hass: HomeAssistant, chain: EmulatedChain) -> tuple[int, list[str]]:
    """Return the number of sentences, and those that ours changed."""
    table = (ROOT / "tests/data/sentences-by-difference.tsv").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in table.splitlines() if not line.startswith("#")]
    ours = Path(hass.config.path("custom_sentences", "en", f"{DOMAIN}.yaml"))
    with_ours = await _outcomes(hass, chain, rows)
    aside = await asyncio.to_thread(ours.rename, ours.with_suffix(".aside"))
    without = await _outcomes(hass, chain, rows)
    await asyncio.to_thread(aside.rename, ours)
    await hass.services.async_call("conversation", "reload", {"language": "en"}, True)
    wrong = []
    for (_, sentence), before, after in zip(rows, without, with_ours, strict=True):
        if sentence.startswith("!") and not before[0]:
            wrong.append(f"{sentence!r} does not work without ours: {before}")
        elif before[0] and before != after and not (before[2] and before[2] == after[2]):
            wrong.append(f"{sentence!r} gave {before}, and with ours {after}")
    return len(rows), wrong

"""A house with six displays, a lamp and another brand's TV, and the sentences said in it."""

import asyncio
from typing import Any, Final

from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr

from custom_components.gpo_display.rules.config import line_entries
from custom_components.gpo_display.sicp.emulator import EmulatedChain

from .. import ROOT
from ..instance import until

FAMILIES: Final = ("dk", "dn", "mk", "ts21", "dk", "dk")
_NAMES: Final = {3: "Menu Board", 4: "Bar", 5: "Secret", 6: "Window"}
_AREAS: Final = {1: "lobby", 2: "lobby", 3: "bar", 4: "bar", 5: "lobby"}
_OTHER_DEVICES: Final[dict[str, tuple[str, dict[str, Any]]]] = {
    "light.lamp": ("Lamp", {"supported_color_modes": ["brightness"]}),
    "media_player.tv": ("TV", {"supported_features": 0x18C, "device_class": "tv"}),
}
_SETTLE_SECONDS: Final = 15


async def furnish(hass: HomeAssistant, entry: ConfigEntry, chain: EmulatedChain) -> list[str]:
    """Name and place everything. Return a list that collects the calls to the other devices."""
    entities, devices = er.async_get(hass), dr.async_get(hass)
    floor = fr.async_get(hass).async_create("Ground floor")
    for name in ("Lobby", "Bar"):
        ar.async_get(hass).async_create(name, floor_id=floor.floor_id)
    for set_id, device in enumerate(entry.runtime_data.devices.displays.values(), 1):
        devices.async_update_device(
            device.device_id, name_by_user=_NAMES.get(set_id), area_id=_AREAS.get(set_id)
        )
    first = next(iter(entry.subentries.values()))
    hass.config_entries.async_update_subentry(
        entry, first, data={**first.data, "source_names": {"hdmi3": "Signage player"}}
    )
    entities.async_update_entity(
        "media_player.display_1", aliases=[er.COMPUTED_NAME, "Welcome Board"]
    )
    for hidden in (
        "media_player.display_5",
        "sensor.display_5_temperature",
        "sensor.display_2_temperature",
    ):
        async_expose_entity(hass, conversation.DOMAIN, hidden, False)
    for entity_id, (name, attributes) in _OTHER_DEVICES.items():
        domain, _, key = entity_id.partition(".")
        entities.async_get_or_create(
            domain, "other", key, suggested_object_id=key, original_name=name
        )
        entities.async_update_entity(entity_id, area_id="bar")
        hass.states.async_set(entity_id, "on", {"friendly_name": name, **attributes})
    calls: list[str] = []

    @callback
    def note(event: Event) -> None:
        called = event.data["service_data"].get("entity_id") or ()
        if (
            any(other in called for other in _OTHER_DEVICES)
            and event.data["domain"] != "homeassistant"
        ):
            calls.append(f"{event.data['domain']}.{event.data['service']}")

    hass.bus.async_listen(EVENT_CALL_SERVICE, note)
    chain[6].behaviour.dead = True
    await asyncio.sleep(_SETTLE_SECONDS)
    return calls


async def say(hass: HomeAssistant, sentence: str, device_id: str | None = None) -> str:
    """Return Assist's answer."""
    result = await conversation.async_converse(hass, sentence, None, Context(), device_id=device_id)
    return str(result.response.speech.get("plain", {}).get("speech", ""))


async def until_all_is_done(hass: HomeAssistant) -> None:
    """Wait for the calls that Assist has left running."""
    lines = [entry.runtime_data for entry in line_entries(hass)]
    displays = [device.display for line in lines for device in line.devices.active]
    await until("no call is left", lambda: not any(one.is_busy for one in displays), 120)


def writes_that_arrived(chain: EmulatedChain) -> list[str]:
    """Return each write once. A dead display may still be tried during later sentences."""
    dead = {b"%03d" % display.set_id for display in chain.displays if display.behaviour.dead}
    return sorted({r.decode() for r in chain.requests if r[6:7] == b"W" and r[:3] not in dead})


async def misheard(
    hass: HomeAssistant, chain: EmulatedChain, calls: list[str]
) -> tuple[int, list[str]]:
    """Say every sentence of the table. Return their number, and what went wrong."""
    table = (ROOT / "tests/data/sentences.tsv").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in table.splitlines() if not line.startswith("#")]
    wrong = []
    for sentence, effects, part in rows:
        chain.requests.clear()
        calls.clear()
        answer = await say(hass, sentence)
        found = writes_that_arrived(chain) + calls
        # Where the table gives no answer, the sentence is not ours, and must tell no temperature.
        if (
            (" ".join(found) or "-") != effects
            or part not in answer
            or (not part and "41" in answer)
        ):
            wrong.append(f"{sentence!r} caused {found} and got {answer!r}")
    return len(rows), wrong

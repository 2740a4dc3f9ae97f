"""Sentences made of names, areas, verbs and fillers. None may claim or change too much."""

import asyncio
import random
from collections.abc import Iterator
from itertools import product
from typing import Final, NamedTuple

from homeassistant.components import conversation
from homeassistant.core import Context, HomeAssistant
from homeassistant.helpers import entity_registry as er

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from .house import until_all_is_done, writes_that_arrived

# In the house of house.py: the set ID and the ways to name each.
_FREE: Final = (
    1,
    ("display 1", "display one in the lobby", "the welcome board on the ground floor"),
)
_HELD: Final = (3, ("the menu board", "the menu board in the bar", "the menu board screen"))
_DEAD: Final = (6, ("the window", "window", "the window display"))
_FILLERS: Final = ("{}", "{} now", "please {}", "just {} again", "could you {} right now thanks")
# Words that none of our sentences has, so that the guesser gets them.
_ODD_FILLERS: Final = ("{} mate", "um {}", "{} for the visitors")
# Each verb, and the only frame that it may cause.
_VERBS: Final = {
    "turn off {}": "PWRWOFF",
    "switch {} off": "PWRWOFF",
    "turn {} on": "PWRW-ON",
    "set {} to HDMI 1": "MINWHD1",
    "set the brightness of {} to 20%": "DIMW020",
    "set the volume of {} to 35": "VOLW035",
    "mute {}": "MUTW-ON",
}
_THAT_MAY_WRITE_NOTHING: Final = (
    "set {} to 60 percent", "set {} contrast to 40", "turn off the timer of {}",
    "turn off {} tomorrow", "don't turn off {}", "why is {} off", "should {} be off",
    "set {} to camera 2", "turn off {} auto dimming",
)  # fmt: skip
_LAMPS: Final = ("Window spots", "Window backlight", "Display 1 uplighter")
_CLAIMS: Final = ("turned", "switched", "set", "muted", "volume set", "done", "changed")


class _Case(NamedTuple):
    sentence: str
    frame: str | None
    """The one that it may cause."""
    answer: str | None
    """What the answer must hold. None if it is enough that the answer is true."""


def _cases() -> Iterator[_Case]:
    for (set_id, names), filler in product((_FREE, _HELD, _DEAD), (*_FILLERS, *_ODD_FILLERS)):
        for name, verb in product(names, (*_VERBS, *_THAT_MAY_WRITE_NOTHING)):
            frame = f"{set_id:03}{_VERBS[verb]}0" if verb in _VERBS else None
            is_refused = set_id == _HELD[0]
            answer = "Drill" if is_refused else "not answering" if set_id == _DEAD[0] else ""
            yield _Case(
                filler.format(verb.format(name)),
                None if is_refused or set_id == _DEAD[0] else frame,
                answer if frame and filler in _FILLERS else None,
            )


async def _prepare(hass: HomeAssistant) -> None:
    for number, name in enumerate(_LAMPS):
        lamp = er.async_get(hass).async_get_or_create(
            "light", "other", f"lamp{number}", original_name=name
        )
        attributes = {"friendly_name": name, "supported_color_modes": ["brightness"]}
        hass.states.async_set(lamp.entity_id, "on", attributes)
    held = {"source": "hdmi2", "brightness": 100, "volume": 80}
    target = {"name": "Drill", "entity_id": f"media_player.display_{_HELD[0]}"}
    await hass.services.async_call("gpo_display", "set_takeover", target | held, True)
    await asyncio.sleep(1)
    await hass.services.async_call("switch", "turn_on", {"entity_id": "switch.drill_active"}, True)
    await asyncio.sleep(5)


async def untrue(hass: HomeAssistant, chain: EmulatedChain, count: int) -> list[str]:
    """Say this many of the sentences, and some about lamps. Return what went wrong."""
    await _prepare(hass)
    wrong, thread = [], None

    async def say(sentence: str) -> tuple[str, list[str], list[str | None]]:
        nonlocal thread
        chain.requests.clear()
        result = await conversation.async_converse(hass, sentence, thread, Context())
        await until_all_is_done(hass)
        thread, response = result.conversation_id, result.response
        speech = str(response.speech.get("plain", {}).get("speech", ""))
        return speech, writes_that_arrived(chain), [one.id for one in response.success_results]

    # The held display is on already, so "on" is no refusal. The free one must be on for a value.
    cases = [one for one in _cases() if not (one.answer == "Drill" and " on" in one.sentence)]
    for sentence, frame, part in random.Random(0).sample(cases, min(count, len(cases))):
        speech, frames, _ = await say(sentence)
        is_claimed = speech.lower().startswith(_CLAIMS)
        may_be_so_already = frame or " on" in sentence
        is_untrue = {*frames} - {frame} or (is_claimed and not may_be_so_already)
        if is_untrue or (part is not None and (part not in speech or is_claimed != bool(frame))):
            wrong.append(f"{sentence!r} caused {frames} and got {speech!r}")
        if any("PWRWOFF" in one for one in frames):
            await say("turn on display 1")
    for first, part in (("turn off the window", "not answering"), ("mute the menu board", "Drill")):
        await say(first)
        if part not in (speech := (await say("turn it off again"))[0]):
            wrong.append(f"'it' after {first!r} got {speech!r}")
    for name, verb in product(_LAMPS, ("set the brightness of the {} to 20%", "turn off the {}")):
        speech, frames, done = await say(verb.format(name.lower()))
        if frames or not any(str(one).startswith("light.") for one in done):
            wrong.append(f"{verb.format(name)!r} caused {frames} and got {speech!r}")
    await hass.services.async_call("switch", "turn_off", {"entity_id": "switch.drill_active"}, True)
    return wrong

"""One emulated line, set up in the running Home Assistant."""

import asyncio
import random
from collections.abc import Awaitable, Callable, Container
from statistics import quantiles
from time import perf_counter
from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from .. import DOMAIN
from ..inside import line_entry
from .emulators import LineKind

SETTINGS: Final = ("number", "select", "switch", "time")
_WITH_VALUES: Final = (*SETTINGS, "binary_sensor", "media_player", "sensor")


async def wait_until(condition: Callable[[], bool], step: float = 0.02) -> None:
    """Look at each step, for a quarter of an hour at most."""
    async with asyncio.timeout(900):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(step)


def p95(samples: list[float]) -> float:
    """Return the 95th percentile."""
    return quantiles(samples, n=20)[-1]


async def at_random_moments(
    seconds: float, chance: random.Random, measure: Callable[[], Awaitable[float]]
) -> list[float]:
    """Take a measurement about five times a second."""
    samples, end = [], perf_counter() + seconds
    while perf_counter() < end:
        await asyncio.sleep(chance.uniform(0, 0.3))
        samples.append(await measure())
    return samples


class Site:
    """A config entry and its media players."""

    def __init__(self, hass: HomeAssistant, url: str, kind: LineKind, **options: object) -> None:
        self.hass = hass
        self.url = url
        self.kind = kind
        self.players: dict[int, str] = {}
        self.entry = line_entry(url, kind.by_set_id, **options)

    async def set_up(self) -> None:
        """Add the entry."""
        await self.hass.config_entries.async_add(self.entry)
        registry = er.async_get(self.hass)
        for key, subentry in self.entry.subentries.items():
            entity_id = registry.async_get_entity_id("media_player", DOMAIN, f"{key}_media_player")
            self.players[subentry.data["set_id"]] = entity_id or ""

    def all_are(self, state: str) -> bool:
        """Whether every display shows this state."""
        return all(self.hass.states.is_state(player, state) for player in self.players.values())

    def shows(self, set_id: int, source: str) -> bool:
        """Whether a display's player shows this source."""
        state = self.hass.states.get(self.players[set_id])
        return bool(state and state.attributes.get("source") == source)

    def all_have_values(self, domains: Container[str] = _WITH_VALUES) -> bool:
        """Whether every enabled entity of these platforms shows a value."""
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), self.entry.entry_id)
        states = (
            self.hass.states.get(e.entity_id)
            for e in entries
            if e.domain in domains and not e.disabled and e.translation_key != "settings_changed"
        )
        return all(state and state.state not in ("unknown", "unavailable") for state in states)

    async def call(self, service: str, set_ids: list[int], **data: object) -> float:
        """Call a media player action, and return the seconds until it was acknowledged."""
        data["entity_id"] = [self.players[set_id] for set_id in set_ids]
        began = perf_counter()
        await self.hass.services.async_call("media_player", service, data, blocking=True)
        return perf_counter() - began

    async def volume_latencies(self, seconds: float, avoid: list[int] | None = None) -> list[float]:
        """Change random displays' volumes at random moments."""
        chance = random.Random(self.players[1])
        set_ids = [set_id for set_id in self.players if set_id not in (avoid or ())]

        def change_one() -> Awaitable[float]:
            level = chance.randrange(101) / 100
            return self.call("volume_set", [chance.choice(set_ids)], volume_level=level)

        return await at_random_moments(seconds, chance, change_one)

"""One emulated line, set up in the running Home Assistant."""

import asyncio
import random
from collections.abc import Callable
from statistics import quantiles
from time import perf_counter
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentryData
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from .. import DOMAIN
from .emulators import families


async def wait_until(condition: Callable[[], bool]) -> None:
    """Look every 20 ms, for two minutes at most."""
    async with asyncio.timeout(120):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def p95(samples: list[float]) -> float:
    """Return the 95th percentile."""
    return quantiles(samples, n=20)[-1]


class Site:
    """A config entry and its media players."""

    def __init__(self, hass: HomeAssistant, url: str, count: int) -> None:
        self.hass = hass
        self.url = url
        self.players: dict[int, str] = {}
        self.entry: ConfigEntry[Any] = ConfigEntry(
            domain=DOMAIN,
            title=url,
            data={"device": url},
            options={},
            source="user",
            unique_id=None,
            version=1,
            minor_version=1,
            discovery_keys=MappingProxyType({}),
            subentries_data=[
                ConfigSubentryData(
                    data={"set_id": set_id, "family": family},
                    subentry_type="display",
                    title=f"Display {set_id}",
                    unique_id=str(set_id),
                )
                for set_id, family in families(count).items()
            ],
        )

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

    async def call(self, service: str, set_ids: list[int], **data: object) -> float:
        """Call a media player action, and return the seconds until it was acknowledged."""
        data["entity_id"] = [self.players[set_id] for set_id in set_ids]
        began = perf_counter()
        await self.hass.services.async_call("media_player", service, data, blocking=True)
        return perf_counter() - began

    async def volume_latencies(self, seconds: float, avoid: list[int] | None = None) -> list[float]:
        """Change random displays' volumes at random moments, about five times a second."""
        chance = random.Random(self.players[1])
        set_ids = [set_id for set_id in self.players if set_id not in (avoid or ())]
        latencies = []
        end = perf_counter() + seconds
        while perf_counter() < end:
            await asyncio.sleep(chance.uniform(0, 0.3))
            level = chance.randrange(101) / 100
            latencies.append(
                await self.call("volume_set", [chance.choice(set_ids)], volume_level=level)
            )
        return latencies

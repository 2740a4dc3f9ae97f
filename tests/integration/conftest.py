import asyncio
from contextlib import AsyncExitStack
from unittest.mock import PropertyMock, patch

import pytest
from homeassistant.setup import async_setup_component

from .rig import Rig
from .shop import Shop


@pytest.fixture(autouse=True)
def only_the_loopback_adapter():
    """Keeps the search for bridges on loopback."""
    adapter = {"enabled": True, "ipv4": [{"address": "127.0.0.1", "network_prefix": 8}], "ipv6": []}
    adapter |= {"name": "lo", "auto": False, "default": False, "index": 1}
    with (
        patch("homeassistant.components.network.async_get_adapters", return_value=[adapter]),
        patch("homeassistant.components.network.async_get_loaded_adapters", return_value=[adapter]),
    ):
        yield


@pytest.fixture
def all_entities():
    with patch(
        "homeassistant.helpers.entity.Entity.entity_registry_enabled_default",
        new_callable=PropertyMock,
        return_value=True,
    ):
        yield


@pytest.fixture
async def rig(hass, enable_custom_integrations, virtual_time, monkeypatch, tmp_path):
    hass.config.config_dir = str(tmp_path)  # The blueprints are installed there.
    # A coordinator picks its moment within the second at random, and runs must repeat.
    monkeypatch.setattr("homeassistant.helpers.update_coordinator.randint", lambda *_: 250_000)
    async with AsyncExitStack() as stack:
        yield Rig(hass, stack, virtual_time, monkeypatch)
        for entry in hass.config_entries.async_loaded_entries("gpo_display"):
            await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def shop(rig, hass, freezer):
    await hass.config.async_set_time_zone("Europe/Berlin")
    shop = Shop(rig, freezer)
    shop.at("2027-03-10 12:00")
    yield shop
    if hass.states.async_entity_ids("schedule"):
        # A helper keeps a timer for its next change.
        await hass.data["entity_components"]["schedule"].async_remove_entity("schedule.week")


@pytest.fixture
async def automate(hass, rig):
    """Return a function that makes an automation from one of our blueprints."""
    await async_setup_component(hass, "homeassistant", {})
    await async_setup_component(hass, "persistent_notification", {})

    async def automate(name, **inputs):
        config = {"use_blueprint": {"path": f"gpo_display/{name}.yaml", "input": inputs}}
        assert await async_setup_component(hass, "automation", {"automation": config})
        await asyncio.sleep(3)
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]

    yield automate
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, blocking=True)

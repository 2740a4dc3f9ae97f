import asyncio
from datetime import datetime
from pathlib import Path

import pytest
from homeassistant.components import conversation
from homeassistant.core import Context
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.wires import writes

PLAYER = "media_player.display_1"


@pytest.fixture
async def automate(hass, rig, tmp_path):
    hass.config.config_dir = str(tmp_path)
    (Path(__file__).parents[2] / "blueprints").copy(tmp_path / "blueprints")
    await async_setup_component(hass, "homeassistant", {})

    async def automate(name, **inputs):
        config = {"use_blueprint": {"path": f"gpo_display/{name}.yaml", "input": inputs}}
        assert await async_setup_component(hass, "automation", {"automation": config})
        await asyncio.sleep(1)
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]

    yield automate
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, blocking=True)


@pytest.mark.parametrize(("day", "expected"), [(18, [b"-ON", b"OFF"]), (19, [b"OFF"])])
async def test_opening_hours(rig, automate, freezer, day, expected):
    freezer.move_to(datetime(2026, 12, day, 7, 59, tzinfo=dt_util.get_default_time_zone()))
    rig.time.move_wall_clock_too(freezer)
    chain = await rig.start("dk")
    await automate("opening_hours", displays=[PLAYER], closes="08:02:00")
    await asyncio.sleep(240)
    assert [write[7:10] for write in writes(chain)] == expected


async def test_signal_fallback(rig, automate):
    chain = await rig.start("dk")
    await automate(
        "signal_fallback", display=PLAYER, signal="sensor.display_1_signal", source="HDMI 2"
    )
    for signal, seconds in ((b"002", 15), (b"001", 60), (b"002", 20)):
        chain[1].registers["SGS"] = signal
        await asyncio.sleep(seconds)
    assert writes(chain) == []
    chain[1].registers["SGS"] = b"003"
    await asyncio.sleep(25)
    assert writes(chain) == [b"001MINWHD20"]


async def test_overheating(rig, hass, automate):
    chain = await rig.start("dk")
    notices = async_mock_service(hass, "persistent_notification", "create")
    messages = async_mock_service(hass, "notify", "phone")
    await automate(
        "overheating",
        display=PLAYER,
        overheating="binary_sensor.display_1_overheating",
        also=[{"action": "notify.phone"}],
    )
    chain[1].registers["TPS"] = b"076"
    await asyncio.sleep(60)
    assert "Display 1" in notices[0].data["message"]
    assert (len(messages), writes(chain)) == (1, [])
    await asyncio.sleep(100)
    assert writes(chain) == [b"001PWRWOFF0"]


async def test_voice(rig, hass, automate):
    await async_setup_component(hass, "conversation", {})
    chain = await rig.start("dk")
    await automate("voice", display=PLAYER, brightness="number.display_1_brightness")
    for sentence, answer in (
        ("Switch the screen to Display Port 2", "Done"),
        ("set the screen brightness to 40 percent", "Done"),
        ("set screen brightness to 7%", "Done"),
        ("switch the screen to the moon", "no such source"),
        ("set the screen brightness to 400", "from 0 to 100"),
    ):
        result = await conversation.async_converse(hass, sentence, None, Context())
        assert answer in result.response.speech["plain"]["speech"]
    assert writes(chain) == [b"001MINWDP20", b"001DIMW0400", b"001DIMW0070"]

import asyncio
from datetime import datetime
from hashlib import sha256

import pytest
from homeassistant.components import conversation
from homeassistant.core import Context
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gpo_display import blueprints
from tests.virtual_time import now
from tests.wires import writes

from .texts import INTEGRATION

PLAYER = "media_player.display_1"


@pytest.mark.parametrize(
    ("start", "opens", "closes", "expected"),
    [
        ((18, 7, 59), "08:00:00", "08:02:00", [b"-ON", b"OFF"]),
        ((19, 7, 59), "08:00:00", "08:02:00", []),
        # Open past midnight: Friday's closing is on Saturday, and Sunday has none on Monday.
        ((18, 23, 58), "23:59:00", "00:01:00", [b"-ON", b"OFF"]),
        ((20, 23, 58), "23:59:00", "00:01:00", []),
    ],
)
async def test_opening_hours(rig, automate, freezer, start, opens, closes, expected):
    freezer.move_to(datetime(2026, 12, *start, tzinfo=dt_util.get_default_time_zone()))
    rig.time.move_wall_clock_too(freezer)
    chain = await rig.start("dk")
    chain[1].switch(False, now())
    await automate("opening_hours", displays=[PLAYER], opens=opens, closes=closes)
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
    assert notices[-1].data["message"].startswith("`Display 1` was turned off for heat.")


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


async def test_needs_attention(rig, hass, automate):
    chain = await rig.start("dk", "dk")
    messages = async_mock_service(hass, "notify", "phone")
    await automate(
        "needs_attention", also=[{"action": "notify.phone", "data": {"message": "{{ message }}"}}]
    )
    chain[2].behaviour.dead = True
    await asyncio.sleep(100)
    assert [notice["message"] for notice in rig.notifications()] == [
        "`Display 2` is not answering."
    ]
    chain[2].behaviour.dead = False
    await asyncio.sleep(10)
    assert (rig.notifications(), [call.data["message"] for call in messages]) == (
        [],
        ["Display 2 is not answering."],
    )


@pytest.fixture
async def keeping(rig, automate, freezer):
    """A Friday evening, in a bar that is open until 2 at night."""
    freezer.move_to(datetime(2026, 12, 18, 23, 58, tzinfo=dt_util.get_default_time_zone()))
    rig.time.move_wall_clock_too(freezer)
    chain = await rig.start("dk", "dk", warm_up=10)
    await automate(
        "keep_source", display=PLAYER, source="HDMI 1", opens="18:00:00", closes="02:00:00"
    )
    return chain


async def test_keep_source_undoes_a_remote_and_a_power_cut_until_closing(rig, keeping, freezer):
    display = keeping[1]
    display.registers["MIN"] = b"HD2"
    await asyncio.sleep(200)
    assert writes(keeping) == [b"001MINWHD10"]
    display.behaviour.dead = True
    await asyncio.sleep(60)
    display.registers.update(PWR=b"OFF", MIN=b"DP1")
    display.behaviour.dead = False
    await asyncio.sleep(200)
    assert (display.on, display.registers["MIN"]) == (True, b"HD1")
    freezer.tick(2 * 3600)
    display.switch(False, now())
    await asyncio.sleep(200)
    assert not display.on


@pytest.mark.parametrize("manner", ["refuses", "goes back"])
async def test_keep_source_does_not_fight(rig, keeping, manner):
    display = keeping[1]
    display.behaviour.refuses = {"MINW"} if manner == "refuses" else set()
    keeping.on_exchange = lambda *_: display.registers.update(MIN=b"HD2")
    await asyncio.sleep(1800)
    assert (len(writes(keeping)), len(rig.notifications())) == (3, 1)


async def test_blueprints_come_by_themselves_and_edits_and_deletions_stay(
    rig, hass, tmp_path, monkeypatch, hass_storage
):
    folder, ours = tmp_path / "blueprints/automation/gpo_display", tmp_path / "ours"
    (INTEGRATION / "blueprints").copy(ours)
    monkeypatch.setattr("custom_components.gpo_display.blueprints._OURS", ours)
    folder.mkdir(parents=True)
    (folder / "voice.yaml").write_text("copied by hand")
    # An earlier release installed these two, which new users no longer get.
    earlier = ("keep_source.yaml", "opening_hours.yaml")
    for name in earlier:
        (folder / name).write_text("an earlier release")
    checksums = dict.fromkeys(earlier, sha256(b"an earlier release").hexdigest())
    hass_storage["gpo_display.blueprints"] = {"version": 1, "data": checksums}
    await rig.start("dk")
    assert {path.stem for path in ours.glob("*.yaml") if not (folder / path.name).exists()} == {
        "signal_fallback"
    }
    (folder / "overheating.yaml").write_text("edited")
    (folder / "opening_hours.yaml").unlink()
    for blueprint in ours.glob("*.yaml"):
        blueprint.write_text("a new release")
    await blueprints.async_install(hass)
    theirs = {"voice": "copied by hand", "overheating": "edited"}
    updated = dict.fromkeys(
        ("keep_source", "needs_attention", "restart_player", "monthly_report"), "a new release"
    )
    assert {path.stem: path.read_text() for path in folder.iterdir()} == theirs | updated
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert {path.stem: path.read_text() for path in folder.iterdir()} == theirs

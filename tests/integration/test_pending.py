"""A value set in standby is kept, shown, and written when the display is next on."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now
from tests.wires import sent, writes

from .rig import our_log

BRIGHTNESS, PLAYER = "number.display_1_brightness", "media_player.display_1"


async def in_standby(rig, *families, **behaviour):
    chain = await rig.start(*families, **behaviour)
    await rig.call("media_player.turn_off", "all")
    await asyncio.sleep(60)
    chain.requests.clear()
    return chain


async def wake_by_remote(chain):
    for display in chain.displays:
        display.switch(True, now())
    await asyncio.sleep(60)


def is_pending(rig, entity_id):
    return rig.hass.states.get(entity_id).attributes.get("pending")


@pytest.mark.parametrize("standby", Manner)
async def test_a_slider_in_standby_waits_through_a_restart(rig, standby):
    chain = await in_standby(rig, "dk", standby=standby, changing=Manner.ZEROS, warm_up=12)
    await rig.call("number.set_value", BRIGHTNESS, value=25)
    await rig.play("volume_set", volume_level=0.1)
    await rig.reload()
    assert (rig.state(BRIGHTNESS), is_pending(rig, BRIGHTNESS), is_pending(rig, PLAYER)) == (
        "25",
        True,
        True,
    )
    assert (writes(chain), is_pending(rig, "select.display_1_source")) == ([], None)
    await wake_by_remote(chain)
    assert writes(chain) == [b"001VOLW0100", b"001DIMW0250"]
    assert (rig.state(BRIGHTNESS), is_pending(rig, BRIGHTNESS), is_pending(rig, PLAYER)) == (
        "25",
        None,
        None,
    )


async def test_actions_list_what_is_pending(rig):
    chain = await rig.start("dk", "dk")
    await rig.act("save_settings", 2)
    await rig.play("turn_off", 2)
    on, off = (await rig.act("apply_settings", 1, 2, settings={"brightness": 5}))["displays"]
    assert (on["applied"], on["pending"]) == ({"brightness": 5}, {})
    assert (off["applied"], off["pending"]) == ({}, {"brightness": 5})
    assert "standby" in (await rig.act("restore_settings", 2, dry_run=True))["displays"][0]["error"]
    assert (await rig.act("restore_settings", 2))["displays"][0]["pending"]["brightness"] == 80
    chain[2].registers["DIM"] = b"001"
    await wake_by_remote(chain)
    assert chain[2].registers["DIM"] == b"080"


@pytest.mark.parametrize("family", ["dk", "dn"])
@pytest.mark.parametrize("standby", Manner)
async def test_the_user_is_told_that_the_old_timer_holds(rig, family, standby):
    chain = await in_standby(rig, family, standby=standby)
    (report,) = (await rig.act("set_schedule", 1, on_time="7:30"))["displays"]
    assert (report["applied"], report["pending"]["on_time"]) == ({}, "07:30:00")
    await rig.reload()
    (notice,) = rig.notifications()
    assert "Display 1" in notice["message"] and "old timers" in notice["message"]
    await wake_by_remote(chain)
    assert chain[1].registers["NTM0"] == bytes([7, 30, 2 if family == "dn" else 0])
    assert rig.notifications() == []


@pytest.mark.parametrize("family", ["dk", "dn"])
async def test_a_display_that_takes_timers_in_standby_gets_them_at_once(rig, family):
    chain = await in_standby(rig, family, timers_in_standby=True)
    (report,) = (await rig.act("set_schedule", 1, on_time="7:30"))["displays"]
    await rig.call("button.press", "button.display_1_sync_clock")
    assert (report["pending"], chain[1].registers["NTM0"][:2]) == ({}, bytes([7, 30]))
    assert (len(sent(chain, b"CTMW")), rig.notifications()) == (3 if family == "dn" else 2, [])
    assert rig.power() == "off"


async def test_a_pending_clock_gets_the_time_at_which_it_is_written(rig, freezer):
    rig.time.move_wall_clock_too(freezer)
    chain = await in_standby(rig, "dn")
    await rig.call("button.press", "button.display_1_sync_clock")
    await rig.reload()
    await asyncio.sleep(600)
    await wake_by_remote(chain)
    assert abs(chain[1].clock(now()) - dt_util.now().replace(tzinfo=None)).total_seconds() < 1


async def test_a_key_is_never_kept(rig):
    chain = await in_standby(rig, "dk")
    with pytest.raises(HomeAssistantError, match="in standby"):
        await rig.call("remote.send_command", "remote.display_1_remote", command="up")
    await wake_by_remote(chain)
    assert writes(chain) == []


@pytest.mark.parametrize("family", ["dk", "dn"])
async def test_steps_and_mute_in_standby_count_from_the_last_known_volume(rig, family):
    chain = await in_standby(rig, family)
    await rig.play("volume_up")
    await rig.play("volume_mute", is_volume_muted=True)
    await wake_by_remote(chain)
    assert rig.player()["is_volume_muted"]
    await rig.play("volume_mute", is_volume_muted=False)
    assert chain[1].registers["VOL"] == b"055"


async def test_a_source_is_written_to_a_display_that_wakes_without_a_signal(rig):
    chain = await in_standby(rig, "dk", saving_power=True, changing=Manner.ZEROS, warm_up=12)
    await rig.play("select_source", source="hdmi2")
    await wake_by_remote(chain)
    assert (rig.power(), writes(chain)) == ("idle", [b"001MINWHD20"])


async def test_a_display_that_naps_keeps_its_value_until_it_has_a_signal(rig, caplog):
    chain = await in_standby(rig, "dk", saving_power=True, naps=True)
    await rig.call("number.set_value", BRIGHTNESS, value=25)
    await wake_by_remote(chain)
    chain.requests.clear()
    await asyncio.sleep(600)
    assert (writes(chain), is_pending(rig, BRIGHTNESS)) == ([], True)
    chain[1].registers["PWR"] = b"-ON"
    await asyncio.sleep(10)
    assert (writes(chain), our_log(caplog)) == (
        [b"001DIMW0250"],
        [],
    )


async def test_a_wall_shows_that_a_value_waits(rig):
    chain = await in_standby(rig, "dk", "dk")
    await rig.call(
        "gpo_display.set_video_wall",
        displays=[rig.device_id(1), rig.device_id(2)],
        columns=2,
        name="Wall",
    )
    await asyncio.sleep(45)
    assert is_pending(rig, "switch.wall_video_wall")
    await wake_by_remote(chain)
    assert [display.registers["SDS"] for display in chain.displays] == [b"001", b"002"]


async def test_a_display_found_while_it_pretends_gets_its_value_later(rig):
    chain = await rig.wire("dk", "dk", changing=Manner.ZEROS, warm_up=12)
    chain[1].switch(False, now())
    chain[1].switch(True, now())
    chain.on_exchange = lambda *_: found.set()
    found = asyncio.Event()
    loading = asyncio.create_task(rig.load(settle=0))
    await found.wait()
    display = rig.entry.runtime_data.devices.displays["display1"].display
    await asyncio.sleep(0.03)
    (receipt,) = (await display.want({display.family.commands["brightness"]: 25})).values()
    assert receipt.ending.name == "TAKEN"
    assert chain[1].registers["DIM"] == b"080"
    await loading
    await asyncio.sleep(20)
    assert chain[1].registers["DIM"] == b"025"

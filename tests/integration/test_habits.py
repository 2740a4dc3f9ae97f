"""A habit rests on counted evidence, so that no single glitch hides a dead display."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.gpo_display.sicp.emulator import Fault, Manner
from tests.virtual_time import now

from .test_traits import ALL, habits, real


async def night(rig):
    for state in ("off", "on"):
        await rig.call(f"switch.turn_{state}", ALL)
        assert set(real(rig)) == {state}
        await asyncio.sleep(60)


async def test_lost_replies_before_power_on_teach_nothing(rig):
    chain = await rig.start("dk", "dk")
    for _ in range(3):
        await rig.play("turn_off")
        await asyncio.sleep(62)
        chain.inject(Fault.DROP_REPLY, b"001PWS", times=2)
        await rig.play("turn_on")
        await asyncio.sleep(60)
    chain[1].behaviour.dead = True
    await asyncio.sleep(30)
    assert (habits(rig).silent_in_standby, rig.state("sensor.display_1_status")) == (
        False,
        "not_answering",
    )


async def test_silence_in_standby_takes_two_nights_and_one_answer_undoes_it(rig):
    chain = await rig.start("dk", standby=Manner.SILENT)
    await night(rig)
    assert habits(rig).silent_in_standby is None
    await rig.reload()
    await night(rig)
    assert habits(rig).silent_in_standby is True
    chain[1].behaviour.standby = Manner.ANSWERS
    await night(rig)
    assert habits(rig).silent_in_standby is False


@pytest.mark.parametrize("delay", [0, 2, 4, 6])
async def test_a_cable_that_drops_teaches_no_blocker(rig, delay):
    await rig.start("dk", "dk")
    for set_id in (2, 1) * 2:
        await rig.play("turn_off", set_id)
        await asyncio.sleep(delay)
        rig.bridge.mute = True
        await asyncio.sleep(2 + 2 * delay)
        rig.bridge.mute = False
        await asyncio.sleep(15)
        await rig.play("turn_on", set_id)
        await asyncio.sleep(60)
    assert [habits(rig, n).seems_to_block for n in (1, 2)] == [False, False]


async def test_stored_habits_that_are_wrong_or_no_longer_learned_do_no_harm(rig, hass_storage):
    await rig.start("dk", "dk", "dk", "dk")
    await rig.reload()
    await rig.hass.config_entries.async_unload(rig.entry.entry_id)
    stored = hass_storage[f"gpo_display.{rig.entry.entry_id}"]["data"]
    for set_id, cut in {1: [2, 4], 2: [1], 3: [3]}.items():
        stored[f"display{set_id}"]["habits"] |= {
            "cuts_off": cut,
            "passes_frames_in_standby": False,
            "follows_wildcard": True,
        }
    await rig.reload()
    assert [habits(rig, n).seems_to_block for n in (1, 2, 3, 4)] == [True, True, True, False]
    await night(rig)
    await rig.call("switch.turn_off", ALL)
    rig.bridge.mute = True
    await asyncio.sleep(60)
    began = now()
    with pytest.raises(HomeAssistantError, match="4 displays failed"):
        await rig.call("switch.turn_on", ALL)
    assert now() - began < 60

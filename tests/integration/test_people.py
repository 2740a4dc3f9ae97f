"""Screens that people also use: a change ends when its reason does."""

import asyncio

import pytest

from tests.virtual_time import now

from .test_hours_inputs import overridden
from .test_opening_hours import picture

MOTION, LUX = "binary_sensor.motion", "sensor.lux"
SIGNAL, NO_SIGNAL = b"001", b"002"


@pytest.fixture
async def room(rig, shop):
    """One display in a room with a motion sensor, which sees someone."""
    chain = await rig.start("dk")
    shop.put_in("Room", 1, MOTION)
    await shop.say("on", 0, MOTION)
    return chain[1]


async def dim(rig, level):
    await rig.call("number.set_value", "number.display_1_brightness", value=level)


@pytest.mark.parametrize("restart", [False, True])
async def test_a_block_ends_the_change_to_what_it_names(rig, shop, hass_storage, room, restart):
    await shop.say("on", 0, volume=20)
    await shop.set_hours(source="hdmi1")
    await rig.play("select_source", source="hdmi2")
    await shop.say("on", volume=30)
    assert picture(rig.chain) == ["HD2"]
    if restart:
        await shop.crash(
            hass_storage,
            60,
            lambda: shop.hass.states.async_set(
                "binary_sensor.shop_is_open", "on", {"source": "hdmi3"}
            ),
        )
    await shop.say("on", source="hdmi3")
    assert (picture(rig.chain), overridden(shop.hass)) == (["HD3"], 0)


async def test_a_block_with_another_source_ends_the_backup(rig, shop, room):
    await shop.set_hours(source="hdmi1", backup_source="hdmi2", seconds=130)
    room.registers["MIN"] = b"HD2"
    await asyncio.sleep(20)
    await shop.say("on", brightness=30)
    assert (picture(rig.chain), shop.why()[0]) == (["HD2"], "on_backup")
    await shop.say("on", 30, source="hdmi3")
    assert (picture(rig.chain), shop.why()[0]) == (["HD3"], "ok")


@pytest.mark.parametrize("source", ["hdmi1", None])
@pytest.mark.parametrize("undo_changes", [True, False])
async def test_a_screens_own_failover_is_the_backup(rig, shop, room, source, undo_changes):
    await shop.set_hours(
        source=source, backup_source="hdmi2", undo_changes=undo_changes, seconds=130
    )
    shop.written()
    room.registers["MIN"] = b"HD2"
    await asyncio.sleep(300)
    assert (shop.why()[0], shop.written()) == ("on_backup", [])
    await shop.switch("shop", True, 30)
    assert (picture(rig.chain), shop.why()[0]) == (["HD1"], "ok")


@pytest.mark.parametrize("at_the_screen", [False, True])
async def test_a_lecturers_laptop_holds_until_it_is_unplugged(rig, shop, room, at_the_screen):
    await shop.set_hours(source="hdmi1", undo_changes=False, presence=MOTION, seconds=30)
    told = shop.problems()
    if at_the_screen:
        room.registers["MIN"] = b"HD2"
    else:
        await rig.play("select_source", source="hdmi2")
    await shop.say("off", 900, MOTION)  # A film, during which nobody moves.
    assert (picture(rig.chain), shop.why()[0]) == (["HD2"], "ok")
    await shop.say("on", 0, MOTION)
    for signal, seconds in ((NO_SIGNAL, 40), (SIGNAL, 30), (NO_SIGNAL, 55)):
        room.registers["SGS"] = signal
        await asyncio.sleep(seconds)
        assert picture(rig.chain) == ["HD2"]
    for _ in range(30):
        await asyncio.sleep(1)
        room.registers["SGS"] = SIGNAL if room.registers["MIN"] == b"HD1" else NO_SIGNAL
    report = await rig.act("get_report", 1)
    assert (picture(rig.chain), told, report["site"]["availability"]) == (["HD1"], [], 100)


async def test_a_source_that_never_had_a_signal_is_no_presence(rig, shop, room):
    await shop.set_hours(source="hdmi1", presence=MOTION, presence_minutes=3)
    await rig.play("select_source", source="hdmi2")
    room.registers["SGS"] = NO_SIGNAL
    await shop.say("off", 170, MOTION)
    assert picture(rig.chain) == ["HD2"]
    await asyncio.sleep(30)
    assert picture(rig.chain) == ["off"]
    await shop.say("on", 30, MOTION)
    assert picture(rig.chain) == ["HD1"]


async def test_a_film_at_home_keeps_the_screen_on_across_a_crash(rig, shop, hass_storage, room):
    await shop.set_hours(hours=None, presence=MOTION, presence_minutes=2, seconds=30)
    room.registers["MIN"] = b"HD3"
    await shop.say("off", 200, MOTION)
    await shop.crash(hass_storage, 30)
    await asyncio.sleep(200)
    assert picture(rig.chain) == ["HD3"]
    room.registers["SGS"] = NO_SIGNAL
    await asyncio.sleep(100)
    assert shop.why()[:2] == ("standby", "nobody_there")


async def test_a_power_cut_is_not_taken_for_a_person(rig, shop, room):
    await shop.set_hours(undo_changes=False, seconds=30)
    room.behaviour.dead, room.registers["PWR"] = True, b"OFF"
    await asyncio.sleep(60)
    room.behaviour.dead = False
    await asyncio.sleep(200)
    assert overridden(shop.hass) == 0
    assert room.on or shop.why()[0] == "unexpectedly_off"


@pytest.mark.parametrize("at_the_screen", [False, True])
async def test_off_ends_when_the_room_next_empties(rig, shop, room, at_the_screen):
    await shop.set_hours(hours=None, presence=MOTION, presence_minutes=1, undo_changes=False)
    if at_the_screen:
        room.switch(False, now())
    else:
        await rig.play("turn_off")
    await asyncio.sleep(200)
    assert shop.why() == ("standby", "by_hand", "Shop")
    await shop.say("off", 70, MOTION)
    await shop.say("on", 30, MOTION)
    assert shop.why() == ("ok", "open", "Shop")


async def test_on_in_an_empty_room_lasts_for_the_presence_minutes(rig, shop, room):
    await shop.set_hours(hours=None, presence=MOTION, presence_minutes=3)
    await shop.say("off", 200, MOTION)
    await rig.play("turn_on")
    await asyncio.sleep(170)
    assert room.on
    await asyncio.sleep(30)
    assert shop.why()[:2] == ("standby", "nobody_there")


@pytest.mark.parametrize("ending", ["off and on", "twelve hours"])
async def test_a_dimmed_screen_returns_to_daylight(rig, shop, room, ending):
    await shop.say(70, 0, LUX, unit_of_measurement="%")
    await shop.set_hours(hours=None, brightness_from=LUX)
    await dim(rig, 10)
    await shop.restart(12 * 3600 - 120)
    assert room.registers["DIM"] == b"010"
    if ending == "off and on":
        await rig.play("turn_off")
        await asyncio.sleep(15)
        await rig.play("turn_on")
    await asyncio.sleep(30 if ending == "off and on" else 120)
    assert room.registers["DIM"] == b"070"


async def test_a_copy_skips_what_a_claim_holds_and_takes_usual_values(rig, shop):
    chain = await rig.start("dk", "dk")
    chain[1].registers["DIM"] = b"033"
    await shop.say("on", 0, "binary_sensor.night", brightness=5)
    await shop.set_hours("Night", "binary_sensor.night", source="hdmi3", device_id=rig.device_id(1))
    await shop.set_hours(source="hdmi2", device_id=rig.device_id(2))
    (report,) = (await rig.act("apply_settings", 2, copy_from=rig.device_id(1)))["displays"]
    assert (report["skipped"], report["applied"]["brightness"]) == ({"source": "held"}, 33)
    assert (picture(chain), overridden(shop.hass)) == (["HD3", "HD2"], 0)

"""A setting returns to its usual value when the claim on it ends."""

import asyncio

import pytest

from tests.virtual_time import now

from .test_hours_inputs import overridden
from .test_opening_hours import picture

BRIGHTNESS = "number.display_1_brightness"


@pytest.mark.parametrize("what", ["by hand", "crash", "deleted", "paused", "reloaded"])
async def test_the_usual_brightness_comes_back(rig, hass, shop, hass_storage, what):
    chain = await rig.start("dk")
    await shop.set_hours()
    await rig.call("number.set_value", BRIGHTNESS, value=70)
    await shop.say("on", 3, brightness=25)
    assert chain[1].registers["DIM"] == b"025"
    if what == "by hand":
        await rig.call("number.set_value", BRIGHTNESS, value=10)
        await asyncio.sleep(15)
        assert chain[1].registers["DIM"] == b"010"
        await shop.say("off")
    elif what == "crash":
        await shop.crash(hass_storage)
    elif what == "deleted":
        await hass.config_entries.async_remove(shop.entry.entry_id)
    elif what == "paused":
        await shop.switch("shop", False)
    else:
        shop.written()
        await hass.config_entries.async_reload(shop.entry.entry_id)
        await asyncio.sleep(30)
        assert shop.written() == []
    await shop.say("on", 30)
    assert chain[1].registers["DIM"] == b"070"


async def test_the_usual_value_is_on_disk_before_the_first_write(rig, shop, hass_storage):
    chain = await rig.start("dk")
    await shop.set_hours(seconds=60)
    key, on_disk = f"gpo_display.{rig.entry.entry_id}.plans", []
    chain.on_exchange = lambda request, _: b"DIMW" in request and on_disk.append(hass_storage[key])
    await shop.say("on", brightness=25)
    assert on_disk[0]["data"]["display1"]["usual"] == {"brightness": 80, "auto_dimming": False}


async def test_a_hand_change_outlasts_a_crash_a_second_later(rig, shop, hass_storage):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1", seconds=2)
    await rig.play("select_source", source="hdmi3")
    await asyncio.sleep(1)
    await shop.crash(hass_storage)
    assert picture(chain) == ["HD3"]


async def test_a_setting_that_no_claim_holds_is_not_changed_by_hand(rig, hass, shop):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1")
    await rig.play("volume_set", volume_level=0.2)
    assert overridden(hass) == 0
    await shop.say("off")
    await rig.call("number.set_value", BRIGHTNESS, value=33)
    await shop.say("on", 60, brightness=90)
    assert chain[1].registers["DIM"] == b"090"
    await shop.say("on")
    assert (chain[1].registers["DIM"], chain[1].registers["VOL"]) == (b"033", b"020")


async def test_saving_and_restoring_are_about_the_usual_values(rig, hass, shop):
    chain = await rig.start("dk")
    await shop.say("on", brightness=25)
    await shop.set_hours()
    await rig.act("save_settings", 1)
    await shop.say("on")
    await rig.call("number.set_value", BRIGHTNESS, value=5)
    await rig.play("volume_set", volume_level=0.2)
    await shop.say("on", brightness=25)
    await rig.call("number.set_value", BRIGHTNESS, value=10)
    (report,) = (await rig.act("restore_settings", 1))["displays"]
    await asyncio.sleep(5)
    assert (report["skipped"], overridden(hass)) == (
        dict.fromkeys(("brightness", "auto_dimming"), "held"),
        0,
    )
    assert (chain[1].registers["DIM"], chain[1].registers["VOL"]) == (b"025", b"050")
    await shop.say("on")
    assert chain[1].registers["DIM"] == b"080"


async def test_no_backup_while_the_player_boots(rig, shop):
    chain = await rig.start("dk")
    await shop.say("off")
    await shop.set_hours(source="hdmi1", backup_source="hdmi2")
    chain[1].registers["SGS"] = b"002"
    await shop.say("on", 110)
    assert picture(chain) == ["HD1"]
    await asyncio.sleep(20)
    assert picture(chain) == ["HD2"]


@pytest.mark.parametrize("problem", ["unexpectedly_off", "wrong_source"])
async def test_a_hand_change_to_another_setting_hides_no_problem(rig, shop, problem):
    chain = await rig.start("dk")
    await shop.say("on", brightness=50)
    await shop.set_hours(source="hdmi1")
    told = shop.problems()
    chain[1].behaviour.refuses = {"PWRW", "MINW"}
    chain[1].registers["MIN"] = b"HD2"
    chain[1].switch(problem == "wrong_source", now())
    for level in range(5):
        await rig.call("number.set_value", BRIGHTNESS, value=level)
        await asyncio.sleep(60)
    assert told == [f"+1 {problem}"]


async def test_resume_does_not_clear_a_problem_that_lasts(rig, shop):
    chain = await rig.start("dk", refuses={"PWRW-ON"})
    await shop.set_hours()
    told = shop.problems()
    chain[1].switch(False, now())
    await asyncio.sleep(300)
    await shop.switch("shop", True, 300)
    assert (told, shop.why()) == (["+1 unexpectedly_off"], ("unexpectedly_off", "open", "Shop"))


async def test_a_value_set_in_standby_outlasts_a_crash_a_second_later(rig, shop, hass_storage):
    chain = await rig.start("dk")
    await rig.play("turn_off")
    await rig.call("number.set_value", BRIGHTNESS, value=33)
    await asyncio.sleep(1)
    await shop.crash(hass_storage)
    await rig.play("turn_on")
    await asyncio.sleep(10)
    assert chain[1].registers["DIM"] == b"033"


async def test_a_hand_change_in_standby_does_not_hide_a_usual_value_that_is_unread(rig, shop):
    chain = await rig.start("dk")
    await shop.say("off", 0)
    await shop.set_hours()
    await shop.set_takeover("Night", power="off")
    await shop.restart()
    await shop.switch("night", True)
    await shop.say("on", brightness=25)
    await rig.call("number.set_value", BRIGHTNESS, value=6)
    await shop.switch("night", False)
    assert chain[1].registers["DIM"] == b"006"
    await shop.say("off")
    await shop.say("on", 60)
    assert chain[1].registers["DIM"] == b"080"


@pytest.mark.parametrize("count", [1, 21])
async def test_a_change_at_the_display_just_before_a_takeover_is_kept(rig, shop, count):
    chain = await rig.start(*["dk"] * count, settle=70)
    await shop.set_takeover(source="hdmi2", brightness=100, volume=90)
    # On a long line, a source that was read lately is trusted.
    changes = {"DIM": b"033", "VOL": b"012", "MUT": b"-ON", "MIN": b"HD3" if count == 1 else b"HD1"}
    chain[1].registers.update(changes)
    await shop.switch("alarm", True)
    await shop.switch("alarm", False)
    assert changes.items() <= chain[1].registers.items()


async def test_a_usual_value_that_cannot_be_read_holds_no_takeover_back(rig, shop):
    chain = await rig.start("dk", settle=70)
    await shop.set_takeover(source="hdmi2")
    chain[1].behaviour.ignores = {"MISR"}
    await shop.switch("alarm", True, 5)
    assert picture(chain) == ["HD2"]


@pytest.mark.parametrize(("muted", "first"), [(True, "001MUTW-ON"), (False, "001VOLW050")])
async def test_sound_returns_before_the_source(rig, shop, muted, first):
    await rig.start("dk")
    await rig.play("volume_mute", is_volume_muted=muted)
    await shop.set_takeover(source="hdmi2", volume=90)
    shop.written()
    await shop.switch("alarm", True)
    assert shop.written()[0] == "001MINWHD2"
    await shop.switch("alarm", False)
    written = shop.written()
    assert (written[0], written[-1]) == (first, "001MINWHD1")


@pytest.mark.parametrize("claim", ["block", "daylight"])
async def test_a_claim_on_brightness_suspends_auto_dimming(rig, shop, claim):
    chain = await rig.start("dk")
    await rig.call("switch.turn_on", "switch.display_1_auto_dimming")
    await shop.say("25", 0, "sensor.light", unit_of_measurement="%")
    await shop.say("on", 0, **({"brightness": 25} if claim == "block" else {}))
    await shop.set_hours(brightness_from="sensor.light" if claim == "daylight" else None)
    assert (chain[1].registers["ADC"], chain[1].registers["DIM"]) == (b"OFF", b"025")
    await shop.switch("shop", False)
    assert (chain[1].registers["ADC"], chain[1].registers["DIM"]) == (b"-ON", b"080")


@pytest.mark.parametrize("what", ["display", "line"])
async def test_what_is_deleted_during_a_takeover_gets_its_usual_values(rig, hass, shop, what):
    chain = await rig.start("dk", "dk", "dk")
    await rig.play("turn_off", 2)
    await shop.set_takeover(source="hdmi2", volume=90)
    await shop.switch("alarm", True, 60)
    chain[3].behaviour.dead = True
    if what == "line":
        await hass.config_entries.async_remove(rig.entry.entry_id)
    for key in list(rig.entry.subentries) if what == "display" else ():
        hass.config_entries.async_remove_subentry(rig.entry, key)
    await asyncio.sleep(60)
    assert picture(chain) == ["HD1", "off", "HD2"]
    assert [chain[n].registers["VOL"] + chain[n].registers["MIN"] for n in (1, 2)] == [
        b"050HD1"
    ] * 2

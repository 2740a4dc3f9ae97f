"""Displays sleep in an empty room, and their brightness follows the daylight."""

import asyncio
from itertools import pairwise

import pytest
from homeassistant.exceptions import ServiceValidationError

from .test_hours_inputs import overridden
from .test_opening_hours import picture
from .test_write_limits import times_of

DOOR, CORNER, LUX = "binary_sensor.door", "binary_sensor.corner", "sensor.lux"


@pytest.fixture
async def gallery(rig, shop):
    """Display 1 is in a gallery with two sensors. Display 2's area has none."""
    await rig.start("dk", "dk")
    shop.put_in("Gallery", 1, DOOR, CORNER)
    shop.put_in("Cafe", 2)
    await shop.say("on", 0, DOOR)
    await shop.say("off", 0, CORNER)
    await shop.set_hours(source="hdmi1", presence=[DOOR, CORNER], presence_minutes=5)
    return rig.chain


@pytest.mark.parametrize("wakes", ["on", "unavailable"])
async def test_off_when_nobody_is_there(rig, hass, shop, gallery, wakes):
    told, log = shop.problems(), shop.logbook()
    await shop.say("off", 295, DOOR)
    assert picture(gallery) == ["HD1", "HD1"]
    await asyncio.sleep(10)
    assert (picture(gallery), shop.why()) == (["off", "HD1"], ("standby", "nobody_there", "Shop"))
    shop.written()
    await shop.restart(meanwhile=lambda: hass.states.async_set(DOOR, "off", {"new": True}))
    await asyncio.sleep(1000)
    assert shop.written() == []
    await shop.say(wakes, 2, CORNER)
    assert (picture(gallery), overridden(hass), told) == (["HD1", "HD1"], 0, [])
    assert log == ["is set by Shop to: off, as nobody is there", "is set by Shop to: on"]
    await asyncio.sleep(900)
    assert rig.state("sensor.display_1_downtime") == "0.0"


async def test_off_by_hand_in_an_empty_room_holds_when_someone_comes(rig, shop, gallery):
    await shop.say("off", 310, DOOR)
    await rig.play("turn_off")
    await shop.say("on", 30, DOOR)
    assert (picture(gallery)[0], shop.why()[1]) == ("off", "by_hand")


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_a_sensor_that_loads_late_keeps_its_state_for_two_minutes(
    hass, shop, gallery, is_loaded
):
    await shop.say("off", 310, DOOR)
    await shop.restart(meanwhile=lambda: hass.states.async_set(DOOR, "unavailable"))
    await asyncio.sleep(90)
    assert picture(gallery)[0] == "off"
    await shop.say("off" if is_loaded else "unavailable", 30, DOOR)
    assert picture(gallery)[0] == ("off" if is_loaded else "HD1")


async def test_a_sensor_that_sees_nobody_for_two_open_days_is_taken_for_dead(shop, gallery):
    await shop.say("on", 0, CORNER)
    await shop.say("off", 0, CORNER)
    await shop.say("off", 310, DOOR)
    for day, is_dead in ((11, False), (14, False), (15, True)):  # Closed on the 12th and 13th.
        await shop.say("off")
        shop.at(f"2027-03-{day} 09:00")
        await shop.restart()
        await shop.say("on", 30)
        assert (picture(gallery)[0] != "off", "hours_sees_nobody" in shop.issues()) == (
            is_dead,
        ) * 2
    for sensor in (DOOR, CORNER):
        await shop.say("on", 1, sensor)
        await shop.say("off", 160, sensor)
    await asyncio.sleep(160)
    assert (picture(gallery)[0], shop.issues()) == ("off", {})


async def test_one_stray_reading_changes_nothing(rig, shop):
    await rig.start("dk")
    await shop.say(1000, 0, LUX, unit_of_measurement="lx")
    await shop.set_hours(brightness_from=LUX, seconds=400)
    shop.written()
    await shop.say(0, 120, LUX, unit_of_measurement="lx")
    await shop.say(1000, 400, LUX, unit_of_measurement="lx")
    assert shop.written() == []


async def test_a_sensor_that_has_only_ever_read_0_is_not_followed(rig, shop):
    chain = await rig.start("dk")
    await shop.say(0, 0, LUX, unit_of_measurement="lx")
    await shop.set_hours(brightness_from=LUX, seconds=30)
    assert (chain[1].registers["DIM"], set(shop.issues())) == (b"080", {"hours_sees_no_light"})
    await shop.say(10_000, 30, LUX, unit_of_measurement="lx")
    assert (chain[1].registers["DIM"], shop.issues()) == (b"100", {})
    await shop.say(0, 0, LUX, unit_of_measurement="lx")
    await shop.restart()
    await asyncio.sleep(310)
    assert (chain[1].registers["DIM"], shop.issues()) == (b"020", {})


async def test_brightness_follows_the_sun_through_twilight(rig, shop):
    chain = await rig.start("dk")
    await shop.say("above_horizon", 0, "sun.sun", elevation=40)
    await shop.set_hours(hours=None, brightness_from="sun.sun")
    for elevation, expected in ((6, 100), (0, 60), (-5.7, 22), (-30, 20)):
        await shop.say("below_horizon", 310, "sun.sun", elevation=elevation)
        assert int(chain[1].registers["DIM"]) == expected


async def test_a_sensor_in_no_area_is_an_issue(rig, shop):
    await rig.start("dk")
    await shop.say("off", 0, DOOR)
    await shop.set_hours(presence=DOOR, seconds=700)
    assert (picture(rig.chain), set(shop.issues())) == (["HD1"], {"hours_presence"})


@pytest.mark.parametrize(
    ("reading", "unit", "expected"),
    [
        (1, "lx", 30),
        (100, "lux", 50),
        (100, "lx", 50),
        (1000, "lx", 70),
        (90_000, "lx", 90),
        (55, "%", 55),
        (99, "%", 90),
    ],
)
async def test_the_curve(rig, shop, reading, unit, expected):
    chain = await rig.start("dk")
    await shop.say(reading, 0, LUX, unit_of_measurement=unit)
    await shop.set_hours(brightness_from=LUX, brightness_min=30, brightness_max=90)
    assert int(chain[1].registers["DIM"]) == expected


async def test_daylight_is_written_in_few_steps_and_is_no_change(rig, hass, shop):
    chain = await rig.start("dk")
    await rig.act("save_settings", 1)
    changed, times = (
        rig.history("binary_sensor.display_1_settings_changed"),
        times_of(chain, b"DIMW"),
    )
    await shop.say(20, 0, LUX, unit_of_measurement="%")
    await shop.set_hours(brightness_from=LUX)
    for reading in (*range(21, 91, 2), "unavailable", "nan", *[90, 93] * 20):
        await shop.say(reading, 30, LUX, unit_of_measurement="%")
        if reading == 51:
            await shop.restart()
    levels = [int(write[7:]) for write in shop.written()]
    assert min(b - a for a, b in pairwise(times)) >= 300 and abs(levels[-1] - 92) < 5
    assert min(b - a for a, b in pairwise(levels)) >= 5
    await shop.say("on", brightness=7)
    assert chain[1].registers["DIM"] == b"007"
    await shop.say("on")
    await shop.set_hours(brightness_from=None)
    assert (chain[1].registers["DIM"], "on" in changed, overridden(hass)) == (b"080", False, 0)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"brightness_from": "sensor.display_1_temperature"}, "neither lx nor %"),
        ({"brightness_min": 80, "brightness_max": 40}, "must not be above"),
        ({"presence_minutes": 0}, "Minutes without anybody must be a whole number from 1"),
        ({"presence": "sensor.display_1_temperature"}, "neither on nor off"),
    ],
)
async def test_bad_values(rig, shop, data, message):
    await rig.start("dk")
    with pytest.raises(ServiceValidationError, match=message):
        await shop.set_hours(**data)

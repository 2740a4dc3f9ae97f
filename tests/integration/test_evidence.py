"""Nothing is `ok`, or counts as available, without evidence. And displays that get hot."""

import asyncio

import pytest

from custom_components.gpo_display.sicp.emulator import Manner

from .test_incidents import kill


async def close_for(shop, seconds):
    await shop.say("off", seconds)
    await shop.say("on", 90)


@pytest.mark.parametrize(("count", "problem"), [(2, "+1 not_answering"), (1, "+line line_down")])
async def test_one_that_answered_all_last_night_is_missed_within_five_minutes(
    rig, shop, count, problem
):
    chain = await rig.start(*["dk"] * count)
    await shop.set_hours()
    await close_for(shop, 300)
    await shop.restart()
    told = shop.problems()
    await shop.say("off", 60)
    for seconds, expected in ((60, []), (290, [problem])):
        kill(chain, 1)
        await asyncio.sleep(seconds)
        assert told == expected
        kill(chain, 1, dead=False)
        await asyncio.sleep(30)


async def test_one_on_a_smart_plug_stays_quiet_also_after_a_lunch_break(rig, shop):
    chain = await rig.start("dk", "dk")
    await shop.set_hours()
    told = shop.problems()
    for _ in range(2):
        await shop.say("off", 30)
        kill(chain, 2)
        await asyncio.sleep(400)
        kill(chain, 2, dead=False)
        await shop.say("on", 90)
        await close_for(shop, 60)
    assert told == []


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("manner", [{}, {"standby": Manner.SILENT}])
async def test_one_that_is_deaf_in_a_takeover_at_night_is_told_at_once(rig, shop, count, manner):
    chain = await rig.start(*["dk"] * count, **manner)
    await shop.set_hours()
    await shop.set_takeover(source="hdmi2")
    await shop.say("off", 60)
    kill(chain, 1)
    await asyncio.sleep(60)
    told = shop.problems()
    await shop.switch("alarm", True, 45)
    assert told in (["+1 not_answering"], ["+line line_down"])
    await asyncio.sleep(315)
    dead, *others = (await rig.call("gpo_display.get_report", response=True))["displays"]
    assert dead["downtime_hours"] == pytest.approx(0.1, abs=0.02)
    assert [(one["availability"], round(one["open_hours"], 1)) for one in others] == [
        (100, 0.1)
    ] * (count - 1)


async def test_the_time_of_one_that_cannot_be_asked_is_unobserved(rig, hass, shop):
    await rig.start("mk_diamond", "dk")
    await shop.set_hours(seconds=360)
    report = await rig.call("gpo_display.get_report", response=True)
    assert [one["availability"] for one in report["displays"]] == [None, 100]
    statuses = (hass.states.get(f"sensor.display_{n}_status") for n in (1, 2))
    assert [one.attributes.get("can_be_checked") for one in statuses] == [False, None]


async def test_the_report_has_the_hours_asleep(rig, shop):
    await rig.start("dk")
    shop.put_in("Room", 1, "binary_sensor.motion")
    await shop.say("off", 0, "binary_sensor.motion")
    await shop.set_hours(presence="binary_sensor.motion", presence_minutes=1, seconds=420)
    await shop.restart()
    (one,) = (await rig.act("get_report", 1))["displays"]
    assert (one["asleep_hours"], one["availability"]) == (pytest.approx(0.105, abs=0.01), 100)


@pytest.mark.parametrize(
    ("dims", "usual", "hot"), [(True, 80, 50), (True, 30, 30), (False, 80, 80)]
)
async def test_a_hot_display_is_dimmed_until_it_has_stayed_cool(
    rig, shop, hass_storage, dims, usual, hot
):
    display = (await rig.start("dk"))[1]
    limit = int(
        rig.entry.runtime_data.devices.active[0].display.readings.values["shutdown_temperature"]
    )
    display.registers["DIM"] = b"%03d" % usual
    await shop.set_hours(dim_when_hot=dims, seconds=70)
    told = shop.problems()
    for below, seconds, brightness in (
        (11, 60, usual),
        (10, 60, hot),
        (14, 400, hot),
        (15, 280, hot),
        (15, 70, usual),
    ):
        display.registers["TPS"] = b"%03d" % (limit - below)
        await asyncio.sleep(seconds)
        assert int(display.registers["DIM"]) == brightness
        if below == 14:
            await shop.restart()
    history = await rig.act("get_history", 1)
    expected = ["Display 1: cool again, and no longer dimmed.", "Display 1: dimmed for heat."]
    assert ([one["message"] for one in history["entries"]], told) == (expected * dims, [])
    assert (await rig.act("get_report", 1))["displays"][0]["peak_temperature"] == limit - 10


async def test_heat_limits_a_person_and_not_a_takeover(rig, shop):
    display = (await rig.start("dk"))[1]
    display.registers["TPS"] = b"072"
    await shop.set_hours(dim_when_hot=True, seconds=60)
    await shop.set_takeover(brightness=100)
    for asked, expected in ((20, 20), (90, 50)):
        await rig.call("number.set_value", "number.display_1_brightness", value=asked)
        await asyncio.sleep(10)
        assert int(display.registers["DIM"]) == expected
    for is_on, expected in ((True, 100), (False, 50)):
        await shop.switch("alarm", is_on)
        assert int(display.registers["DIM"]) == expected
    await shop.set_hours(dim_when_hot=False)
    assert display.registers["DIM"] == b"090"

"""Problems, judged against opening hours."""

import asyncio

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr

from tests.virtual_time import now

STATUS, ATTENTION = "sensor.display_1_status", "sensor.display_line_needs_attention"
WRONGS = {
    "unexpectedly_off": ("on", lambda display, bad: display.switch(not bad, now())),
    "wrong_source": (
        "on",
        lambda display, bad: display.registers.update(MIN=b"HD2" if bad else b"HD1"),
    ),
    "unexpectedly_on": ("off", lambda display, bad: display.switch(bad, now())),
}


@pytest.mark.parametrize("problem", WRONGS)
async def test_a_problem_that_cannot_be_put_right_fires_once(rig, hass, shop, problem):
    state, make = WRONGS[problem]
    chain = await rig.start("dk", "dk")
    dr.async_get(hass).async_update_device(
        rig.device_id(1), area_id=ar.async_get(hass).async_create("Lobby").id
    )
    await shop.say(state)
    await shop.set_hours(source="hdmi1", seconds=35)
    told = shop.problems()
    chain[1].behaviour.refuses = {"PWRW", "MINW"}
    make(chain[1], True)
    await asyncio.sleep(10)
    assert (rig.state(ATTENTION), told) == ("0", [])
    await asyncio.sleep(130)
    (listed,) = hass.states.get(ATTENTION).attributes["displays"]
    assert (rig.state(STATUS), listed["area"], listed["since"][:15]) == (
        problem,
        "Lobby",
        "2027-03-10T11:0",
    )
    for bad in (False, True) * 3:
        make(chain[1], bad)
        await asyncio.sleep(30)
    await shop.restart()
    await asyncio.sleep(200)
    assert (hass.states.get(ATTENTION).attributes["displays"], told) == (
        [listed],
        [f"+1 {problem}"],
    )
    make(chain[1], False)
    await asyncio.sleep(650)
    assert (rig.state(ATTENTION), told[1:]) == ("0", [f"-1 {problem}"])


@pytest.mark.parametrize("lasts", [True, False])
@pytest.mark.parametrize("problem", ["1 not_answering", "line line_down", "1 no_signal"])
async def test_while_closed_it_waits_for_the_opening(rig, shop, problem, lasts):
    chain = await rig.start("dk", "dk")
    await shop.say("off")
    await shop.set_hours(seconds=60)
    told = shop.problems()

    def make(bad):
        if problem == "line line_down":
            (rig.bridge.power_off if bad else rig.bridge.power_on)()
        chain[1].behaviour.dead = bad and problem == "1 not_answering"
        chain[1].registers["SGS"] = b"002" if bad else b"001"

    if problem == "1 no_signal":
        await rig.play("turn_on")
    make(True)
    await asyncio.sleep(300)
    await shop.restart()
    await asyncio.sleep(300)
    assert (rig.state(ATTENTION), told) == ("0", [])
    await shop.say("on", 20)
    make(lasts)
    await asyncio.sleep(100)
    assert told == [f"+{problem}"] * lasts
    await shop.say("off", 0 if problem == "1 no_signal" else 100)
    assert told == [f"+{problem}"] * lasts


async def test_a_display_under_no_opening_hours_is_as_ever(rig, shop):
    chain = await rig.start("dk", "dk")
    await shop.say("off")
    await shop.set_hours(device_id=rig.device_id(2))
    told = shop.problems()
    await asyncio.sleep(200)
    assert (chain[1].on, rig.state(STATUS)) == (True, "ok")
    chain[1].behaviour.dead = True
    await asyncio.sleep(30)
    assert told == ["+1 not_answering"]


async def test_a_line_is_down_only_when_all_of_it_is_silent(rig, shop):
    chain = await rig.start("dk", "dk")
    told = shop.problems()
    chain[2].behaviour.dead = True
    await asyncio.sleep(120)
    chain[1].behaviour.dead = True
    await asyncio.sleep(120)
    chain[1].behaviour.dead = False
    await asyncio.sleep(120)
    assert told == ["+2 not_answering", "+line line_down", "-line line_down"]


async def test_a_line_that_is_down_is_told_while_any_of_its_displays_should_be_lit(rig, shop):
    await rig.start("dk", "dk")
    await shop.say("off")
    await shop.set_hours(device_id=rig.device_id(1), seconds=60)
    told = shop.problems()
    rig.bridge.power_off()
    await asyncio.sleep(120)
    assert told == ["+line line_down"]
    assert [shop.why(set_id)[0] for set_id in (1, 2)] == ["standby", "line_down"]


async def test_one_that_closing_did_not_reach_is_not_shown_as_in_standby(rig, shop):
    chain = await rig.start("dk", "dk", "dk")
    chain.displays[1:] = chain.displays[:0:-1]
    chain[3].behaviour.blocks_in_standby = True
    await shop.set_hours()
    await shop.say("off", 300)
    assert (chain[2].on, shop.why(2)[0], rig.power(2)) == (True, "unknown", "unavailable")

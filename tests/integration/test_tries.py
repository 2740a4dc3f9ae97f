"""Tries belong to a claim, so nothing that went before holds a takeover or an opening back."""

import asyncio
from itertools import pairwise

import pytest

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now, until

from .test_opening_hours import picture
from .test_write_limits import times_of

ALARM, SWITCH = "binary_sensor.fire", "switch.alarm_active"


def gaps(times):
    return [5 * round((later - earlier) / 5) for earlier, later in pairwise(times)]


async def turn_off_by_remote(display, times):
    for _ in range(times):
        display.switch(False, now())
        await asyncio.sleep(25)


@pytest.fixture
async def chain(rig, shop):
    chain = await rig.start("dk", "dk", "dn")
    await shop.say("off", 0, ALARM)
    await shop.set_hours(source="hdmi1")
    await shop.set_takeover(source="hdmi2", when=ALARM)
    return chain


@pytest.mark.parametrize("then", ["opening", "resume", "alarm"])
async def test_an_outage_delays_nothing_afterwards(rig, shop, chain, then):
    rig.bridge.mute = True
    await asyncio.sleep(20)
    rig.bridge.mute = False
    await asyncio.sleep(30)
    if then == "resume":
        await rig.call("media_player.turn_off", "all")
        await shop.switch("shop", True)
    else:
        await shop.say("off")
        await (shop.say("on") if then == "opening" else shop.say("on", entity_id=ALARM))
    assert picture(chain) == ["HD2" if then == "alarm" else "HD1"] * 3


@pytest.mark.parametrize("then", ["opening", "resume", "alarm", "outage", "power cut"])
async def test_a_fight_with_the_remote_ends(rig, shop, chain, then):
    await turn_off_by_remote(chain[2], 4)
    assert (chain[2].on, shop.why(2)[0]) == (False, "unexpectedly_off")
    if then == "opening":
        await shop.say("off")
        await shop.say("on")
    elif then == "resume":
        await shop.switch("shop", True)
    elif then == "alarm":
        await shop.say("on", entity_id=ALARM)
    else:
        rig.bridge.mute, chain[2].behaviour.dead = then == "outage", True
        await asyncio.sleep(20)
        rig.bridge.mute = chain[2].behaviour.dead = False
        await asyncio.sleep(30)
    assert chain[2].on


async def test_after_the_wait_of_a_fight_one_change_is_put_back_at_once(chain):
    await turn_off_by_remote(chain[2], 4)
    await until(lambda: chain[2].on, 900)
    await asyncio.sleep(60)
    await turn_off_by_remote(chain[2], 1)
    assert chain[2].on


async def test_a_display_that_is_silent_in_standby_is_woken_also_in_a_fight(rig, shop):
    chain = await rig.start("dk", "dk", standby=Manner.SILENT)
    await shop.set_hours()
    told = shop.problems()
    for _ in range(5):
        chain[2].switch(False, now())
        await until(lambda: chain[2].on, 70)
        await asyncio.sleep(20)
    assert told and told[0].startswith("+2")


async def test_a_contact_that_bounces_holds_the_takeover(rig, shop, chain):
    states = rig.history(SWITCH)
    shop.written()
    for _ in range(12):
        await shop.say("on", 2, ALARM)
        await shop.say("off", 2, ALARM)
    await asyncio.sleep(290)
    assert (states, picture(chain)) == (["on", "off", "on", "off", "on"], ["HD2"] * 3)
    await asyncio.sleep(15)
    assert (picture(chain), shop.written().count("001MINWHD2")) == (["HD1"] * 3, 3)
    await shop.say("on", 5, ALARM)
    assert picture(chain) == ["HD2"] * 3


@pytest.mark.parametrize("by", ["end", "restart"])
async def test_a_held_takeover_ends_sooner_by(rig, shop, chain, by):
    for state in ("on", "off") * 3:
        await shop.say(state, 2, ALARM)
    await (shop.switch("alarm", False, 5) if by == "end" else shop.restart())
    assert (rig.state(SWITCH), picture(chain)) == ("off", ["HD1"] * 3)


async def test_the_ceiling_holds_no_takeover_back(rig, shop, chain):
    for turn in range(80):
        await shop.switch("alarm", turn % 2 == 0, 3)
        await turn_off_by_remote(chain[1], turn % 2 == 0)
    await shop.set_takeover("Second", source="hdmi3")
    chain[1].switch(False, now())
    await shop.switch("second", True)
    assert picture(chain)[:2] == ["HD3", "HD3"]
    assert "plan_ceiling" in shop.issues()


async def test_a_takeover_puts_back_fifteen_times_and_then_every_five_minutes(shop, chain):
    await shop.say("on", entity_id=ALARM)
    times, began = times_of(chain, b"001MINW"), now()
    while now() < began + 1200:
        chain[1].registers["MIN"] = b"HD1"
        await asyncio.sleep(20)
    assert max(gaps(times[:15])) <= 30
    assert gaps(times[14:]) == [300] * 3


@pytest.mark.parametrize(("takeover", "pace"), [(False, 60), (True, 30)])
async def test_a_silent_display_gets_power_on_at_a_pace(rig, shop, chain, takeover, pace):
    chain[2].behaviour.dead = True
    await shop.say("on" if takeover else "off", 120, ALARM)
    times = times_of(chain, b"002PWRW-ON")
    await asyncio.sleep(3600)
    assert len(times) >= 3600 / (pace + 5) and min(gaps(times)) == pace
    assert shop.issues() == {}
    chain[2].behaviour.standby, chain[2].behaviour.dead = Manner.SILENT, False
    chain[2].switch(False, now())
    await until(lambda: chain[2].on, pace + 5)


@pytest.mark.parametrize("then", ["takeover", "opening"])
async def test_a_display_that_cannot_be_asked_gets_power_on_whatever_we_believe(rig, shop, then):
    chain = await rig.start("mk_diamond")
    await shop.say("off")
    await shop.set_hours()
    await shop.set_takeover()
    await rig.play("turn_on")
    await asyncio.sleep(60)
    chain[1].switch(False, now())
    await (shop.switch("alarm", True) if then == "takeover" else shop.say("on"))
    assert chain[1].on
    shop.written()
    await asyncio.sleep(600)
    assert shop.written() == []


async def test_without_polling_the_plan_still_retries_and_tells(rig, shop):
    chain = await rig.wire("dk", "dk", "dk")
    await rig.load(pref_disable_polling=True)
    await shop.say("off")
    await shop.set_hours(seconds=300)
    chain.requests.clear()
    await asyncio.sleep(300)
    assert list(chain.requests) == []
    told = shop.problems()
    chain[2].behaviour.refuses, chain[3].behaviour.dead = {"PWRW-ON"}, True
    await shop.say("on", 300)
    assert sorted(told) == ["+2 unexpectedly_off", "+3 not_answering"]
    chain[2].behaviour.refuses, chain[3].behaviour.dead = set(), False
    await until(lambda: picture(chain) == ["HD1"] * 3, 900)

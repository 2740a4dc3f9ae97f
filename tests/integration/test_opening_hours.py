"""Each row of the table in docs/opening-hours.md."""

import asyncio
from functools import partial
from itertools import pairwise

import pytest
from homeassistant.core import callback
from homeassistant.setup import async_setup_component

from custom_components.gpo_display import logbook
from custom_components.gpo_display.sicp.emulator import Manner
from tests.traits import TRAITS
from tests.virtual_time import now

from .rig import our_log
from .shop import OPEN

SENSOR, ACTIVE = "binary_sensor.shop_open", "switch.shop_active"


def picture(chain):
    return [
        display.registers["MIN"].decode() if display.on else "off" for display in chain.displays
    ]


@pytest.mark.parametrize(
    "trait", [None, *(pytest.param(t, marks=pytest.mark.wide) for t in TRAITS)]
)
async def test_open_closed_and_then_no_writes(rig, shop, trait, caplog):
    chain = await rig.start("dk", "dn", "mk_diamond", **TRAITS.get(trait, {}))
    await shop.set_hours(source="HDMI 2", seconds=90)
    for state, expected in (("off", ["off"] * 3), ("on", ["HD2", "HD2", "HD1"])) * 2:
        chain[1].registers["MIN"] = b"HD1" if state == "on" else b"HD2"
        await shop.say(state, 150)
        assert (picture(chain), rig.state(SENSOR)) == (expected, state)
        shop.written()
        await asyncio.sleep(200)
        assert shop.written() == []
    assert our_log(caplog) == []


async def test_a_site_that_is_as_it_should_be_gets_no_writes(rig, shop):
    await rig.start("dk", "dn")
    await shop.say("on", brightness=80)
    await shop.set_hours(source="hdmi1", seconds=200)
    await shop.restart()
    await asyncio.sleep(200)
    assert shop.written() == []


async def test_the_stagger_applies_and_is_no_problem(rig, shop):
    chain = await rig.start(*["ts21"] * 12, options={"power_on_stagger": 20})
    await shop.say("off")
    await shop.set_hours(seconds=60)
    told, times = shop.problems(), []
    chain.on_exchange = lambda request, _: b"PWRW-ON" in request and times.append(now())
    await shop.say("on", 300)
    assert (len(times), told) == (12, [])
    assert min(later - earlier for earlier, later in pairwise(times)) >= 20


@pytest.mark.parametrize("undo", [True, False])
@pytest.mark.parametrize("gap", ["restart", "outage", "mains"])
async def test_it_catches_up(rig, shop, gap, undo):
    chain = await rig.start("dk", "dk")
    await shop.say("off")
    await shop.set_hours(source="hdmi2", undo_changes=undo, seconds=60)
    if gap == "restart":
        await shop.restart(600, lambda: rig.hass.states.async_set(OPEN, "on"))
    else:
        rig.bridge.mute, chain[1].behaviour.dead = gap == "outage", gap == "mains"
        await shop.say("on", 2000)
        rig.bridge.mute = chain[1].behaviour.dead = False
        await asyncio.sleep(45)
    assert picture(chain) == ["HD2", "HD2"]


async def test_a_closing_in_the_hour_that_the_clocks_skip(rig, shop):
    shop.at("2027-03-28 01:55")
    chain = await rig.start("dk")
    await shop.schedule(sunday=[{"from": "00:00", "to": "02:00"}])
    await shop.set_hours(hours="schedule.week")
    assert chain[1].on
    await asyncio.sleep(300)
    assert not chain[1].on


async def test_a_change_through_home_assistant_holds_until_the_next_change(rig, hass, shop):
    chain = await rig.start("dk", "dk", "dk")
    await shop.set_hours(source="hdmi1")
    told = shop.problems()
    await rig.play("turn_off", 1)
    await rig.play("select_source", 2, source="hdmi3")
    await shop.restart()
    await asyncio.sleep(300)
    assert picture(chain) == ["off", "HD3", "HD1"]
    assert [one["name"] for one in hass.states.get(SENSOR).attributes["overridden"]] == [
        "Display 1",
        "Display 2",
    ]
    chain[2].registers["MIN"] = b"HD2"
    await asyncio.sleep(20)
    assert picture(chain) == ["off", "HD3", "HD1"]
    await shop.say("off")
    await rig.play("turn_on", 3)
    await asyncio.sleep(300)
    assert picture(chain) == ["off", "off", "HD1"]
    await shop.say("on")
    assert (picture(chain), told) == (["HD1"] * 3, [])
    assert hass.states.get(SENSOR).attributes["overridden"] == []


async def test_a_change_by_hand_ends_if_a_whole_night_was_missed(rig, shop):
    chain = await rig.start("dk")
    await shop.say("on", next_event="2027-03-10T18:00:00+01:00")
    await shop.set_hours()
    await rig.play("turn_off")
    await shop.restart(meanwhile=lambda: shop.at("2027-03-11 12:00"))
    assert chain[1].on


async def test_someone_at_the_display_may_end_a_change_by_hand(rig, shop):
    chain = await rig.start("dk")
    await shop.say("off")
    await shop.set_hours()
    await rig.play("turn_on")
    await asyncio.sleep(60)
    chain[1].switch(False, now())
    await asyncio.sleep(60)
    assert not chain[1].on


@pytest.mark.parametrize("cause", ["outage", "remote"])
async def test_silence_neither_ends_a_change_by_hand_nor_is_undone(rig, shop, cause):
    chain = await rig.start("dk", standby=Manner.SILENT)
    await shop.set_hours()
    for state in ("off", "on", "off", "on", "off"):  # It learns that silence may be standby.
        await shop.say(state, 90)
    await rig.play("turn_on")
    await asyncio.sleep(60)
    shop.written()
    told = shop.problems()
    rig.bridge.mute = cause == "outage"
    chain[1].switch(cause == "outage", now())
    await asyncio.sleep(600)
    assert rig.power() == "off"
    rig.bridge.mute = False
    await asyncio.sleep(600)
    assert (chain[1].on, shop.written(), told) == (cause == "outage", [], [])
    await shop.say("on", 60)
    assert chain[1].on


async def test_keys_and_raw_commands_are_changes_by_hand_and_a_failed_call_is_none(rig, shop):
    chain = await rig.start("dk", "dk", "dk", refuses={"MINWDP1"})
    await shop.set_hours(source="hdmi1")
    await rig.call("remote.send_command", "remote.display_1_remote", command="source")
    chain[1].registers["MIN"] = b"HD2"
    await rig.act("send_command", 2, code="PWR", mode="write", data="OFF")
    with pytest.raises(Exception, match="refused"):
        await rig.play("select_source", 3, source="displayport1")
    await asyncio.sleep(300)
    assert (picture(chain), rig.state("sensor.display_line_needs_attention")) == (
        ["HD2", "off", "HD1"],
        "0",
    )


@pytest.mark.parametrize("undo", [True, False])
@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
async def test_a_display_that_changes_by_itself(rig, shop, undo, standby):
    chain = await rig.start("dk", "dk", standby=standby)
    await shop.set_hours(source="hdmi1", undo_changes=undo)
    chain[1].registers["MIN"] = b"HD2"
    chain[2].switch(False, now())
    await asyncio.sleep(25)
    assert picture(chain) == (["HD1", "HD1"] if undo else ["HD2", "off"])


@pytest.mark.parametrize("manner", ["goes back", "refuses"])
async def test_three_tries_then_a_quarter_of_an_hour_and_one_problem(rig, shop, manner):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1")
    await asyncio.sleep(60)
    told, times = shop.problems(), []
    chain[1].behaviour.refuses = {"MINW"} if manner == "refuses" else set()
    chain.on_exchange = lambda request, _: b"MINW" in request and times.append(now())
    for _ in range(100):
        chain[1].registers["MIN"] = b"HD2"
        await asyncio.sleep(20)
    gaps = [later - earlier for earlier, later in pairwise(times)]
    waits = (
        [False, False, True, True]
        if manner == "refuses"
        else [False, False, True] * 2 + [False] * 2
    )
    assert [895 < gap < 915 for gap in gaps] == waits
    assert (told, rig.state("sensor.display_1_status")) == (["+1 wrong_source"], "wrong_source")
    chain[1].registers["MIN"] = b"HD1"
    await asyncio.sleep(20)
    assert rig.state("sensor.display_1_status") == "ok"
    await asyncio.sleep(620)
    assert told[1:] == ["-1 wrong_source"]


async def test_a_display_rests_after_overheating(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours()
    chain[1].registers["TPS"] = b"079"
    await asyncio.sleep(45)
    chain[1].switch(False, now())
    chain[1].registers["TPS"] = b"041"
    await asyncio.sleep(400)
    await shop.restart()
    await asyncio.sleep(470)
    assert not chain[1].on
    await asyncio.sleep(30)
    assert chain[1].on


@pytest.mark.parametrize("source", ["hdmi1", None])
@pytest.mark.parametrize(
    ("family", "register", "lost"), [("dk", "SGS", b"002"), ("dn", "PWR", b"DPM")]
)
async def test_the_backup_source(rig, shop, source, family, register, lost):
    chain = await rig.start(family)
    display, dead, fine = chain[1], set(), chain[1].registers[register]

    def follow_source(*_):
        if display.on:
            display.registers[register] = lost if display.registers["MIN"] in dead else fine

    chain.on_exchange = follow_source
    await shop.set_hours(source=source, backup_source="hdmi2")
    for gone, seconds, expected in (
        ({b"HD1"}, 20, []), (set(), 60, []), ({b"HD1"}, 55, ["001MINWHD2"]), (set(), 600, []),
    ):  # fmt: skip
        dead.clear()
        dead.update(gone)
        await asyncio.sleep(seconds)
        assert shop.written() == expected
    await shop.restart()
    await shop.say("off", 60)
    await shop.say("on", 60)
    assert shop.written() == ["001PWRWOFF", "001PWRW-ON", "001MINWHD1"]
    dead.update({b"HD1", b"HD2"})
    await asyncio.sleep(900)
    assert shop.written() == ["001MINWHD2", "001MINWHD1"]


async def test_a_block_has_settings_of_its_own(rig, shop):
    chain = await rig.start("dk")
    await shop.schedule(
        wednesday=[
            {"from": "12:00", "to": "12:05", "data": {"source": "HDMI 3", "volume": 5}},
            {"from": "12:05", "to": "12:10", "data": {"brightness": "40%"}},
            {"from": "12:15", "to": "12:20"},
        ]
    )
    await shop.set_hours(hours="schedule.week", source="hdmi2", seconds=60)
    seen = []
    for _ in range(4):
        seen.append((*picture(chain), chain[1].registers["VOL"], chain[1].registers["DIM"]))
        await shop.restart()
        await asyncio.sleep(278)
    assert seen == [
        ("HD3", b"005", b"080"), ("HD2", b"050", b"040"),
        ("off", b"050", b"040"), ("HD2", b"050", b"080"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("why", "status"), [("unavailable", "hours_unknown"), ("paused", "standby")]
)
async def test_nothing_is_written_while_the_hours_do_not_hold(rig, shop, why, status):
    chain = await rig.start("dk")
    await shop.say("off", entity_id="calendar.holidays")
    await shop.set_hours(closed_when="calendar.holidays")
    if why == "paused":
        await rig.call("switch.turn_off", ACTIVE)
    else:
        await shop.say("unavailable")
    chain[1].switch(False, now())
    await shop.restart()
    await asyncio.sleep(300)
    assert (shop.written(), rig.state("sensor.display_1_status"), shop.issues()) == ([], status, {})
    await rig.call("switch.turn_on", ACTIVE)
    await shop.say("on")
    assert chain[1].on
    await shop.say("on", entity_id="calendar.holidays")
    assert not chain[1].on


async def test_resuming_ends_changes_by_hand(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours()
    await rig.play("turn_off")
    await rig.call("switch.turn_on", ACTIVE)
    await asyncio.sleep(15)
    assert chain[1].on


async def test_every_write_names_the_opening_hours_as_its_cause(rig, hass, shop):
    chain = await rig.start("dk")
    assert await async_setup_component(hass, "homeassistant", {})
    events, describers = [], {}
    logbook.async_describe_events(
        hass, lambda _, event, describe: describers.update({event: describe})
    )
    hass.bus.async_listen("gpo_display_opening_hours", callback(partial(list.append, events)))
    await shop.say("off")
    await shop.set_hours(source="hdmi2")
    assert hass.states.get("media_player.display_1").context is events[-1].context
    await shop.say("on", brightness=40)
    assert hass.states.get("number.display_1_brightness").context is events[-1].context
    chain[1].registers["MIN"] = b"HD1"
    await asyncio.sleep(20)
    described = [describers[event.event_type](event) for event in events]
    assert {(one["name"], one["entity_id"]) for one in described} == {
        ("Shop", "media_player.display_1")
    }
    assert [one["message"] for one in described] == [
        "is set by Shop to: off",
        "is set by Shop to: on, source HDMI 2",
        "is set by Shop to: brightness 40%",
        "is put back by Shop to: source HDMI 2",
    ]

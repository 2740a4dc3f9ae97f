"""What opens and closes a site, and how opening hours survive the house around them."""

import asyncio

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from tests.virtual_time import now, until

from .shop import DAYS, OPEN

SENSOR = "binary_sensor.shop_open"
EVENTS, WORKDAY, HOLIDAYS = "calendar.events", "binary_sensor.workday", "calendar.holidays"


def every_day(*blocks):
    return {day: [{"from": start, "to": end} for start, end in blocks] for day in DAYS}


def next_change(hass):
    moment = hass.states.get(SENSOR).attributes["next_change"]
    return moment and f"{dt_util.as_local(moment):%d %H:%M}"


def overridden(hass):
    return len(hass.states.get(SENSOR).attributes["overridden"])


@pytest.mark.parametrize(
    ("hours", "event", "workday", "holiday", "expected"),
    [
        ("on", "off", "on", "off", "on"),
        ("on", "off", "off", "off", "off"),
        ("on", "off", "on", "on", "off"),
        ("off", "on", "off", "on", "on"),
        ("unavailable", "on", "on", "off", "on"),
        ("unavailable", "off", "on", "on", "off"),
        ("on", "off", "unavailable", "off", "unknown"),
        ("off", "unavailable", "on", "off", "off"),
    ],
)
async def test_how_the_inputs_combine(rig, shop, hours, event, workday, holiday, expected):
    await rig.start("dk")
    for entity_id, state in {
        OPEN: hours,
        EVENTS: event,
        WORKDAY: workday,
        HOLIDAYS: holiday,
    }.items():
        await shop.say(state, 0, entity_id)
    await shop.set_hours(also_open_when=EVENTS, only_while=WORKDAY, closed_when=HOLIDAYS, seconds=1)
    assert rig.state(SENSOR) == expected


@pytest.mark.parametrize("holiday", ["on", "off"])
async def test_a_calendar_that_fails_overnight_keeps_its_last_state(rig, hass, shop, holiday):
    chain = await rig.start("dk")
    await shop.say("off")
    await shop.say(holiday, 0, HOLIDAYS, end_time="2027-03-10 13:00:00")
    await shop.set_hours(closed_when=HOLIDAYS)
    await shop.say("unavailable", 0, HOLIDAYS)
    await shop.restart()
    await shop.say("on", 800)
    assert (chain[1].on, shop.issues()) == (holiday == "off", {})
    await asyncio.sleep(120)
    assert shop.issues() == {"hours_unavailable": {"name": "Shop", "entities": "calendar.holidays"}}
    await asyncio.sleep(2700)
    assert chain[1].on
    await shop.say("off", 15, HOLIDAYS)
    assert shop.issues() == {}


@pytest.mark.parametrize("wrong", ["2027-03-09 22:00", "1970-01-01 01:00"])
async def test_a_boot_with_a_wrong_clock(rig, shop, wrong):
    chain = await rig.start("dk")
    shop.at(wrong)
    await shop.schedule(**every_day(("08:00", "18:00")))
    chain[1].switch(False, now())
    await shop.set_hours(hours="schedule.week", seconds=60)
    assert not chain[1].on
    shop.at("2027-03-10 09:00")
    await until(lambda: chain[1].on, 30)
    assert rig.state("schedule.week") == "off", "the helper itself is stale"


async def test_a_new_time_zone(rig, hass, shop):
    chain = await rig.start("dk")
    await shop.schedule(**every_day(("08:00", "18:00")))
    await shop.set_hours(hours="schedule.week")
    await hass.config.async_set_time_zone("America/Denver")
    await until(lambda: not chain[1].on, 30)


async def test_stored_times_hold_no_longer_than_their_length(rig, shop):
    chain = await rig.start("dk", "dk")
    await shop.set_hours(device_id=rig.device_id(1))
    await shop.set_hours("Bar", device_id=rig.device_id(2))
    chain[1].registers["TPS"] = b"079"
    await asyncio.sleep(45)
    chain[1].switch(False, now())
    chain[1].registers["TPS"] = b"041"
    await rig.call(
        "gpo_display.override_hours",
        "binary_sensor.bar_open",
        state="closed",
        until="2027-03-10 12:15",
    )
    await asyncio.sleep(30)
    await shop.restart(meanwhile=lambda: shop.at("2027-03-08 12:00"))
    assert not chain[1].on and not chain[2].on
    await asyncio.sleep(900)
    assert chain[1].on and chain[2].on


@pytest.mark.parametrize("second", ["block", "event"])
async def test_a_known_gap_under_a_minute_is_no_closing(rig, hass, shop, second):
    shop.at("2027-03-10 23:55")
    await rig.start("dk")
    night = [("00:00", "02:00")] if second == "block" else []
    await shop.schedule(**every_day(*night, ("18:00", "23:59:59")))
    event = {"start_time": "2027-03-11 00:00:00", "end_time": "2027-03-11 02:00:00"}
    await shop.say("off", 0, EVENTS, **(event if second == "event" else {}))
    await shop.set_hours(hours="schedule.week", also_open_when=EVENTS, seconds=0)
    states = rig.history(SENSOR)
    await asyncio.sleep(292)
    assert next_change(hass) == "11 02:00"
    await shop.say("on" if second == "event" else "off", 300, EVENTS, **event)
    assert (states, shop.written()) == ([], [])


async def test_a_gap_that_does_not_end_is_a_closing(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours(seconds=0)
    await shop.say("off", 45, start_time="2027-03-10 12:00:40")
    assert chain[1].on
    await asyncio.sleep(20)
    assert not chain[1].on


@pytest.mark.parametrize(("back_at", "holds"), [("11 00:10", True), ("11 19:00", False)])
async def test_a_restart_across_midnight_and_blocks_that_touch(rig, hass, shop, back_at, holds):
    shop.at("2027-03-10 19:50")
    chain = await rig.start("dk")
    await shop.schedule(**every_day(("00:00", "02:00"), ("18:00", "20:00"), ("20:00", "24:00")))
    await shop.set_hours(hours="schedule.week")
    await rig.play("turn_off")
    assert next_change(hass) == "11 02:00"
    await shop.restart(meanwhile=lambda: shop.at(f"2027-03-{back_at}"))
    assert (chain[1].on, overridden(hass)) == (not holds, holds)


async def test_an_edit_of_another_day_is_followed(rig, hass, shop, hass_storage):
    week = {"id": "week", "name": "Week", "wednesday": [{"from": "08:00:00", "to": "24:00:00"}]}
    hass_storage["schedule"] = {"version": 1, "minor_version": 1, "data": {"items": [week]}}
    await rig.start("dk")
    assert await async_setup_component(hass, "schedule", {})
    await shop.set_hours(hours="schedule.week")
    assert next_change(hass) == "11 00:00"
    helper = hass.data["entity_components"]["schedule"].get_entity("schedule.week")
    await helper.async_update_config(week | {"thursday": [{"from": "00:00:00", "to": "03:00:00"}]})
    await asyncio.sleep(1)
    assert next_change(hass) == "11 03:00"


async def test_overriding_the_hours(rig, hass, shop):
    chain = await rig.start("dk")
    await shop.schedule(**every_day(("08:00", "12:10")))
    await shop.set_hours(hours="schedule.week")
    await rig.call("gpo_display.override_hours", SENSOR, state="open", until="2027-03-10 12:30")
    await shop.restart(900)
    assert (chain[1].on, next_change(hass), shop.written()) == (True, "10 12:30", [])
    await asyncio.sleep(900)
    assert (chain[1].on, hass.states.get(SENSOR).attributes["held_until"]) == (False, None)
    device_id = er.async_get(hass).async_get(SENSOR).device_id
    for data, on in (
        ({"state": "open", "until": "2027-03-10T23:00+01:00"}, True),
        ({"state": "usual"}, False),
    ):
        await rig.call("gpo_display.override_hours", device_id=device_id, **data)
        await asyncio.sleep(15)
        assert chain[1].on == on


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"until": "2027-03-10 11:00"}, "2027-03-10 11:00 has passed"),
        ({"until": "tonight"}, "must be a date and a time"),
        ({"until": None}, "^Give a date and a time under Until"),
        ({"entity_id": "media_player.display_1"}, "holds no opening hours"),
        ({"entity_id": "switch.bar_active"}, "Bar is paused"),
    ],
)
async def test_a_bad_override(rig, shop, data, message):
    await rig.start("dk")
    await shop.set_hours()
    await shop.set_hours("Bar", area_id=shop.area("Bar"))
    await shop.switch("bar", False, 0)
    good = {"entity_id": SENSOR, "state": "closed", "until": "2027-03-10 20:00"}
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call("gpo_display.override_hours", **good | data)
    assert rig.state(SENSOR) == "on"


async def test_whoever_may_switch_the_hours_may_override_them(rig, hass, shop, hass_read_only_user):
    await rig.start("dk")
    await shop.set_hours()
    data = {"entity_id": SENSOR, "state": "closed", "until": "2027-03-10 20:00"}
    context = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await hass.services.async_call("gpo_display", "override_hours", data, True, context)
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {"switch.shop_active": True}}})
    await hass.services.async_call("gpo_display", "override_hours", data, True, context)
    assert rig.state(SENSOR) == "off"


async def test_hours_that_would_follow_themselves_are_refused(rig, hass, shop):
    await rig.start("dk")
    await shop.set_hours()
    entry = shop.entry
    await shop.set_hours("Bar", hours=SENSOR, area_id=shop.area("Bar"))
    for data in ({"closed_when": SENSOR}, {"also_open_when": "binary_sensor.bar_open"}):
        with pytest.raises(ServiceValidationError, match="depends on Shop itself"):
            await shop.set_hours(**data)
    # An earlier release took such hours.
    states = rig.history(SENSOR)
    hass.config_entries.async_update_entry(entry, options={"hours": OPEN, "closed_when": [SENSOR]})
    await asyncio.sleep(15)
    assert (states, "hours_loop" in shop.issues()) == (["unknown"], True)


@pytest.mark.parametrize(
    ("entity_id", "attributes", "brightness"),
    [
        ("light.sign", {"brightness": 51}, b"080"),
        ("media_player.radio", {"source": "Jazz", "volume": 5}, b"080"),
        (OPEN, {"Brightness": 40}, b"040"),
    ],
)
async def test_which_entities_give_a_block(rig, shop, entity_id, attributes, brightness):
    chain = await rig.start("dk")
    await shop.say("on", 0, entity_id, **attributes)
    await shop.set_hours(hours=entity_id)
    assert (chain[1].registers["DIM"], chain[1].registers["VOL"]) == (brightness, b"050")
    assert shop.issues() == {}


async def test_what_an_update_leaves_out_stays(rig, shop):
    await rig.start("dk")
    await shop.set_hours(undo_changes=False, presence_minutes=3, backup_source="hdmi3")
    before = shop.entry.options
    await rig.call("gpo_display.set_opening_hours", name="Shop", source="hdmi2", backup_source="")
    assert shop.entry.options == before | {"source": "hdmi2", "backup_source": None}


async def test_the_form_leaves_our_entities_out_and_folds_the_rest(rig, shop):
    await rig.start("dk")
    await shop.say("off", 0, HOLIDAYS)
    await shop.set_hours("Taken", area_id=shop.area("Nowhere"))
    flow = await rig.new_flow("opening_hours")
    fields = flow["data_schema"].schema
    assert list(fields)[:4] == ["name", "hours", "target", "source"]
    assert all(fields[name].options["collapsed"] for name in list(fields)[4:])
    assert "binary_sensor.taken_open" in fields["hours"].config["exclude_entities"]
    answers = {"name": "Shop", "hours": OPEN, "special_days": {"closed_when": [HOLIDAYS]}}
    entry = (await rig.submit(flow, answers))["result"]
    flow = await rig.reconfigure_flow(entry)
    await rig.submit(flow, {"name": "Shop", "hours": OPEN, "empty_rooms": {"presence_minutes": 5}})
    assert (entry.options["closed_when"], entry.options["presence_minutes"]) == ([HOLIDAYS], 5)


async def test_an_ignored_issue_stays_ignored_across_a_reload(rig, hass, shop):
    await rig.start("dk")
    await shop.say("on", brightness="dim")
    await shop.set_hours()
    issue_id = f"hours_unusable_{shop.entry.entry_id}"
    ir.async_ignore_issue(hass, "gpo_display", issue_id, True)
    assert await hass.config_entries.async_reload(shop.entry.entry_id)
    await asyncio.sleep(15)
    assert ir.async_get(hass).async_get_issue("gpo_display", issue_id).dismissed_version


async def test_an_entity_whose_integration_has_yet_to_load_is_not_missing(rig, shop):
    await rig.start("dk")
    shop.put_in("Office", OPEN)
    await shop.set_hours()
    await shop.say("unavailable", 320, restored=True)
    assert shop.issues() == {}

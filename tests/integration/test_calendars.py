"""Opening hours and takeovers that follow real calendars, seasons and alarm panels."""

import asyncio
from datetime import timedelta

import pytest
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gpo_display import repairs

from .test_opening_hours import picture

CALENDAR, TERM, VACATION = "calendar.rooms", "input_boolean.term", "input_boolean.vacation"


def event(start, minutes):
    """Return an event as `calendar.get_events` does. Both times are minutes from now."""
    now = dt_util.now().replace(microsecond=0)
    times = (now + timedelta(minutes=start), now + timedelta(minutes=start + minutes))
    return dict(zip(("start", "end"), (time.isoformat() for time in times), strict=True))


def shown(one):
    return {"start_time": one["start"], "end_time": one["end"]}


def answer_with(hass, events):
    async def get_events(call):
        return {call.data["entity_id"]: {"events": events}}

    hass.services.async_register("calendar", "get_events", get_events, None, SupportsResponse.ONLY)


async def test_of_equally_direct_hours_the_open_ones_win(rig, shop):
    chain = await rig.start("dk")
    await shop.say("on", 0, TERM)
    await shop.say("off", 0, VACATION)
    await shop.set_hours("Term", only_while=TERM, source="hdmi1")
    await shop.set_hours("Vacation", only_while=VACATION, source="hdmi2")
    for term, vacation, expected, holder in (
        ("off", "on", "HD2", "Vacation"),
        ("on", "on", "HD1", "Term"),
        ("off", "off", "off", "Term"),
    ):
        await shop.say(term, 0, TERM)
        await shop.say(vacation, 30, VACATION)
        assert (picture(chain), shop.why()[2]) == ([expected], holder)
        assert ("hours_tie" in shop.issues()) is (term == vacation == "on")


@pytest.mark.parametrize("key", ["area_id", "floor_id", "label_id", "device_id"])
async def test_an_unknown_target_is_refused(rig, shop, key):
    await rig.start("dk")
    for make in (shop.set_hours, shop.set_takeover):
        with pytest.raises(ServiceValidationError, match=r"names .lobyy., but there is no such"):
            await make(**{key: "lobyy"})


async def test_hours_that_lose_their_area_are_an_issue(rig, hass, shop):
    await rig.start("dk")
    shop.put_in("Lobby", 1)
    await shop.set_hours(area_id="lobby")
    ar.async_get(hass).async_delete("lobby")
    await asyncio.sleep(59)
    assert shop.issues() == {"hours_empty": {"name": "Shop"}}
    await shop.set_hours(area_id="lobby", source="hdmi2")
    await shop.set_hours()
    assert (shop.issues(), picture(rig.chain)) == ({}, ["HD2"])


async def test_a_workday_calendar_is_refused_and_a_stored_one_is_corrected(rig, hass, shop):
    await rig.start("dk")
    (workday := MockConfigEntry(domain="workday")).add_to_hass(hass)
    calendar, sensor = (
        er.async_get(hass)
        .async_get_or_create(domain, "workday", "x", config_entry=workday)
        .entity_id
        for domain in ("calendar", "binary_sensor")
    )
    for entity_id in (calendar, sensor):
        await shop.say("on", 0, entity_id)
    with pytest.raises(ServiceValidationError, match="Use the Workday binary sensor"):
        await shop.set_hours(closed_when=calendar)
    await shop.set_hours()
    options = {**shop.entry.options, "closed_when": [calendar]}
    hass.config_entries.async_update_entry(shop.entry, options=options)
    await asyncio.sleep(30)
    (issue,) = ir.async_get(hass).issues.values()
    flow = await repairs.async_create_fix_flow(hass, issue.issue_id, issue.data)
    flow.hass, flow.flow_id, flow.handler = hass, "fix", "gpo_display"
    assert picture(rig.chain) == ["off"]
    await flow.async_step_confirm({})
    await asyncio.sleep(30)
    assert (shop.entry.options["only_while"], shop.entry.options["closed_when"]) == ([sensor], [])
    assert (picture(rig.chain), shop.issues()) == (["HD1"], {})


@pytest.mark.parametrize("is_cancelled", [False, True])
@pytest.mark.parametrize("rule", ["hours", "takeover"])
async def test_events_that_touch_leave_no_gap(rig, hass, shop, rule, is_cancelled):
    chain = await rig.start("dk")
    first, second = events = [event(-10, 15), event(5, 8)]
    answer_with(hass, events)
    await shop.say("on", 0, CALENDAR, **shown(first))
    if rule == "hours":
        await shop.set_hours(hours=CALENDAR, source="hdmi2", seconds=60)
    else:
        await shop.set_takeover(when=CALENDAR, source="hdmi2", seconds=60)
    if is_cancelled:
        events.remove(second)
    await asyncio.sleep(240)
    shop.written()
    await shop.say("off", 470, CALENDAR, **shown(first))  # It has not been polled since.
    assert (picture(chain) == ["HD2"], shop.written() == []) == (not is_cancelled,) * 2
    await asyncio.sleep(30)
    assert picture(chain) == ["off" if rule == "hours" else "HD1"]


async def test_a_takeover_ends_with_its_event_while_the_calendar_is_away(rig, shop):
    chain = await rig.start("dk")
    await shop.say("on", 0, CALENDAR, **shown(event(-1, 6)))
    await shop.set_takeover(when=CALENDAR, source="hdmi2")
    await shop.say("unavailable", 100, CALENDAR)
    await shop.restart()
    assert picture(chain) == ["HD2"]
    await asyncio.sleep(200)
    assert picture(chain) == ["HD1"]


async def test_each_event_starts_a_takeover(rig, shop):
    chain = await rig.start("dk")
    first, second = event(-1, 3), event(2, 5)
    await shop.say("on", 0, CALENDAR, **shown(first))
    await shop.set_takeover(when=CALENDAR, source="hdmi2")
    await shop.switch("alarm", False)
    await shop.say("on", 104, CALENDAR, **shown(first), message="Renamed")
    assert picture(chain) == ["HD1"]
    await shop.say("on", 10, CALENDAR, **shown(second))
    assert picture(chain) == ["HD2"]


async def test_an_alarm_panel_is_on_while_it_is_triggered(rig, shop):
    chain, panel = await rig.start("dk"), "alarm_control_panel.house"
    await shop.say("disarmed", 0, panel)
    await shop.set_takeover(when=panel, source="hdmi2")
    for state, expected in (
        ("armed_away", "HD1"), ("triggered", "HD2"), ("unavailable", "HD2"), ("disarmed", "HD1"),
    ):  # fmt: skip
        await shop.say(state, 10, panel)
        assert picture(chain) == [expected]


@pytest.mark.parametrize(
    ("entity_id", "state", "attributes"),
    [
        ("climate.hall", "off", {}),
        ("lock.door", "unavailable", {}),
        ("sensor.smoke", "unknown", {"unit_of_measurement": "ppm"}),
        ("input_select.mode", "off", {"options": ["off", "party"]}),
    ],
)
async def test_what_can_never_be_on_is_refused(rig, shop, entity_id, state, attributes):
    await rig.start("dk")
    await shop.say(state, 0, entity_id, **attributes)
    with pytest.raises(ServiceValidationError, match="neither on nor off"):
        await shop.set_takeover(when=entity_id)

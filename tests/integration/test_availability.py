"""The report's percentages, and that nothing of the record is lost."""

import asyncio
import csv
import io
import json
from datetime import date, datetime
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gpo_display.report.periods import period_of

HOUR = 3600
SLOW = {"poll_interval": 60}


async def report(rig, **data):
    return await rig.call("gpo_display.get_report", response=True, **data)


async def hours_on(rig, day):
    return (await report(rig, start=day, end=day))["site"]["hours_on"]


def near(hours):
    return pytest.approx(hours, abs=0.02)


async def test_a_healthy_site_of_a_hundred_reads_100(rig, shop):
    await rig.start(*["dk"] * 100, warm_up=15, options={"power_on_stagger": 1}, settle=30)
    await shop.say("off", 0)
    await shop.set_hours(source="hdmi2", seconds=60)
    await shop.say("on", 300)
    found = await report(rig)
    assert (found["site"]["availability"], found["site"]["causes"]) == (100, {})
    assert {(one["availability"], one["downtime_hours"]) for one in found["displays"]} == {(100, 0)}


async def test_thirty_signal_losses_of_90_s_are_45_minutes(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours(seconds=200)
    for signal in (b"002", b"001") * 30:
        chain[1].registers["SGS"] = signal
        await asyncio.sleep(90 if signal == b"002" else 61.3)
    assert (await report(rig))["site"]["downtime_hours"] == pytest.approx(0.75, abs=0.02)


async def test_a_silence_that_a_command_proves_counts_from_when_it_began(rig, shop):
    chain = await rig.start("dk", "dk", options={"poll_interval": 600})
    await shop.set_hours(seconds=HOUR)
    chain[1].behaviour.dead = True
    chain.requests.clear()
    while not any(request.startswith(b"001") for request in chain.requests):  # noqa: ASYNC110
        await asyncio.sleep(1)
    await asyncio.sleep(60)
    with pytest.raises(HomeAssistantError):
        await rig.play("volume_set", volume_level=0.3)
    await asyncio.sleep(HOUR - 60)
    assert (await report(rig))["site"]["downtime_hours"] == near(1)


async def test_areas_the_site_and_the_period_before(rig, shop):
    shop.at("2027-02-28 22:00")
    chain = await rig.start("dk", "dk", "dk", options=SLOW, settle=0)
    shop.put_in("Egypt", 1, 2)
    await asyncio.sleep(2 * HOUR)
    chain[1].registers["SGS"] = b"002"
    await asyncio.sleep(HOUR)
    chain[1].registers["SGS"] = b"001"
    await asyncio.sleep(HOUR)
    found = await report(rig, period="this_month")
    figures = [
        (one.get("name"), round(one["availability"]), one["previous_availability"])
        for one in (found["site"], *found["areas"], found["displays"][0])
    ]
    assert figures == [
        (None, 83, 100),
        ("Egypt", 75, 100),
        (None, 100, 100),
        ("Display 1", 50, 100),
    ]
    assert [day["date"] for day in found["site"]["days"]] == ["2027-03-01"]
    assert next(csv.reader(io.StringIO(found["csv"])))[:15] == [
        "name", "area", "open_hours", "downtime_hours", "unobserved_hours", "hours_on", "no_signal",
        "overheating", "not_answering", "line_down", "unexpectedly_off", "wrong_source", "starting",
        "turned_off", "availability",
    ]  # fmt: skip
    february = await report(rig, period="last_month")
    assert (february["site"]["previous_availability"], february["site"]["unobserved_percent"]) == (
        None,
        99.7,
    )
    assert (
        "Egypt: availability 100%, before that not known. Not observed: 99.7%."
        in february["summary"]
    )


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({}, "02-01 03-01 03-10"),
        ({"period": "last_month"}, "01-01 02-01 02-28"),
        ({"period": "this_week"}, "03-01 03-08 03-10"),
        ({"period": "Last week"}, "02-22 03-01 03-07"),
        ({"start": "2027-03-05", "end": "2027-03-07"}, "03-02 03-05 03-07"),
        ({"start": "2027-02-01", "end": "2027-02-28"}, "01-01 02-01 02-28"),
    ],
)
async def test_periods(hass, data, expected):
    days = period_of(data, datetime(2027, 3, 10, 12))[:3]
    assert days == tuple(date.fromisoformat(f"2027-{day}") for day in expected.split())


@pytest.mark.parametrize("data", [{"period": "year"}, {"period": "this_week", "end": "2027-03-01"}])
async def test_a_bad_period(rig, shop, data):
    await rig.start("dk")
    with pytest.raises(ServiceValidationError, match="eriod"):
        await report(rig, **data)


@pytest.mark.parametrize("how", ["deleted", "disabled", "line deleted", "line disabled"])
async def test_removing_the_broken_screen_does_not_improve_the_past(rig, hass, shop, how):
    await rig.wire("dk")
    await rig.load(prefix="other", options=SLOW, settle=0)
    chain = await rig.start("dk", options=SLOW, settle=0)
    shop.put_in("Egypt", 1)
    chain[1].registers["SGS"] = b"002"
    await asyncio.sleep(HOUR)
    if how == "deleted":
        hass.config_entries.async_remove_subentry(rig.entry, "display1")
    elif how == "disabled":
        by_user = dr.DeviceEntryDisabler.USER
        dr.async_get(hass).async_update_device(rig.device_id(1), disabled_by=by_user)
    elif how == "line deleted":
        await hass.config_entries.async_remove(rig.entry.entry_id)
    else:
        await hass.config_entries.async_set_disabled_by(
            rig.entry.entry_id, ConfigEntryDisabler.USER
        )
    await asyncio.sleep(13 * HOUR)
    await shop.restart()
    assert (await report(rig))["site"]["downtime_hours"] == near(1)
    (gone,) = (await report(rig, area_id="egypt"))["displays"]
    assert (gone["name"], gone["area"], gone["removed"]) == ("Display 1", "Egypt", how.split()[-1])


@pytest.mark.parametrize("step", ["clock", "time zone"])
async def test_a_step_back_over_midnight_adds_to_the_archived_day(rig, hass, shop, step):
    shop.at("2027-03-10 22:00")
    await rig.start("dk", options=SLOW, settle=2.5 * HOUR)
    if step == "clock":
        shop.at("2027-03-10 23:30")
    else:
        await hass.config.async_update(time_zone="Europe/London")
    await asyncio.sleep(1.5 * HOUR)
    await shop.restart()
    assert await hours_on(rig, "2027-03-10") == near(2.5)
    assert await hours_on(rig, "2027-03-11") == near(1.5)


async def test_a_crash_just_after_archiving_counts_nothing_twice(rig, shop, hass_storage):
    shop.at("2027-03-10 22:00")
    await rig.start("dk", options=SLOW, settle=2 * HOUR - 60)
    key = f"gpo_display.{rig.entry.entry_id}.record"
    before = hass_storage[key]
    await asyncio.sleep(HOUR)
    await shop.crash(hass_storage, meanwhile=lambda: hass_storage.update({key: before}))
    assert await hours_on(rig, "2027-03-10") == near(2)
    await asyncio.sleep(HOUR)
    assert await hours_on(rig, "2027-03-10") == near(2)


@pytest.mark.parametrize("wrong", ["2035-06-01 23:55", "1970-01-01 01:00", "2025-01-01 00:00"])
async def test_time_under_a_wrong_clock_is_booked_once_it_is_right(rig, shop, wrong):
    shop.at("2027-03-10 23:00")
    await rig.start("dk", options=SLOW, settle=2 * HOUR)
    shop.at(wrong)
    await asyncio.sleep(2040)
    shop.at("2027-03-11 01:34")
    await asyncio.sleep(1560)
    assert (await hours_on(rig, "2027-03-10"), await hours_on(rig, "2027-03-11")) == (
        near(1),
        near(2),
    )


async def test_a_site_that_was_shut_for_months_is_believed(rig, shop):
    await rig.start("dk", options=SLOW, settle=HOUR)
    await shop.restart(meanwhile=lambda: shop.at("2027-09-01 08:00"))
    await asyncio.sleep(HOUR)
    assert await hours_on(rig, "2027-09-01") == near(1)
    await asyncio.sleep(17 * HOUR)
    assert await hours_on(rig, "2027-09-01") == near(16)


async def test_days_stay_until_the_archive_holds_them(rig, shop):
    shop.at("2027-03-10 22:00")
    await rig.start("dk", options=SLOW, settle=0)
    write = Store._async_write_data  # noqa: SLF001

    async def disk_is_full(store, data):
        if store.key.endswith(".days"):
            raise WriteError
        await write(store, data)

    with patch.object(Store, "_async_write_data", disk_is_full):
        await asyncio.sleep(3 * HOUR)
    await shop.restart()
    assert await hours_on(rig, "2027-03-10") == near(2)
    await asyncio.sleep(HOUR)
    assert await hours_on(rig, "2027-03-10") == near(2)


@pytest.mark.parametrize("minutes", [2.5, 11, 14.9])
async def test_a_crash_loses_at_most_two_minutes_of_an_outage(rig, shop, hass_storage, minutes):
    await rig.start("dk", settle=1000)
    rig.bridge.power_off()
    await asyncio.sleep(60 * minutes)
    await shop.crash(hass_storage, meanwhile=rig.bridge.power_on)
    assert minutes - 2 <= 60 * (await report(rig))["site"]["downtime_hours"] <= minutes + 0.5


@pytest.mark.wide
async def test_a_flapping_signal_writes_under_a_megabyte_an_hour(rig, shop):
    chain = await rig.wire(*["dk"] * 100)
    await rig.load(prefix="x" * 24, settle=0)  # As long as real IDs.
    await shop.set_hours(source="hdmi1", seconds=600)
    written, write = [], Store._async_write_data  # noqa: SLF001

    async def count(store, data):
        await write(store, data)
        written.append(len(json.dumps(data, indent=2)) * store.key.startswith("gpo_display"))

    with patch.object(Store, "_async_write_data", count):
        await asyncio.sleep(900)
        well, written[:] = sum(written) * 96, []
        for power in (b"DPM", b"-ON") * 10:
            chain[1].registers["PWR"] = power
            await asyncio.sleep(30)
    print(f"well: {well} bytes a day, flapping: {6 * sum(written)} bytes an hour")
    assert (well < 3_500_000, 6 * sum(written) < 1_000_000) == (True, True)


async def test_the_monthly_report_is_sent_once_and_catches_up(rig, hass, shop, automate):
    shop.at("2027-03-01 06:00")
    await rig.start("dk", options=SLOW)
    sent = async_mock_service(hass, "notify", "mail")
    await automate(
        "monthly_report", send=[{"action": "notify.mail", "data": {"m": "{{ message }}"}}]
    )

    async def start(at):
        shop.at(at)
        hass.set_state(hass.state.starting)
        await rig.call("automation.turn_off", "all")
        hass.set_state(hass.state.running)
        (automation,) = hass.data["automation"].entities
        await automation.async_turn_on()
        # What its start trigger does, which only a real start fires.
        await automation.async_trigger({"trigger": {}})
        return [call.data["m"].partition(":")[0] for call in sent]

    assert await start("2027-03-01 07:30") == []
    await asyncio.sleep(HOUR)
    assert await start("2027-03-20 07:00") == ["All displays, 2027-02-01 to 2027-02-28"]
    assert (await start("2027-04-03 07:00"))[1:] == ["All displays, 2027-03-01 to 2027-03-31"]

"""The hours for which displays were lit and down, and the report."""

import asyncio
import csv
import io
from datetime import date, timedelta

import pytest
from homeassistant.exceptions import ServiceValidationError

from custom_components.gpo_display.storage.record import Record
from tests.virtual_time import now

HOURS_ON, DOWNTIME = "sensor.display_1_hours_on", "sensor.display_1_downtime"
HALF_HOUR = 1800


def near(hours):
    return pytest.approx(hours, abs=0.015)


async def report(rig, **data):
    return await rig.call("gpo_display.get_report", response=True, **data)


async def test_downtime_by_cause_and_time_that_was_not_observed(rig, shop):
    chain = await rig.start("dk", "dk", settle=0)
    await shop.set_hours(source="hdmi1", device_id=rig.device_id(1), seconds=HALF_HOUR)
    chain[1].behaviour.refuses = {"PWRW", "MINW"}
    for display in chain.displays:
        display.registers["SGS"] = b"002"
    await asyncio.sleep(HALF_HOUR)
    for display in chain.displays:
        display.registers.update(SGS=b"001", MIN=b"HD2")
    await asyncio.sleep(HALF_HOUR)
    await shop.restart(HALF_HOUR)
    for display in chain.displays:
        display.switch(False, now())
    await asyncio.sleep(HALF_HOUR)
    await shop.say("off", HALF_HOUR)
    under_hours, alone = (await report(rig, start="2027-03-10"))["displays"]
    assert under_hours == {
        "name": "Display 1", "device_id": rig.device_id(1), "area": None, "open_hours": near(2),
        "downtime_hours": near(1.5), "unobserved_hours": near(12.5), "hours_on": near(1.5),
        "causes": {"no_signal": near(0.5), "wrong_source": near(0.5),
                   "unexpectedly_off": near(0.5)},
        "availability": pytest.approx(25, abs=0.5), "previous_availability": None,
        "unobserved_percent": pytest.approx(83.3, abs=0.2), "asleep_hours": 0,
        "peak_temperature": 41,
    }  # fmt: skip
    assert (alone["open_hours"], alone["causes"], alone["hours_on"]) == (
        0,
        {"no_signal": near(0.5)},
        near(1.5),
    )
    assert [float(rig.state(one)) for one in (HOURS_ON, DOWNTIME)] == [near(1.5), near(1.5)]


async def test_the_sensors_write_every_quarter_of_an_hour_and_survive_a_restart(rig, hass, shop):
    await rig.start("dk")
    hours_on, downtime = rig.history(HOURS_ON), rig.history(DOWNTIME)
    await asyncio.sleep(3650)
    assert ([float(state) for state in hours_on], downtime) == (
        [near(0.25), near(0.5), near(0.75), near(1)],
        [],
    )
    await shop.restart(600)
    assert float(rig.state(HOURS_ON)) == near(1.02)
    assert hass.states.get(HOURS_ON).attributes["state_class"] == "total_increasing"


async def test_days_are_local_and_one_has_23_hours(rig, shop, hass_storage):
    shop.at("2027-03-27 23:00")
    await rig.start("ts21", options={"poll_interval": 300})
    await asyncio.sleep(25 * 3600)
    await shop.restart()
    days = [
        (await report(rig, start=day, end=day))["displays"][0]
        for day in ("2027-03-27", "2027-03-28", "2027-03-29")
    ]
    assert [(day["hours_on"], day["unobserved_hours"]) for day in days] == [
        (near(1), near(23)), (near(23), near(0)), (near(1), near(0)),
    ]  # fmt: skip
    archive = hass_storage[f"gpo_display.{rig.entry.entry_id}.days"]["data"]["display1"]
    assert archive.split(";")[1] == "20270328 82800 0 82800 peak=41"
    assert (await report(rig))["start"] == "2027-03-01"


async def test_the_last_400_recorded_days_are_kept(hass, hass_storage):
    record, today = Record(hass, "line"), date(2027, 3, 10)
    names = ("observed", "lit", "open", "expected")
    for days_ago in range(998, 0, -2):
        for key in ("kept", "deleted lately", "deleted long ago")[: 2 + (days_ago > 900)]:
            record.add(key, today - timedelta(days=days_ago), dict.fromkeys(names, 36000))
    await record.async_archive(today, ["kept"])
    await record.async_flush()
    archive = hass_storage["gpo_display.line.days"]["data"]
    assert {key: text.count(";") + 1 for key, text in archive.items()} == {
        "kept": 400,
        "deleted lately": 400,
    }
    assert len(archive["kept"]) < 11_000
    assert hass_storage["gpo_display.line.record"]["data"]["totals"] == {
        "kept": f"lit={499 * 36000}"
    }


@pytest.mark.parametrize("name", ["=1+1", "+49", "-x", "@home", 'a "b", c'])
async def test_names_are_text_in_the_csv(rig, hass, shop, name):
    await rig.start("dk")
    hass.config_entries.async_update_subentry(
        rig.entry, rig.entry.subentries["display1"], title=name
    )
    (row,) = csv.DictReader(
        io.StringIO((await report(rig, device_id=rig.entry.runtime_data.devices.device_id))["csv"])
    )
    assert row["name"] == (name if name[0] == "a" else f"'{name}")
    assert (float(row["hours_on"]), row["no_signal"]) == (near(0), "0")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"start": "2026-02-02"}, "from 2026-02-03 to 2027-03-10"),
        ({"start": "2027-03-05", "end": "2027-03-04"}, "not after the last day"),
        ({"end": "3/4/2027"}, "Get report: Last day must be a date"),
        ({"area_id": "nowhere"}, "holds no GPO display"),
    ],
)
async def test_a_bad_request(rig, shop, data, message):
    await rig.start("dk")
    with pytest.raises(ServiceValidationError, match=message):
        await report(rig, **data)

import asyncio
from datetime import datetime, timedelta

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.sicp.emulator import Fault
from tests.virtual_time import now
from tests.wires import sent, writes

OFFSET = "sensor.display_1_clock_offset"


@pytest.fixture
async def at(rig, hass, freezer):
    """Return a function that sets the time in Berlin."""
    await hass.config.async_set_time_zone("Europe/Berlin")
    rig.time.move_wall_clock_too(freezer)

    def move_to(text):
        freezer.move_to(
            datetime.fromisoformat(text).replace(tzinfo=dt_util.get_default_time_zone())
        )

    # Just after midnight in Berlin, an emulated clock starts on another day, and a DK has no date.
    move_to("2027-01-10 12:00")
    return move_to


def local_now():
    return dt_util.now().replace(tzinfo=None)


def error_of(display):
    return abs((display.clock(now()) - local_now()).total_seconds())


async def test_parts_of_one_frame_changed_at_once_keep_each_other(rig, all_entities):
    chain = await rig.start("dn")
    chain[1].registers["NTM1"] = b"\x04\x0a\x30"
    await asyncio.gather(
        rig.call("time.set_value", "time.display_1_on_time", time="06:45"),
        rig.call("select.select_option", "select.display_1_on_timer_repeat", option="mon_fri"),
        rig.call("number.set_value", "number.display_1_on_timer_volume", value=20),
    )
    assert chain[1].registers["NTM0"] == b"\x06\x2d\x03"
    assert chain[1].registers["NTM1"] == b"\x04\x14\x00"
    assert rig.state("select.display_1_on_timer_source") == "av"


async def test_a_frame_with_an_unreadable_part_is_not_written_back(rig):
    chain = await rig.start("dn")
    chain[1].registers["FTM"] = b"\x12\x1e\x09"
    with pytest.raises(HomeAssistantError, match="Off timer repeat"):
        await rig.call("time.set_value", "time.display_1_off_time", time="06:45")
    assert writes(chain) == []


async def test_generic_keeps_the_third_byte(rig):
    chain = await rig.wire("dn")
    chain[1].registers["FTM"] = b"\x12\x1e\x03"
    await rig.load({1: "generic"})
    await rig.call("time.set_value", "time.display_1_off_time", time="06:45:10")
    assert writes(chain) == [b"001FTMW\x06\x2d\x030"]


def timer_writes(chain):
    """Return the writes, less those of the clock that setting a timer brings along."""
    return [write for write in writes(chain) if b"CTMW" not in write]


async def test_set_schedule_on_mixed_families(rig):
    chain = await rig.start("mk", "dn")
    response = await rig.act(
        "set_schedule", 1, 2,
        on_time="7:30", off_time="18:00:09", repeat="mon_fri", source="hdmi2", volume=15,
    )  # fmt: skip
    assert sorted(timer_writes(chain)) == [
        b"001FTAW-ON0",
        b"001FTMW\x12\x00\x090",
        b"001NTAW-ON0",
        b"001NTMW\x07\x1e\x000",
        b"002FTMW\x12\x00\x030",
        b"002NTMW\x03\x0f\x001",
        b"002NTMW\x07\x1e\x030",
    ]
    mk, dn = response["displays"]
    assert set(mk["skipped"]) == {
        "on_timer_repeat", "off_timer_repeat", "on_timer_source", "on_timer_volume",
    }  # fmt: skip
    assert dn["skipped"] == {}


@pytest.mark.parametrize(("before", "after"), [(0, 2), (5, 5)])
async def test_a_time_without_a_repeat_starts_the_timer_or_keeps_its_days(rig, before, after):
    chain = await rig.start("dn")
    chain[1].registers["NTM0"] = bytes([8, 0, before])
    await rig.act("set_schedule", 1, on_time="9:00")
    assert timer_writes(chain) == [b"001NTMW\x09\x00%c0" % after]


async def test_repeat_off_stops_both_timers(rig):
    chain = await rig.start("dk")
    await rig.act("set_schedule", 1, repeat=False)
    assert timer_writes(chain) == [b"001NTAWOFF0", b"001FTAWOFF0"]


async def test_set_schedule_carries_on_and_names_the_failures(rig):
    chain = await rig.start("ts21", "dk", "dk")
    chain[2].behaviour.dead = True
    with pytest.raises(HomeAssistantError, match=r"Display 1: TS 21.*Display 2: no answer"):
        await rig.act("set_schedule", 1, 2, 3, off_time="22:00")
    assert chain[3].registers["FTM"] == b"\x16\x00\x00"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "a schedule needs"),
        ({"on_time": "24:00"}, "On time must be a time"),
        ({"off_time": 1080}, "in quotes"),
        ({"on_time": "7:00", "volume": 101}, "from 0 to 100"),
        ({"repeat": "weekly"}, "every_day"),
    ],
)
async def test_a_bad_schedule_writes_nothing(rig, data, message):
    chain = await rig.start("dn")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.act("set_schedule", 1, **data)
    assert writes(chain) == []


async def test_sync_clock_writes_local_time_and_on_dn_the_date(rig, at):
    chain = await rig.start("mk", "dk", "dn")
    for set_id in (1, 2, 3):
        at("2027-06-15 13:35:15")
        await rig.call("button.press", f"button.display_{set_id}_sync_clock")
    assert writes(chain) == [
        b"001CTMW\x0d\x23\x0f0",
        b"002CTMW\x0d\x23\x0f0",
        b"003CTMW\x0d\x23\x0f0",
        b"003CTMW\x0f\x06\x1b1",
    ]


@pytest.mark.parametrize("second", ["58.9", "59.4", "59.6", "59.96", "59.99"])
async def test_sync_clock_across_midnight(rig, at, second):
    chain = await rig.start("dn")
    at(f"2026-12-31 23:59:{second}")
    await rig.call("button.press", "button.display_1_sync_clock")
    await asyncio.sleep(5)
    assert error_of(chain[1]) < 1


async def test_sync_clock_is_right_whatever_the_wait(rig, at):
    chain = await rig.start("dk", "dk")
    chain.inject(Fault.DROP_REQUEST, b"CTMW", times=2)
    chain.inject(Fault.DROP_REQUEST, b"RMTW", times=20)
    keys = [
        asyncio.create_task(
            rig.call("remote.send_command", "remote.display_2_remote", command="up")
        )
        for _ in range(20)
    ]
    await asyncio.sleep(0.1)
    await rig.call("button.press", "button.display_1_sync_clock")
    assert error_of(chain[1]) < 0.6
    await asyncio.gather(*keys, return_exceptions=True)


async def test_clock_offset_shows_drift_but_no_jitter(rig, at):
    at("2027-01-10 23:50:00.3")
    chain = await rig.wire("dn")
    chain[1].set_clock(local_now() - timedelta(seconds=90.5), now())
    await rig.load()
    assert abs(float(rig.state(OFFSET)) + 90.5) <= 1
    changes = rig.history(OFFSET)
    chain.fault_rates[Fault.DROP_REPLY] = 0.05
    await asyncio.sleep(1800)
    assert changes == []
    chain.fault_rates.clear()
    await rig.call("button.press", "button.display_1_sync_clock")
    assert changes == ["0"]
    chain[1].set_clock(local_now() + timedelta(days=2), now())
    await asyncio.sleep(70)
    assert abs(float(rig.state(OFFSET)) - 2 * 86400) <= 1


async def test_clocks_are_left_alone_by_default(rig, at):
    chain = await rig.wire("dn")
    chain[1].set_clock(datetime(2000, 1, 1), now())
    await rig.load(settle=600)
    assert writes(chain) == []


async def test_clocks_are_kept_right(rig, at):
    at("2027-03-28 01:30:00")
    chain = await rig.wire("dn", "mk")
    for display in chain.displays:
        display.set_clock(local_now(), now())
    await rig.load(options={"keep_clocks": True}, settle=1700)
    assert writes(chain) == []

    await asyncio.sleep(120)  # Summer time begins.
    assert local_now().hour == 3
    assert max(map(error_of, chain.displays)) < 1

    chain[1].set_clock(datetime(2000, 1, 1, 3, 1), now())  # Power loss.
    chain[2].set_clock(local_now(), now())
    chain[2].behaviour.clock_rate = 1.005
    await asyncio.sleep(1500)
    assert error_of(chain[1]) < 1
    assert error_of(chain[2]) < 7
    assert len(sent(chain, b"002CTMW")) == 2


async def test_a_clock_in_standby_gets_one_try_and_is_set_when_on(rig, at):
    at("2027-03-28 01:58:00")
    chain = await rig.wire("dk")
    chain[1].set_clock(local_now(), now())
    await rig.load(options={"keep_clocks": True})
    chain[1].switch(False, now())
    await asyncio.sleep(1000)
    assert len(writes(chain)) == 1
    chain[1].switch(True, now())
    await asyncio.sleep(20)
    assert error_of(chain[1]) < 1


async def test_a_date_that_reads_as_nonsense_is_set(rig, at):
    chain = await rig.wire("dn")
    chain[1].set_clock(local_now(), now())
    chain[1].registers["BAD"] = b"\0\0\0"
    chain[1].behaviour.extra_reads = {"CTS1": "BAD"}
    await rig.load(options={"keep_clocks": True}, settle=200)
    assert [write[3:7] + write[10:] for write in writes(chain)] == [b"CTMW0", b"CTMW1"]

"""No fault of a display or an input makes us write without end."""

import asyncio
from itertools import pairwise

import pytest

from custom_components.gpo_display.storage.fields import from_file, to_file
from custom_components.gpo_display.storage.plans import Progress, Write
from tests.virtual_time import now

MOTION = "binary_sensor.motion"


def times_of(chain, frame):
    """Return a list that collects when each such frame is sent."""
    times = []
    chain.on_exchange = lambda request, _: frame in request and times.append(now())
    return times


def most_in_an_hour(times):
    return max(sum(start <= at < start + 3600 for at in times) for start in times)


@pytest.mark.parametrize("by_hand", [False, True])
async def test_a_value_that_the_display_limits_counts_as_reached(rig, shop, by_hand):
    chain = await rig.start("dk", highest_volume=60)
    await shop.say("on", volume=20 if by_hand else 90)
    await shop.set_hours()
    if by_hand:
        await rig.play("volume_set", volume_level=0.9)
    assert shop.written().count("001VOLW090") == 2, "the second tells a limit from noise"
    await asyncio.sleep(1800)
    await shop.restart()
    await asyncio.sleep(300)
    assert (shop.written(), chain[1].registers["VOL"], shop.issues()) == ([], b"060", {})
    chain[1].registers["VOL"] = b"005"
    await asyncio.sleep(30)
    assert chain[1].registers["VOL"] == b"060"


async def test_a_refused_value_gets_its_own_tries_and_a_repair_issue(rig, shop):
    chain = await rig.start("dk", refuses={"DIMW"}, settle=60)
    times, told = times_of(chain, b"DIMW"), shop.logbook()
    await shop.say("on", brightness=25)
    await shop.set_hours(source="hdmi1", seconds=2000)
    assert [round((b - a) / 60) for a, b in pairwise(times)][2:] == [15, 15]
    assert shop.issues() == {"plan_refused": {"displays": "Display 1", "values": "Brightness 25"}}
    chain[1].registers["MIN"] = b"HD2"
    await asyncio.sleep(15)
    assert told == ["is put back by Shop to: source HDMI 1"]
    chain[1].behaviour.refuses = set()
    await asyncio.sleep(910)
    assert (chain[1].registers["DIM"], shop.issues()) == (b"025", {})


async def test_a_value_that_is_acknowledged_and_not_kept(rig, shop):
    chain = await rig.start("dk", settle=60)
    await shop.say("on", volume=90)
    await shop.set_hours()
    for _ in range(180):
        chain[1].registers["VOL"] = b"060"
        await asyncio.sleep(10)
    assert shop.written().count("001VOLW090") == 1 + 3 + 3, "three put-backs, and 15 minutes later"
    assert shop.issues()["plan_refused"]["values"] == "Volume 90"


async def test_a_display_that_naps_gets_its_value_when_it_wakes(rig, shop):
    chain = await rig.start("dk", naps=True)
    await shop.set_hours()
    chain[1].registers["PWR"] = b"DPM"
    await asyncio.sleep(30)
    await shop.say("on", 300, brightness=25)
    assert shop.issues() == {}
    chain[1].registers["PWR"] = b"-ON"
    await asyncio.sleep(15)
    assert chain[1].registers["DIM"] == b"025"


async def test_flapping_hours_leave_the_screen_lit_and_a_takeover_still_begins(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours()
    await shop.set_takeover(power="off")
    times = times_of(chain, b"PWRW")
    for turn in range(150):
        await shop.say(("off", "on")[turn % 2], 20)
        if turn == 75:
            await shop.restart()
    await shop.say("off", 20)
    assert chain[1].on
    assert shop.issues() == {
        "plan_ceiling": {"displays": "Display 1", "settings": "Power", "causes": "Shop"}
    }
    await shop.switch("alarm", True)
    assert not chain[1].on
    await shop.say("on")
    await shop.switch("alarm", False)
    assert chain[1].on and 24 <= most_in_an_hour(times) <= 30
    await asyncio.sleep(3700)
    assert shop.issues() == {}


async def test_a_takeover_that_flaps_does_not_keep_another_from_beginning(rig, shop):
    chain = await rig.start("dk")
    await shop.say("off", entity_id=MOTION)
    await shop.set_takeover("Advert", source="hdmi2", when=MOTION)
    await shop.set_takeover(source="hdmi3")
    times = times_of(chain, b"MINW")
    for turn in range(26):  # Any quicker, and it would be held.
        await shop.say(("on", "off")[turn % 2], (200, 5)[turn % 2], MOTION)
    assert shop.issues()["plan_ceiling"]["causes"].endswith("the takeover Advert")
    await shop.switch("alarm", True, 1)
    assert chain[1].registers["MIN"] == b"HD3" and most_in_an_hour(times) <= 30


async def test_a_crash_hides_no_writes_from_the_ceiling(rig, shop, hass_storage):
    chain = await rig.start("dk")
    await shop.set_hours()
    times = times_of(chain, b"PWRW")
    for turn in range(40):
        await shop.say(("off", "on")[turn % 2], 0)
        await asyncio.sleep(15)
        if turn == 19:
            await shop.crash(hass_storage)
    assert len(times) == 24


async def test_storing_a_write_never_makes_it_older(rig):
    times = [now() - 100 + tenths / 10 for tenths in range(10)]
    stored = to_file(Progress(writes={"volume": [Write(at) for at in times]}))
    loaded = from_file(Progress, stored).writes["volume"]
    assert all(-0.001 < one.at - at < 1.001 for one, at in zip(loaded, times, strict=True))


async def test_a_brightness_that_auto_dimming_has_chosen_is_not_put_back(rig, shop):
    chain = await rig.start("dk")
    await shop.say("on", 0, brightness=25)
    await shop.set_hours(seconds=60)
    await rig.call("switch.turn_on", "switch.display_1_auto_dimming")
    assert shop.written() == ["001DIMW025", "001ADCW-ON"]
    chain[1].registers["DIM"] = b"080"
    await asyncio.sleep(600)
    assert (rig.state("number.display_1_brightness"), shop.written()) == ("80", [])

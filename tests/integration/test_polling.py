"""The order and amount of work on the wire. Its speed is for scripts/bench."""

import asyncio
from collections import Counter
from itertools import pairwise

import pytest
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er

from tests.virtual_time import now
from tests.wires import sent, writes


def codes(chain):
    return Counter(request[3:6].decode() for request in chain.requests)


async def test_each_class_has_its_period(rig):
    chain = await rig.start("ts21", settle=12)
    chain.requests.clear()
    await asyncio.sleep(600)
    assert codes(chain) == {
        "PWS": 60, "MIS": 60, "VOS": 60, "SGS": 60, "TPS": 20, "LUX": 20,
        "DIS": 10, "ADS": 10, "FAS": 10,
    }  # fmt: skip


async def test_a_disabled_entity_costs_no_wire_time(rig, hass):
    chain = await rig.start("dk")
    er.async_get(hass).async_update_entity(
        "sensor.display_1_illuminance", disabled_by=er.RegistryEntryDisabler.USER
    )
    await asyncio.sleep(1)
    chain.requests.clear()
    await asyncio.sleep(200)
    assert not {"LUX", "TAS", "THS", "AMS", "ANS", "VDW", "DPS", "FAS"} & set(codes(chain))
    assert "TPS" in codes(chain)


async def test_unchanged_values_write_no_state(rig, hass, freezer):
    rig.time.move_wall_clock_too(freezer)
    await rig.start("dk", "dn", "mk_diamond", "generic", settle=120)
    events = []
    for event_type in ("state_changed", "state_reported"):
        hass.bus.async_listen(event_type, events.append, event_filter=callback(lambda _: True))
    await asyncio.sleep(200)
    assert events == []


async def test_simultaneous_volume_changes_are_merged(rig):
    chain = await rig.start("dk")
    await asyncio.gather(*(rig.play("volume_set", volume_level=n / 100) for n in range(1, 61)))
    assert writes(chain) == [b"001VOLW0600"]
    assert rig.player()["volume_level"] == 0.6


@pytest.mark.wide
async def test_on_a_full_line_commands_go_first_and_no_class_starves(rig):
    chain = await rig.start(*["ts21"] * 100, settle=20)
    for set_id in range(1, 30):
        chain.requests.clear()
        await rig.play("volume_set", set_id, volume_level=0.1)
        assert list(chain.requests).index(b"%03dVOLW0100" % set_id) <= 1
        await asyncio.sleep(0.31)
    chain.requests.clear()
    await asyncio.sleep(300)
    assert len(sent(chain, b"100PWS")) == len(sent(chain, b"100SGS")) == 30
    for code in (b"MIS", b"VOS", b"SGS", b"TPS", b"LUX", b"DIS", b"ADS", b"FAS"):
        assert len(set(sent(chain, code))) == 100, code
    assert chain.overlaps == 0


async def test_polls_go_on_under_a_flood_of_commands(rig):
    chain = await rig.start("dk", "dk")
    chain[2].switch(False, now())
    await rig.call(
        "remote.send_command", "remote.display_1_remote",
        command=["up", "down"], num_repeats=200, delay_secs=0,
    )  # fmt: skip
    assert rig.power(2) == "off"


async def test_options(rig, hass):
    chain = await rig.start("ts21")
    flow = await hass.config_entries.options.async_init(rig.entry.entry_id)
    await hass.config_entries.options.async_configure(
        flow["flow_id"], {"poll_interval": 20, "command_gap": 0.3, "reply_timeout": 2}
    )
    await asyncio.sleep(30)
    chain[1].behaviour.reply_delay = 1.5
    await asyncio.sleep(60)
    chain.requests.clear()
    times = []
    chain.on_exchange = lambda *_: times.append(now())
    await asyncio.sleep(200)
    assert codes(chain)["PWS"] + codes(chain)["SGS"] == 10
    assert min(later - earlier for earlier, later in pairwise(times)) >= 1.8
    assert rig.entry.options["warm_up"] == 30

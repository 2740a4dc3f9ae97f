"""One reading is no evidence, as the protocol has no checksum."""

import asyncio

import pytest

from tests.virtual_time import now, until


def misread_once(chain, read, register, noise):
    """Have the next such read of display 1 give another value. Return whether it has."""
    registers, true = chain[1].registers, chain[1].registers[register]
    registers[register] = noise

    def restore(request, _):
        if request.startswith(b"001" + read):
            registers[register], chain.on_exchange = true, None

    chain.on_exchange = restore
    return lambda: chain.on_exchange is None


@pytest.mark.parametrize("is_first_reading", [False, True])
async def test_it_is_no_overheating_and_starts_no_rest(rig, shop, is_first_reading):
    chain = await rig.wire("dk")
    states = rig.history("sensor.display_1_status")
    if not is_first_reading:
        await rig.load()
    has_struck = misread_once(chain, b"TPS", "TPS", b"081")
    if is_first_reading:
        await rig.load(settle=0)
    await shop.set_hours(seconds=0)
    await until(has_struck, 40)
    await asyncio.sleep(1)
    chain[1].switch(False, now())
    await asyncio.sleep(15)
    assert chain[1].on and "overheating" not in states


async def test_it_is_no_usual_value(rig, shop):
    chain = await rig.start("dk", settle=70)
    await shop.set_takeover(brightness=100)
    misread_once(chain, b"DIS", "DIM", b"010")
    await shop.switch("alarm", True)
    await shop.switch("alarm", False)
    assert chain[1].registers["DIM"] == b"080"


async def test_it_is_no_saved_setting(rig):
    chain = await rig.start("dk", settle=0)
    misread_once(chain, b"TAS", "TAT", b"011")
    await rig.act("save_settings", 1)
    await asyncio.sleep(70)
    assert rig.state("binary_sensor.display_1_settings_changed") == "off"


async def test_it_is_not_put_back(rig, shop):
    chain = await rig.start("dk")
    await shop.say("on", volume=20)
    await shop.set_hours()
    shop.written()
    await until(misread_once(chain, b"VOS", "VOL", b"090"), 15)
    await asyncio.sleep(15)
    assert shop.written() == []

"""Power is never reported as done without evidence."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now
from tests.wires import writes


async def set_power(rig, power, **data):
    target = {} if any(key.endswith("_id") for key in data) else {"all_displays": True}
    return await rig.call("gpo_display.set_power", power=power, **target, **data)


def habits(rig, set_id=1):
    return rig.entry.runtime_data.devices.displays[f"display{set_id}"].display.habits


def on_power_off(chain, then):
    """Do something just before the first power-off frame would arrive."""
    receive = chain.receive

    def intercept(data):
        if b"PWRWOFF" in data:
            then()
        receive(data)

    chain.receive = intercept


async def test_every_display_that_was_not_reached_is_named_on_all_lines(rig, hass):
    await rig.wire(*["dk"] * 7)
    await rig.load(prefix="cut")
    rig.bridge.power_off()
    await rig.wire("dk")
    await rig.load(prefix="unloaded")
    await hass.config_entries.async_unload(rig.entry.entry_id)
    chain = await rig.start("dk", "dk", "dk")
    chain[2].behaviour.dead = True
    await asyncio.sleep(60)
    unreached = [*(f"Cut {n}" for n in range(1, 8)), "Display 2", "Unloaded 1"]
    with pytest.raises(HomeAssistantError) as raised:
        await set_power(rig, "off")
    assert [name for name in unreached if name not in str(raised.value)] == []
    assert (chain[1].on, chain[3].on, "Display 1" in str(raised.value)) == (False, False, False)

    listed = (await set_power(rig, True, response=True))["displays"]
    assert sorted(one["name"] for one in listed if "error" in one) == unreached
    assert {"name": "Display 1", "device_id": rig.device_id(1), "power": "on"} in listed
    assert (chain[1].on, len(rig.notifications())) == (True, 1)


async def test_off_for_one_that_died_in_standby_is_not_done(rig):
    chain = await rig.start("dk", "dk")
    await set_power(rig, "off")
    await asyncio.sleep(120)
    chain[2].behaviour.dead = True
    await asyncio.sleep(60)
    with pytest.raises(HomeAssistantError, match="Display 2"):
        await set_power(rig, "off")


async def test_it_wakes_a_lone_display_that_its_timer_put_into_silent_standby(rig):
    chain = await rig.start("dk", standby=Manner.SILENT)
    chain[1].switch(False, now())
    await asyncio.sleep(60)
    assert rig.power() == "unavailable"
    await set_power(rig, "on", entity_id="media_player.display_1")
    await asyncio.sleep(10)
    assert (writes(chain), rig.power()) == ([b"001PWRW-ON0"], "on")


@pytest.mark.parametrize("power", ["standby", 2, None, "power_saving"])
async def test_only_on_and_off_are_taken(rig, power):
    chain = await rig.start("dk")
    with pytest.raises(ServiceValidationError, match="Power"):
        await set_power(rig, power)
    assert writes(chain) == []


@pytest.mark.parametrize(("count", "fault"), [(1, "cable"), (1, "mains"), (3, "cable")])
async def test_silence_alone_does_not_confirm_power_off(rig, count, fault):
    chain = await rig.start(*["dk"] * count)

    def cut():
        for display in chain.displays if fault == "cable" else [chain[1]]:
            display.behaviour.dead = True

    on_power_off(chain, cut)
    with pytest.raises(HomeAssistantError, match="not confirmed"):
        await rig.play("turn_off", count)
    assert (chain[count].on, rig.power(count)) == (True, "unavailable")


async def test_one_that_always_acknowledges_is_not_off_because_others_answer(rig):
    chain = await rig.start("dk", "dk")
    for action in ("turn_off", "turn_on"):
        await rig.play(action, 2)
        await asyncio.sleep(10)
    on_power_off(chain, lambda: vars(chain[2].behaviour).update(dead=True))
    with pytest.raises(HomeAssistantError, match="not confirmed"):
        await rig.play("turn_off", 2)


@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
async def test_a_display_that_power_on_cannot_wake_is_not_in_standby(rig, standby):
    chain = await rig.start("dk", "dk", standby=standby)
    await rig.play("turn_off", 2)
    chain[2].behaviour.dead = True
    await asyncio.sleep(60)
    with pytest.raises(HomeAssistantError):
        await rig.play("turn_on", 2)
    await asyncio.sleep(600)
    assert rig.state("sensor.display_2_status") == "not_answering"
    chain[2].behaviour.dead = False
    await rig.play("turn_on", 2)
    await asyncio.sleep(10)
    assert rig.state("sensor.display_2_status") == "ok"


@pytest.mark.parametrize("period", [120, 127, 113.3])
async def test_a_loose_cable_is_not_learned_as_silent_standby(rig, shop, period):
    chain = await rig.start("dk", "dk")
    await shop.set_hours()
    statuses = rig.history("sensor.display_2_status")
    for _ in range(40):
        chain[2].behaviour.dead = True
        await asyncio.sleep(period - 30)
        chain[2].behaviour.dead = False
        await asyncio.sleep(30)
    assert not habits(rig, 2).silent_in_standby
    assert set(statuses) <= {"ok", "starting", "not_answering"}
    assert statuses.count("not_answering") == 40

"""Settings for many displays of which one is away, and the clocks that timers run on."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError


def changed(rig, *set_ids):
    return [rig.state(f"binary_sensor.display_{n}_settings_changed") for n in set_ids]


async def test_a_display_that_is_away_gets_the_values_when_it_returns(rig, shop):
    chain = await rig.start("dk", "dk", "dk")
    await rig.act("save_settings", 1, 2)
    chain[2].behaviour.dead = True
    response = await rig.act("apply_settings", 1, 2, 3, settings={"brightness": 41}, save=True)
    one, away, _ = response["displays"]
    assert (one["applied"], away["applied"], away["pending"]) == (
        {"brightness": 41},
        {},
        {"brightness": 41},
    )
    assert ("Display 2" in away["error"], changed(rig, 1, 2, 3)) == (True, ["off", "on", "off"])
    with pytest.raises(HomeAssistantError, match="Display 2"):
        await rig.call("gpo_display.apply_settings", "all", settings={"brightness": 41})
    await shop.restart()
    chain[2].behaviour.dead = False
    await asyncio.sleep(90)
    assert [display.registers["DIM"] for display in chain.displays] == [b"041"] * 3
    assert changed(rig, 1, 2, 3) == ["off"] * 3
    await rig.call("switch.turn_on", "switch.display_3_on_timer")
    assert changed(rig, 3) == ["on"]  # It had no copy, and got a whole one.


@pytest.mark.parametrize(("options", "is_set"), [({}, True), ({"keep_clocks": False}, False)])
async def test_a_timer_has_its_clock_set_and_kept(rig, shop, options, is_set):
    def clocks_set():
        return {write[:3] for write in shop.written() if write[3:6] == "CTM"}

    await rig.start("dk", "dk", options=options, settle=60)
    shop.at("2027-03-10 15:00")
    await rig.act("set_schedule", 1, on_time="07:30")
    assert clocks_set() == ({"001"} if is_set else set())
    shop.at("2027-03-10 18:00")
    await asyncio.sleep(400)
    assert clocks_set() == ({"001"} if is_set else set())

"""A screen that is away for repair, and the one that takes its place."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import EmulatedDisplay, Manner
from tests.virtual_time import now

from .test_opening_hours import picture

OUT = "switch.display_1_out_of_service"


async def test_nothing_is_written_raised_or_counted(rig, hass, shop):
    chain = await rig.start("dk", "dk", options={"keep_clocks": True})
    await shop.set_hours(source="hdmi1")
    await shop.set_takeover(source="hdmi3")
    told = shop.problems()
    chain[1].behaviour.dead = True
    await asyncio.sleep(60)
    await rig.call("switch.turn_on", OUT)
    await asyncio.sleep(1)
    downtime = rig.state("sensor.display_1_downtime")
    await shop.restart()
    chain[1].behaviour.dead, chain[1].behaviour.clock_rate = False, 2
    chain[1].switch(False, now())
    shop.written()
    await shop.switch("alarm", True, 1000)
    assert shop.written() == ["002MINWHD3"]
    assert (shop.why(), told) == (
        ("out_of_service", None, None),
        ["+1 not_answering", "-1 not_answering"],
    )
    assert hass.states.get(OUT).attributes["since"].startswith("2027-03-10T11:01")
    assert rig.state("sensor.display_1_downtime") == downtime
    await rig.play("turn_on")
    await rig.play("select_source", source="hdmi2")
    await shop.switch("alarm", False)
    assert picture(chain) == ["HD2", "HD1"]
    await rig.call("switch.turn_off", OUT)
    await asyncio.sleep(5)
    assert picture(chain) == ["HD1", "HD1"]


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("media_player.turn_on", {"area_id": "gallery"}),
        ("media_player.turn_on", {"entity_id": "all"}),
        ("homeassistant.turn_on", {"area_id": "gallery"}),
        ("switch.turn_on", {"entity_id": "switch.display_line_all_displays"}),
        ("number.set_value", {"area_id": "gallery", "value": 5}),
        ("gpo_display.set_schedule", {"all_displays": True, "on_time": "7:00"}),
    ],
)
async def test_a_call_for_many_skips_it_and_says_so(rig, hass, shop, action, data):
    assert await async_setup_component(hass, "homeassistant", {})
    chain = await rig.start("dk", "dk")
    shop.put_in("Gallery", 1, 2)
    await rig.play("turn_off")
    await rig.call("switch.turn_on", OUT)
    chain[1].behaviour.dead, log = True, shop.logbook()
    await asyncio.sleep(60)
    shop.written()
    await rig.call(action, **data)
    assert set(log) == {"is out of service, and was left out of a call for several displays"}
    assert all(write.startswith("002") for write in shop.written())
    with pytest.raises(HomeAssistantError, match="Display 1: no answer"):
        await rig.play("turn_on")


@pytest.mark.parametrize("action", ["save_settings", "export_settings"])
async def test_a_response_lists_it(rig, shop, action):
    await rig.start("dk", "dk")
    await rig.call("switch.turn_on", OUT)
    answer = await rig.call(f"gpo_display.{action}", "all", response=True)
    assert [one["name"] for one in answer["displays"]] == ["Display 2"]
    assert answer["out_of_service"] == [{"name": "Display 1", "device_id": rig.device_id(1)}]
    assert "out_of_service" not in await rig.act(action, 1, 2)


async def test_a_kiosk_that_is_away_takes_its_line_with_it(rig, shop):
    await rig.start("mk")
    told = shop.problems()
    await rig.call("switch.turn_on", OUT)
    rig.bridge.power_off()
    await asyncio.sleep(300)
    assert (told, rig.state("sensor.display_line_needs_attention")) == ([], "0")


async def replace(rig):
    flow = await rig.submit(await rig.reconfigure_display("replaced"))
    return flow["reason"], " ".join((flow["description_placeholders"] or {}).values())


async def test_a_screen_is_replaced(rig, shop):
    chain = await rig.start("dk", "dk", standby=Manner.SILENT, source_ack_delay=2)
    await rig.act(
        "apply_settings", 1, settings={"brightness": 33, "source": "hdmi2", "wall_rows": 3}
    )
    await rig.act("save_settings", 1)
    await asyncio.sleep(1000)
    await rig.call("switch.turn_on", OUT)
    habits = rig.entry.runtime_data.devices.displays["display1"].display.habits
    chain[1].behaviour.dead = True
    assert (await replace(rig))[0] == "replace_silent"
    assert habits.slow_acks and float(rig.state("sensor.display_1_hours_on")) > 0.2
    chain.displays[0] = EmulatedDisplay(1, "dk")
    assert await replace(rig) == (
        "replaced",
        "It has the saved settings. It is still marked as out of service.",
    )
    assert chain[1].registers.items() >= {"DIM": b"033", "MIN": b"HD2", "VSC": b"003"}.items()
    assert (habits.slow_acks, rig.state("sensor.display_1_hours_on")) == ({}, "0.0")


async def test_a_screen_that_does_not_answer_replaces_nothing(rig):
    chain = await rig.start("dk", "dk", settle=1000)
    chain[1].behaviour.dead = True
    assert await replace(rig) == ("replace_silent", "1")
    assert float(rig.state("sensor.display_1_hours_on")) > 0.2
    rig.bridge.power_off()
    await asyncio.sleep(5)
    assert (await replace(rig))[0] == "replace_failed"


async def test_a_new_screen_of_another_family_is_recognised(rig):
    chain = await rig.start("dk")
    await rig.act("apply_settings", 1, settings={"brightness": 33}, save=True)
    chain.displays[0] = EmulatedDisplay(1, "mk")
    assert "another family, MK" in (await replace(rig))[1]
    assert rig.entry.subentries["display1"].data["family"] == "mk"
    assert chain[1].registers["DIM"] == b"033"


async def test_a_new_screen_in_standby_keeps_the_family_and_says_so(rig):
    chain = await rig.start("dk")
    await rig.act("save_settings", 1)
    await rig.play("turn_off")
    chain.displays[0] = EmulatedDisplay(1, "dk")
    chain[1].registers["PWR"] = b"OFF"
    await asyncio.sleep(30)
    said = (await replace(rig))[1]
    assert "does not tell its family" in said and "when it is next on" in said


async def test_replacing_without_saved_settings_or_a_line(rig, hass):
    await rig.start("dk")
    assert "No settings had been saved" in (await replace(rig))[1]
    dr.async_get(hass).async_update_device(
        rig.device_id(1), disabled_by=dr.DeviceEntryDisabler.USER
    )
    await asyncio.sleep(1)
    assert (await replace(rig))[0] == "display_disabled"
    await hass.config_entries.async_set_disabled_by(rig.entry.entry_id, ConfigEntryDisabler.USER)
    assert (await replace(rig))[0] == "line_not_loaded"

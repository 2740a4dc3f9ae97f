"""Checking a display from its cog, while the line keeps working."""

import asyncio
import json

import pytest
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gpo_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.gpo_display.sicp.cli.emulate import read_report
from custom_components.gpo_display.sicp.protocol import BadValueError
from tests.traits import TRAITS
from tests.virtual_time import until
from tests.wires import sent, writes


async def check(rig, set_id=1, **answers):
    return await rig.submit(await rig.reconfigure_display("check", set_id), answers)


async def begin_with_writes(rig, frame):
    flow = await rig.reconfigure_display("check")
    await rig.hass.config_entries.subentries.async_configure(flow["flow_id"], {"write": True})
    await until(lambda: sent(rig.chain, frame), within=90)
    return flow


async def download(rig, path):
    data = await async_get_config_entry_diagnostics(rig.hass, rig.entry)
    path.write_text(json.dumps({"home_assistant": {}, "data": data}, indent=2))
    return path


async def test_it_only_reads_by_default_and_the_emulator_takes_the_download(rig, tmp_path):
    chain = await rig.start("dk", "dn", refuses={"LUXR"})
    with pytest.raises(BadValueError, match="holds no check"):
        read_report(await download(rig, tmp_path / "empty.json"))
    shown = (await check(rig, 2))["description_placeholders"]
    assert shown["findings"] == "- Illuminance: the display refuses to report it."
    assert (shown["different"], writes(chain), rig.bridge.connections) == ("1", [], 1)
    (played,), _ = read_report(await download(rig, tmp_path / "download.json"))
    assert (played.set_id, played.family, played.behaviour.refuses) == (2, "dn", {"LUXR0000"})
    assert "001PWS" not in " ".join(
        json.loads((tmp_path / "download.json").read_text())["data"]["checks"][0]["frames"]
    )


@pytest.mark.parametrize(
    ("trait", "sentence"),
    [
        ("standby silent", "In standby, it does not answer."),
        ("blocks", "In standby, it cuts off the displays behind it."),
        ("starts refusing", "While it starts, it refuses commands."),
        ("slow acks", "It confirms power-on after 2.5 seconds."),
    ],
)
async def test_writes_raise_no_problem_and_opening_hours_stay_out(rig, hass, shop, trait, sentence):
    chain = await rig.start("dk", "dk", **TRAITS[trait])
    await shop.set_hours(source="hdmi1")
    await rig.act("save_settings", 1)
    before, told = dict(chain[1].registers), shop.problems()
    watched = (
        "media_player.display_1",
        "sensor.display_1_status",
        "binary_sensor.display_1_settings_changed",
    )
    histories = [rig.history(entity_id) for entity_id in watched]
    acted = async_capture_events(hass, "gpo_display_opening_hours")
    flow = await check(rig, write=True)
    await asyncio.sleep(300)
    assert sentence in flow["description_placeholders"]["findings"]
    assert (chain[1].registers, told, histories) == (before, [], [[], [], []])
    assert [event for event in acted if event.data["device_id"] == rig.device_id(1)] == []
    assert hass.states.get("binary_sensor.shop_open").attributes["overridden"] == []
    assert sent(chain, b"000PWRW") == [], "the wildcard would reach the other display"


async def test_other_displays_work_and_a_closing_waits_for_the_check(rig, hass, shop):
    chain = await rig.start("dk", "dk", warm_up=10)
    await shop.set_hours()
    await begin_with_writes(rig, b"001MINW")
    await rig.play("volume_set", 2, volume_level=0.07)
    assert (await check(rig, 2))["reason"] == "check_busy"
    acted = async_capture_events(hass, "gpo_display_opening_hours")
    await shop.say("off", 5)
    assert (chain[2].registers["VOL"], chain[2].on) == (b"007", False)
    assert [event.data["device_id"] for event in acted] == [rig.device_id(2)]
    await asyncio.sleep(200)
    assert not chain[1].on


@pytest.mark.parametrize("frame", [b"DIMW", b"PWRWOFF"])
@pytest.mark.parametrize("ending", ["dialog closed", "line unloaded"])
async def test_an_interrupted_check_restores(rig, hass, frame, ending):
    chain = await rig.start("dk", "dk")
    before = dict(chain[1].registers)
    flow = await begin_with_writes(rig, frame)
    if ending == "dialog closed":
        hass.config_entries.subentries.async_abort(flow["flow_id"])
    else:
        await hass.config_entries.async_unload(rig.entry.entry_id)
    await asyncio.sleep(120)
    assert (chain[1].registers, rig.notifications()) == (before, [])


async def test_what_could_not_be_put_back_is_told(rig, hass):
    await rig.start("dk", "dk")
    flow = await begin_with_writes(rig, b"MINW")
    rig.bridge.power_off()
    await asyncio.sleep(120)
    assert (await rig.submit(flow))["reason"] == "check_failed"
    (notice,) = rig.notifications()
    assert notice["message"].endswith("set these values: Source hdmi1.")


async def test_displays_that_cannot_be_checked(rig, hass):
    chain = await rig.start("dk", "dk", "dk")
    await rig.play("turn_off", 1)
    await asyncio.sleep(30)
    assert "in standby" in (await check(rig, 1))["description_placeholders"]["findings"]
    chain[2].behaviour.dead = True
    assert "no answer" in (await check(rig, 2))["description_placeholders"]["cause"]
    dr.async_get(hass).async_update_device(
        rig.device_id(3), disabled_by=dr.DeviceEntryDisabler.USER
    )
    await asyncio.sleep(1)
    assert (await check(rig, 3))["reason"] == "display_disabled"
    await hass.config_entries.async_unload(rig.entry.entry_id)
    assert (await check(rig, 1))["reason"] == "line_not_loaded"

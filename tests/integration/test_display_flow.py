import asyncio

import pytest
from homeassistant.helpers import device_registry as dr

from custom_components.gpo_display.sicp.emulator import EmulatedDisplay, Fault, Manner
from tests.virtual_time import now, until
from tests.wires import sent, writes


def stored(rig, set_id=1):
    return dict(rig.entry.subentries[f"display{set_id}"].data)


async def test_a_loaded_line_is_rescanned_while_it_keeps_working(rig, hass):
    chain = await rig.start("dk")
    history = rig.history("media_player.display_1")
    flow = await rig.submit(await rig.add_display_flow(), {})
    assert flow["errors"] == {"base": "nothing_new"}
    flow = await rig.submit(flow, {"set_ids": "1"})
    assert flow["errors"] == {"set_ids": "set_id_in_use"}

    chain.displays += [EmulatedDisplay(40, "dn"), EmulatedDisplay(77, "ts21")]
    scanning = asyncio.create_task(rig.submit(flow, {}))
    await asyncio.sleep(3)
    await rig.play("volume_set", volume_level=0.1)
    chain[1].registers["PWR"] = b"DPM"
    await until(lambda: rig.power() == "idle", within=6)
    assert not scanning.done()
    second = await rig.submit(await rig.add_display_flow(), {"set_ids": "40"})
    assert (await rig.submit(await scanning))["type"] == "create_entry"
    assert (await rig.submit(second))["reason"] == "already_configured"
    await asyncio.sleep(2)
    assert rig.power(40) == rig.power(77) == "on"
    assert rig.state("select.display_40_on_timer_repeat") == "off"
    assert (history, rig.bridge.connections) == (["idle"], 1)


async def test_a_line_too_busy_for_a_flow_says_so(rig, hass, monkeypatch):
    await rig.start("dk")
    monkeypatch.setattr("custom_components.gpo_display.sicp.line.queue.QUEUE_LIMIT", 0)
    flow = await rig.submit(await rig.add_display_flow(), {"set_ids": "2"})
    assert flow["errors"] == {"base": "queue_full"}
    flow = await rig.submit(await rig.entry.start_reconfigure_flow(hass), "network")
    assert (await rig.submit(flow, {"host": rig.target}))["errors"] == {"base": "queue_full"}


async def test_removing_a_display(rig, hass, hass_storage):
    chain = await rig.start("dk", "dk", options={"keep_clocks": True})
    await rig.play("turn_off", 1)
    await asyncio.sleep(10)
    hass.config_entries.async_remove_subentry(rig.entry, "display2")
    await asyncio.sleep(1)
    assert rig.state("switch.display_line_all_displays") == "off"
    chain.requests.clear()
    await asyncio.sleep(70)
    assert hass.states.get("media_player.display_2") is None
    assert not [request for request in chain.requests if request.startswith(b"002")]
    key = f"gpo_display.{rig.entry.entry_id}"
    assert list(hass_storage[key]["data"]) == ["display1"]
    await hass.config_entries.async_remove(rig.entry.entry_id)
    await asyncio.sleep(20)
    assert key not in hass_storage
    assert not rig.bridge.taken


async def test_details(rig, hass):
    chain = await rig.wire("dn", "dk")
    await rig.load({1: "mk", 2: "dk"})
    chain[1].set_id = 9
    flow = await rig.reconfigure_display("details")
    flow = await rig.submit(flow, {"name": " ", "set_id": 2})
    assert flow["errors"] == {"name": "invalid_name", "set_id": "set_id_in_use"}
    await rig.submit(flow, {"name": "Lobby", "family": "dn", "set_id": 9})
    await asyncio.sleep(10)
    assert rig.power(1) == "on"
    assert rig.entity_id("switch", "on_timer") is None
    assert rig.state(rig.entity_id("select", "on_timer_repeat")) == "off"
    device = dr.async_get(hass).async_get(rig.device_id(1))
    assert (device.name, device.model) == ("Lobby", "DN")
    assert writes(chain) == []


@pytest.mark.parametrize("manner", Manner)
@pytest.mark.parametrize("family", ["mk", "dk", "dn", "ts21", "generic", "mk_diamond"])
async def test_auto_has_basic_entities_until_first_seen_on(rig, family, manner):
    standby = Manner.SILENT if family == "mk_diamond" else Manner.ANSWERS
    chain = await rig.wire(family, warm_up=25, changing=manner, standby=standby)
    chain[1].registers["PWR"] = b"OFF"
    await rig.load({1: "auto"}, settle=100)
    assert {entity_id for entity_id in rig.entity_ids() if "display_1" in entity_id} == {
        "media_player.display_1", "remote.display_1_remote", "select.display_1_source",
        "sensor.display_1_status", "button.display_1_identify",
        "sensor.display_1_hours_on", "sensor.display_1_downtime",
        "binary_sensor.display_1_settings_changed", "switch.display_1_out_of_service",
    }  # fmt: skip
    chain[1].switch(True, now())
    await asyncio.sleep(120)
    assert stored(rig)["family"] == family
    assert family == "mk_diamond" or rig.state("sensor.display_1_temperature") == "41"
    assert writes(chain) == []


async def test_generic_has_whichever_reads_answer_and_remembers_them(rig):
    chain = await rig.start("generic", settle=120)
    before = rig.entity_ids()
    assert rig.state("number.display_1_brightness") == "80"
    assert rig.entity_id("sensor", "illuminance") is None
    chain[1].switch(False, now())
    await rig.reload()
    assert rig.entity_ids() == before


async def test_sources_are_named_hidden_and_added(rig):
    chain = await rig.wire("generic")
    await rig.load({1: "dk"})
    flow = await rig.submit(await rig.reconfigure_display("sources"), {"added_sources": "HDMI"})
    assert flow["errors"] == {"added_sources": "invalid_source_code"}
    hidden = ["hdmi2", "hdmi3", "displayport1", "displayport2"]
    flow = await rig.submit(flow, {"hidden_sources": hidden, "added_sources": "hdm; -DP, HD1"})
    flow = await rig.submit(flow, {"hdmi1": "HDMI 2", "HDM": "a\nb", "-DP": "PC", "hdmi3": "pc"})
    assert flow["errors"] == {
        "hdmi1": "name_in_use", "HDM": "invalid_name", "-DP": "name_in_use", "hdmi3": "name_in_use",
    }  # fmt: skip
    await rig.submit(flow, {"hdmi1": " Signage player ", "-DP": "Laptop", "hdmi2": ""})
    await asyncio.sleep(1)
    assert rig.player()["source_list"] == ["Signage player", "HDM", "Laptop"]
    assert rig.state("select.display_1_source") == "Signage player"

    await rig.call("select.select_option", "select.display_1_source", option="Laptop")
    for source in ("HDM", "signage player", "hdmi1", "hdmi2"):
        chain[1].registers["MIN"] = b"OPS"  # The source that is showing is not written again.
        await rig.play("select_source", source=source)
    assert [write[7:10] for write in writes(chain)] == [b"-DP", b"HDM", b"HD1", b"HD1", b"HD2"]
    flow = await rig.reconfigure_display("sources")
    suggested = [key.description["suggested_value"] for key in flow["data_schema"].schema]
    assert suggested == [hidden, "HDM, -DP"]


async def test_mk_diamond_has_a_source_once_a_code_is_added(rig):
    await rig.start("mk_diamond")
    flow = await rig.submit(await rig.reconfigure_display("sources"), {})
    assert flow["reason"] == "sources_changed"
    assert rig.entity_id("select", "source") is None
    await rig.submit(
        await rig.submit(await rig.reconfigure_display("sources"), {"added_sources": "HD1"})
    )
    await asyncio.sleep(1)
    assert rig.state("select.display_1_source") == "unknown"


async def change_set_id(rig, new):
    flow = await rig.submit(await rig.reconfigure_display("change_set_id"), {"new_set_id": new})
    assert flow["step_id"] == "confirm_set_id"
    assert writes(rig.chain) == []
    return await rig.submit(flow)


@pytest.mark.parametrize("lost_replies", [0, 3])
async def test_changing_a_set_id_keeps_entity_ids(rig, lost_replies):
    chain = await rig.start("dk")
    before = rig.entity_ids()
    chain.inject(Fault.DROP_REPLY, b"SIDW", lost_replies)
    assert (await change_set_id(rig, 42))["reason"] == "set_id_changed"
    assert set(writes(chain)) == {b"FFFSIDW0420"}
    await rig.reload()
    await rig.play("volume_set", volume_level=0.1)
    assert writes(chain)[-1] == b"042VOLW0100"
    assert rig.entity_ids() == before


@pytest.mark.parametrize(
    ("other", "delay"),
    [((100, "dn"), 0), ((50, "mk_diamond"), 0), ((1, "mk"), 0), ((100, "ts21"), 0.6)],
    ids=["deaf to FFF", "only refuses", "same set ID", "late"],
)
async def test_a_set_id_is_not_changed_unless_the_display_is_alone(rig, other, delay):
    chain = await rig.start("dk")
    chain.displays.append(EmulatedDisplay(*other))
    chain.displays[-1].behaviour.reply_delay = delay
    assert (await change_set_id(rig, 42))["reason"] == "not_alone"
    assert writes(chain) == []
    assert stored(rig)["set_id"] == 1


async def test_set_id_errors(rig, hass):
    chain = await rig.start("dk", "dn")
    assert (
        "change_set_id"
        not in (await rig.entry.start_subentry_reconfigure_flow(hass, "display2"))["menu_options"]
    )
    flow = await rig.submit(await rig.reconfigure_display("change_set_id"), {"new_set_id": 2})
    assert flow["errors"] == {"new_set_id": "set_id_in_use"}
    chain.displays.clear()
    assert (await change_set_id(rig, 42))["reason"] == "set_id_failed"
    await hass.config_entries.async_unload(rig.entry.entry_id)
    assert (await change_set_id(rig, 42))["reason"] == "line_not_loaded"


async def test_closing_the_dialog_during_the_write_still_stores_the_set_id(rig, hass):
    chain = await rig.start("mk", reply_delay=0.3)
    flow = await rig.submit(await rig.reconfigure_display("change_set_id"), {"new_set_id": 5})
    await hass.config_entries.subentries.async_configure(flow["flow_id"], {})
    await until(lambda: sent(chain, b"SIDW"), within=40)
    hass.config_entries.subentries.async_abort(flow["flow_id"])
    await asyncio.sleep(2)
    assert stored(rig)["set_id"] == chain.displays[0].set_id == 5

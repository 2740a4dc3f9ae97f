import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gpo_display.sicp.emulator import EmulatedDisplay
from tests.wires import writes

from .test_config_flow import finish, to_displays_step


def names(hass, entry):
    return sorted(
        d.name for d in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    )


async def test_a_second_line_gets_names_of_its_own(rig, hass):
    await rig.start("dk")
    first = rig.entry
    chain = await rig.wire("dk")
    await finish(rig, await to_displays_step(rig), set_ids="1")
    chain.displays.append(EmulatedDisplay(2, "dn"))
    await rig.submit(await rig.submit(await rig.add_display_flow(), {"set_ids": "all"}))
    await rig.reload()
    assert names(hass, first) == ["Display 1", "Display line"]
    assert names(hass, rig.entry) == ["Display line 2", "Line 2 display 1", "Line 2 display 2"]


async def test_there_is_one_name(rig, hass):
    await rig.start("dk")
    devices, subentry = dr.async_get(hass), rig.entry.subentries["display1"]

    async def shown():
        await asyncio.sleep(1)
        device = devices.async_get(rig.device_id(1))
        return {subentry.title, device.name_by_user or device.name, rig.player()["friendly_name"]}

    devices.async_update_device(rig.device_id(1), name_by_user="Lobby")
    assert await shown() == {"Lobby"}
    await rig.submit(await rig.reconfigure_display("details"), {"name": "Bar"})
    assert await shown() == {"Bar"}
    await hass.config_entries.async_unload(rig.entry.entry_id)
    devices.async_update_device(rig.device_id(1), name_by_user="Hall")
    await rig.reload()
    assert await shown() == {"Hall"}


async def test_the_device_page_shows_the_set_id_and_the_address(rig, hass):
    await rig.start("dk", "dn")
    address, devices = f"127.0.0.1:{rig.bridge.port}", dr.async_get(hass)
    assert devices.async_get(rig.device_id(2)).model_id == f"set ID 2 on {address}"
    assert devices.async_get(rig.entry.runtime_data.devices.device_id).model_id == address


async def test_the_list_of_a_scan_is_a_choice(rig):
    await rig.wire("dk", "dk")
    flow = await rig.submit(await to_displays_step(rig), {"set_ids": "1-3"})
    assert flow["data_schema"]({}) == {"displays": ["1", "2"]}
    assert (await rig.submit(flow, {"displays": []}))["errors"] == {"base": "none_chosen"}
    entry = (await rig.submit(flow, {"displays": ["2", "3"]}))["result"]
    assert [subentry.title for subentry in entry.subentries.values()] == ["Display 2", "Display 3"]


async def test_an_address_pasted_from_the_modules_web_page(rig):
    await rig.wire("dk")
    answers = {"host": "http://127.0.0.1/index.html", "port": rig.bridge.port}
    assert (await rig.submit(await rig.new_flow("network"), answers))["step_id"] == "displays"


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("set_schedule", {"on_time": "7am"}, 'Display 1: TS 21" displays have no On time. If the'),
        ("set_schedule", {"on_time": 1080}, r"Set schedule: On time must .* Did you mean 18:00\?"),
        ("set_schedule", {"repeat": "weekday"}, r"Repeat must .* Did you mean mon_fri\?"),
        ("apply_settings", {"settings": {"brightnes": 1}}, r"Did you mean brightness\?"),
        ("apply_settings", {"settings": {"volume": 0.5}}, r"Volume must .* Did you mean 50\?"),
        (
            "apply_settings",
            {"settings": {"brightness": "5 %"}},
            "no answer about Brightness. Check",
        ),
        ("send_command", {"code": "TPS", "mode": "reed"}, r"Mode must .* Did you mean read\?"),
    ],
)
async def test_errors_speak_as_the_ui_does(rig, action, data, message):
    await rig.start("ts21", ignores={"DIMW"})
    with pytest.raises(HomeAssistantError, match=message):
        await rig.act(action, 1, **data)


async def test_an_error_names_the_neighbour_that_is_in_the_way(rig):
    await rig.start("ts21", "dk", blocks_in_standby=True)
    await rig.play("turn_off", 1)
    await asyncio.sleep(30)
    with pytest.raises(HomeAssistantError, match="Display 2: it cannot be reached while Display 1"):
        await rig.play("turn_on", 2)


@pytest.mark.parametrize(("repeat", "told"), [("weekdays", True), ("once", True), ("daily", False)])
async def test_a_schedule_that_will_run_daily_is_told_at_once(rig, hass, repeat, told):
    await rig.start("mk", "dn", "dk")
    hass.config_entries.async_update_subentry(
        rig.entry, rig.entry.subentries["display3"], title="[x](y)"
    )
    await rig.act("set_schedule", 1, 2, 3, on_time="7 am", repeat=repeat)
    notices = rig.notifications()
    assert [
        r"on: Display 1, \[x\]\(y\)." in n["message"] and "opening hours" in n["message"]
        for n in notices
    ] == [True] * told


async def test_a_source_code_that_spells_vga_stays_a_code(rig):
    chain = await rig.start("ts21", refuses={"MINWVGA"})
    await rig.play("select_source", source="vga")
    await rig.submit(
        await rig.submit(await rig.reconfigure_display("sources"), {"added_sources": "vga"})
    )
    with pytest.raises(HomeAssistantError, match="refused Source"):
        await rig.play("select_source", source="VGA")
    assert writes(chain) == [b"001MINW-PC0", b"001MINWVGA0"]


@pytest.mark.parametrize("field", ["port_name", "port_udev_id"])
async def test_a_line_through_an_esphome_proxy_is_named_after_its_device(rig, hass, field):
    proxy = MockConfigEntry(domain="esphome", title="Foyer proxy")
    proxy.add_to_hass(hass)
    rig.target = f"esphome-hass://esphome/{proxy.entry_id}?{field}=RS-232"
    await rig.load({1: "dk"}, title="esphome", settle=0)
    assert rig.entry.title == "Foyer proxy (RS-232)"
    place = dr.async_get(hass).async_get(rig.device_id(1)).model_id
    assert place == "set ID 1 on Foyer proxy (RS-232)"


async def test_messages_call_a_line_by_its_name(rig, hass, caplog):
    await rig.start("dk")
    line = rig.entry.runtime_data.devices.device_id
    dr.async_get(hass).async_update_device(line, name_by_user="East wing")
    rig.bridge.power_off()
    await asyncio.sleep(120)
    with pytest.raises(HomeAssistantError, match="cannot open East wing"):
        await rig.call("gpo_display.set_power", "all", power="off")
    (cause,) = hass.states.get("sensor.display_line_needs_attention").attributes["causes"]
    assert cause["hint"]["names"] == {"line": "East wing"}
    assert "The line East wing is unavailable" in caplog.text


async def test_a_cog_shows_all_displays_as_their_sensor(rig, hass, shop):
    await rig.start("dk")
    await shop.set_takeover()
    entry = hass.config_entries.async_entries("gpo_display")[-1]
    flow = await rig.reconfigure_flow(entry)
    (field,) = (key for key in flow["data_schema"].schema if key == "target")
    target = field.description["suggested_value"]
    assert target == {"entity_id": ["sensor.all_gpo_displays"]}
    flow = await rig.submit(flow, {"name": "Alarm", "target": target, "when": "switch.no_such"})
    assert "switch.no_such" in flow["description_placeholders"]["cause"]
    await rig.submit(flow, {"name": "Alarm", "target": target})
    assert entry.options["target"] == {"entity_id": "all"}

"""Set-up says what it found, and takes nothing for what it is not."""

import asyncio

import pytest
from homeassistant.components import persistent_notification
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.frontend import async_take_wishes
from custom_components.gpo_display.sicp.protocol import BadValueError
from custom_components.gpo_display.sicp.tasks import read_roster
from tests.wires import writes


def titles(entry):
    return sorted(subentry.title for subentry in entry.subentries.values())


async def move(rig, *families):
    await rig.wire(*families)
    flow = await rig.submit(await rig.reconfigure_flow(rig.entry), "network")
    return await rig.submit(flow, {"host": rig.bridge.host, "port": rig.bridge.port})


async def test_a_move_to_other_displays_asks_first(rig):
    await rig.start(*["dk"] * 6)
    before, flow = rig.target, await move(rig, "dn")
    assert (flow["step_id"], rig.entry.data["device"]) == ("confirm_move", before)
    assert flow["description_placeholders"] == {
        "answered": "1",
        "count": "6",
        "doubts": "- Display 1 is set up as DK / TS 4K, and answers as DN.\n"
        "- No answer from: Display 2, Display 3, Display 4, Display 5, Display 6.",
    }
    assert (await rig.submit(flow))["reason"] == "line_moved"
    assert rig.entry.data["device"] == rig.target


async def test_a_move_that_loses_its_connection_changes_nothing(rig):
    await rig.start("dk", "dk")
    before, chain = rig.target, await rig.wire("dk", "dk")
    chain.on_exchange = lambda request, _: request.startswith(b"002") and rig.bridge.power_off()
    flow = await rig.submit(await rig.reconfigure_flow(rig.entry), "network")
    flow = await rig.submit(flow, {"host": rig.bridge.host, "port": rig.bridge.port})
    assert (flow["reason"], rig.entry.data["device"]) == ("move_interrupted", before)


async def paste(rig, table):
    flow = await rig.submit(await rig.new_flow("many"), {"table": table})
    return await rig.submit(flow) if flow["type"] == "form" else flow


async def test_a_second_paste_finds_the_display_that_was_missed(rig, hass):
    chain = await rig.wire("dk", "dk")
    chain[2].behaviour.dead = True
    table = f"Address,Name\n{rig.bridge.host}:{rig.bridge.port},Door"
    await paste(rig, table)
    chain[2].behaviour.dead = False
    await paste(rig, table)
    (entry,) = hass.config_entries.async_entries("gpo_display")
    assert titles(entry) == ["Display 2", "Door"]
    assert (await paste(rig, table))["description_placeholders"] == {"known": "1", "notes": ""}


@pytest.mark.parametrize("count", [1, 2])
async def test_the_sheet_that_added_kiosks_also_names_them(rig, hass, count):
    addresses = []
    for _ in range(count):
        await rig.wire("mk")
        addresses.append(f"{rig.bridge.host}:{rig.bridge.port}")
    sheet = "No.,Address,Name,Area\n" + "".join(
        f"{7 + n},{a},Kiosk {n},Hall\n" for n, a in enumerate(addresses)
    )
    await paste(rig, sheet)
    flow = await rig.submit(
        await rig.new_flow("site_names"), {"table": sheet.replace("Kiosk", "Till")}
    )
    assert (await rig.submit(flow))["reason"] == "names_changed"
    await asyncio.sleep(1)
    assert [entry.title for entry in hass.config_entries.async_entries("gpo_display")] == [
        f"Till {n} · {address}" for n, address in enumerate(addresses)
    ]


async def test_an_address_alone_does_not_name_one_of_several_displays(rig):
    for prefix in ("other", "display"):
        await rig.wire("dk", "dk")
        await rig.load(prefix=prefix)
    table = f"Address,Name\n{rig.bridge.host}:{rig.bridge.port},Door"
    flow = await rig.submit(await rig.new_flow("site_names"), {"table": table})
    assert flow["errors"] == {"base": "roster_which_display"}


async def test_a_heading_that_we_do_not_know_is_refused_or_pointed_out(rig):
    await rig.start("dk")
    flow = await rig.new_flow("site_names")
    flow = await rig.submit(flow, {"table": "Set ID,Serial,Room\n1,SN123,Hall"})
    assert (flow["errors"], flow["description_placeholders"]["column"]) == (
        {"base": "roster_heading"},
        "Name",
    )
    flow = await rig.submit(flow, {"table": "Set ID,Nazwa\n1,Drzwi"})
    assert "headed Nazwa was taken for the names" in flow["description_placeholders"]["notes"]


@pytest.mark.parametrize("between", [",", ";", "\t"])
def test_a_quoted_cell_may_have_two_lines(between):
    table = 'Set ID,Name,Notes\n1,Door,"Left wall\r\n2 m up"\n2,"Main\nbar",\n3,Till,'
    entries = read_roster(table.replace(",", between)).entries
    assert [(one.row, one.set_id, one.name) for one in entries] == [
        (2, 1, "Door"),
        (4, 2, "Main bar"),
        (6, 3, "Till"),
    ]


def test_two_stray_quotes_swallow_no_row():
    with pytest.raises(BadValueError, match="row 1 has a quote"):
        read_roster('1,"Door\n2,Bar 55"\n3,Till')


async def test_what_a_check_left_goes_with_the_line(rig, hass):
    await rig.start("dk")
    persistent_notification.async_create(hass, "", "", "gpo_display_check_display1")
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert rig.notifications() == []


async def test_a_sensor_stands_for_all_displays_where_a_form_needs_a_target(rig, hass, shop):
    await rig.wire("dk")
    await rig.load(prefix="other")
    chains = [rig.chain, await rig.start("dk")]
    assert rig.state("sensor.all_gpo_displays") == "2"
    await rig.call("gpo_display.set_power", "sensor.all_gpo_displays", power="off")
    assert [writes(chain) for chain in chains] == [[b"001PWRWOFF0"]] * 2
    await shop.set_hours(entity_id="sensor.all_gpo_displays")
    assert all(chain[1].on for chain in chains)
    for entry in hass.config_entries.async_entries("gpo_display"):
        await hass.config_entries.async_remove(entry.entry_id)
    assert hass.states.async_all("sensor") == []


@pytest.mark.parametrize(("count", "options"), [(1, {"should_expose": False}), (2, None)])
async def test_all_displays_is_not_exposed_for_one_display(rig, hass, count, options):
    await rig.start(*["dk"] * count)
    switch = er.async_get(hass).async_get("switch.display_line_all_displays")
    assert switch.options.get("conversation") == options


async def test_the_dashboard_can_ask_for_the_form_of_opening_hours(rig, hass):
    await rig.start("dk")
    assert await async_setup_component(hass, "homeassistant", {})
    async_take_wishes(hass)
    handler, _ = hass.data["websocket_api"]["gpo_display/add_opening_hours"]
    connection = type(
        "Admin", (), {"user": type("User", (), {"is_admin": True}), "send_result": id}
    )
    handler(hass, connection, {"id": 1})
    start = hass.config_entries.flow.async_init
    steps = [(await start("gpo_display", context={"source": "user"}))["step_id"] for _ in range(2)]
    assert steps == ["opening_hours", "user"]

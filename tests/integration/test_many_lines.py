"""Many kiosks in one flow, one names table for them all, and the steps that follow set-up."""

import asyncio

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gpo_display.sicp.bridge import finding
from custom_components.gpo_display.sicp.emulator import EmulatedDisplay
from tests.virtual_time import now
from tests.wires import writes

from .rig import DOMAIN
from .test_commissioning import names_step, table_in


async def kiosk(rig, *families):
    await rig.wire(*families)
    return f"127.0.0.1:{rig.bridge.port}"


def site(hass):
    """Return the area of each display, by name."""
    areas = ar.async_get(hass).areas
    return {
        device.name: device.area_id and areas[device.area_id].name
        for entry in hass.config_entries.async_entries(DOMAIN)
        for device in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
        if device.config_subentry_id
    }


async def paste(rig, table, **more):
    return await rig.submit(await rig.new_flow("many"), {"table": table, **more})


async def test_a_table_of_kiosks_and_then_the_same_with_more(rig, hass):
    door, pair, gone = await kiosk(rig, "mk"), await kiosk(rig, "dk", "dn"), await kiosk(rig, "mk")
    rig.bridge.power_off()
    table = f"Kiosks\n{door},1,Door,Lobby\n{gone},1,*Gone*,Bar\n{pair},1,Left,Bar\n{pair},9,Ninth"
    flow = await paste(rig, table)
    shown = flow["description_placeholders"]
    assert (shown["new"], shown["known"], site(hass)) == ("2", "0", {})
    assert rf"Not added: \*Gone\*, set ID 1 on {gone}.** Cannot connect" in shown["notes"]
    assert f"Not added: Ninth, set ID 9 on {pair}.** The connection works" in shown["notes"]
    assert "Row 1 was ignored: Kiosks" in shown["notes"]
    flow = await rig.submit(flow)
    assert flow["step_id"] == "next_steps" and "Gone" in flow["description_placeholders"]["result"]
    assert site(hass) == {"Door": "Lobby", "Left": "Bar"}

    rig.bridge.power_on()
    table = table.replace("9,Ninth", "2,Right,Lobby").replace("Door", "Renamed")
    flow = await paste(rig, table)
    assert (flow["description_placeholders"]["new"], flow["description_placeholders"]["known"]) == (
        "2",
        "2",
    )
    await rig.submit(flow)
    await asyncio.sleep(10)
    assert site(hass) == {"Door": "Lobby", "Left": "Bar", "Right": "Lobby", "*Gone*": "Bar"}
    assert [state.state for state in hass.states.async_all("media_player")] == ["on"] * 4
    assert (await paste(rig, table))["reason"] == "nothing_new"
    assert writes(rig.chain) == []


async def test_ticked_modules_are_searched_and_then_named(rig, hass):
    await rig.wire("dk")
    rig.chain.displays[0] = EmulatedDisplay(37, "mk")
    await rig.answer_segcp()
    flow = await rig.new_flow("many")
    (offered,) = flow["data_schema"].schema["modules"].config["options"]
    flow = await rig.submit(await rig.submit(flow, {"modules": [offered["value"]]}))
    (entry,) = hass.config_entries.async_entries(DOMAIN)
    assert (entry.unique_id, site(hass)) == ("00:08:dc:12:34:56", {"Display 37": None})
    flow = await rig.submit(await rig.submit(flow, "names"), {"table": "37,Door,Lobby"})
    flow = await rig.submit(flow)
    assert flow["description_placeholders"] == {"result": "Displays changed: 1."}
    assert (await rig.submit(flow, "dashboard"))["reason"] == "all_set"
    assert "modules" not in (await rig.new_flow("many"))["data_schema"].schema


async def test_lines_are_searched_side_by_side(rig, hass):
    table = "\n".join([f"{await kiosk(rig, 'mk')},,Kiosk {n},Hall" for n in range(12)])
    began = now()
    flow = await paste(rig, table + f"\n{await kiosk(rig, 'dk', 'dk')},,Pair,Bar")
    assert now() - began < 30
    await rig.submit(flow)
    assert site(hass) == {f"Kiosk {n}": "Hall" for n in range(12)} | {
        "Line 13 display 1": "Bar",
        "Line 13 display 2": "Bar",
    }


async def test_one_module_under_two_names_is_one_line(rig, hass):
    address = await kiosk(rig, "dk", "dk")
    flow = await paste(rig, f"{address},1,Door\nlocalhost:{rig.bridge.port},2,door")
    assert "More than one display is called door" in flow["description_placeholders"]["notes"]
    await rig.submit(flow)
    assert (len(hass.config_entries.async_entries(DOMAIN)), len(site(hass))) == (1, 2)


async def test_a_module_that_is_set_up_at_another_address_is_not_added_again(rig, hass):
    address = await kiosk(rig, "dk")
    await rig.answer_segcp()
    data = {"device": "socket://127.0.0.2:9"}
    MockConfigEntry(
        domain=DOMAIN, title="Old", data=data, unique_id="00:08:dc:12:34:56"
    ).add_to_hass(hass)
    flow = await paste(rig, address)
    assert "at another address, as Old" in flow["description_placeholders"]["notes"]


async def test_a_line_on_which_nothing_answers_is_named(rig):
    address = await kiosk(rig, "dk")
    flow = await paste(rig, f"{address},2")
    assert flow["reason"] == "nothing_new"
    assert "nothing answered" in flow["description_placeholders"]["notes"]


@pytest.mark.parametrize(
    ("table", "error"),
    [
        (" ", "no_lines_given"),
        ("127.0.0.1,1,A\nno host,1,B", "roster_address"),
        ("127.0.0.1,1,A\n127.0.0.1:5000,1,B", "roster_twice"),
        ("127.0.0.1,Door", "roster_set_id"),
        pytest.param("x" * 10_000_000, "roster_size", id="10 MB"),
    ],
)
async def test_a_bad_table_is_refused_before_anything_is_asked(rig, table, error):
    flow = await paste(rig, table)
    assert flow["errors"] == {"base": error}
    assert table_in(flow) == ("" if error == "roster_size" else table)


async def test_one_names_table_for_all_lines(rig, hass):
    first, second = await kiosk(rig, "mk"), await kiosk(rig, "mk")
    await rig.submit(await paste(rig, f"{first},1\n{second},1"))
    flow = await rig.new_flow("site_names")
    assert table_in(flow).splitlines() == [
        "Address\tSet ID\tName\tArea",
        f"{first}\t1\tDisplay 1\t",
        f"{second}\t1\tLine 2 display 1\t",
    ]
    flow = await rig.submit(flow, {"table": "127.0.0.2,1,Door"})
    assert flow["errors"] == {"base": "roster_elsewhere"}
    flow = await rig.submit(flow, {"table": f"socket://{second},1,Door,Lobby"})
    assert flow["description_placeholders"]["changes"].startswith(f"| 1 on {second} |")
    await rig.submit(flow)
    await asyncio.sleep(1)
    assert site(hass) == {"Display 1": None, "Door": "Lobby"}


async def test_odd_names_come_back_as_they_were_and_repeats_are_pointed_out(rig, hass):
    await rig.start("dk", "dk", "dk")
    for set_id, name in ((1, "A very long  name " * 4 + "!"), (2, "=SUM(A1)")):
        dr.async_get(hass).async_update_device(rig.device_id(set_id), name_by_user=name)
    await asyncio.sleep(1)
    flow = await names_step(rig)
    table = table_in(flow).replace("Display 3", "=sum(a1)").replace("Area", "Area\tSerial")
    flow = await rig.submit(flow, {"table": table.rstrip("\n") + "\tX9"})
    assert len(flow["description_placeholders"]["changes"].splitlines()) == 1
    assert flow["description_placeholders"]["notes"].splitlines() == [
        "- Column 4 was ignored: Serial",
        r"- More than one display is called =sum\(a1\). "
        "Lists and voice commands cannot tell them apart.",
    ]


async def test_a_new_line_leads_on_to_opening_hours(rig, hass):
    flow = await rig.submit(await rig.new_flow("network"), {"host": await kiosk(rig, "dk")})
    made = await rig.submit(await rig.submit(flow, {"set_ids": "1"}))
    flow = await hass.config_entries.flow.async_configure(made["next_flow"][1])
    hass.states.async_set("input_boolean.open", "on")
    flow = await rig.submit(flow, "opening_hours")
    made = await rig.submit(flow, {"name": "Shop", "hours": "input_boolean.open"})
    assert (made["title"], "next_flow" in made) == ("Shop", False)


async def test_one_tick_stands_for_every_module(rig, hass, monkeypatch):
    port = 0
    for host in ("127.0.0.1", "127.0.0.2"):
        await rig.wire("mk", host=host)
        rig.bridge.settings.mac = f"00:08:dc:00:00:0{host[-1]}"
        port = await rig.bridge.segcp.start(port)
    monkeypatch.setattr(finding, "SEGCP_PORT", port)
    await rig.submit(await rig.submit(await rig.new_flow("many"), {"modules": ["all"]}))
    assert sorted(site(hass)) == ["Display 1", "Line 2 display 1"]


async def test_modules_that_claim_one_mac_do_not_replace_each_other(rig, hass, monkeypatch):
    port, table = 0, ""
    for host in ("127.0.0.1", "127.0.0.2"):
        await rig.wire("mk", host=host)
        port, table = await rig.bridge.segcp.start(port), f"{table}{rig.target},1\n"
    monkeypatch.setattr(finding, "SEGCP_PORT", port)
    await rig.submit(await paste(rig, table))
    assert len(site(hass)) == 2

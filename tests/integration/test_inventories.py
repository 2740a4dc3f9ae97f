"""Tables from other programs, and the sheet that adds kiosks used again to name them."""

import pytest

from custom_components.gpo_display.sicp.emulator import EmulatedDisplay

from .rig import DOMAIN
from .test_many_lines import kiosk, paste, site

SHEETS = {
    "ID,Display,Status,IP Address\n4,Foyer,1,{address}": (None, "Nothing answered at ID 4"),
    "id,name,ip,model,location\nP_0001,Foyer,{address},Model 1,Hall": ("Hall", "Column 1"),
    "device_name,ip_address,port,category\nFoyer,127.0.0.1,{port},Screen": (None, "category"),
    "Name;IP;Port;Kind\nFoyer;127.0.0.1;{port}.0;Screen": (None, "Kind"),
    "ID,Name,IP,Port\n4711,Foyer,{address},Gi1/0/5": (None, "Port"),
}


async def name_with(rig, flow, sheet):
    return await rig.submit(await rig.submit(flow, "names"), {"table": sheet})


@pytest.mark.parametrize("sheet", SHEETS)
async def test_an_inventory_gives_its_kiosk_and_then_names_it(rig, hass, sheet):
    area, note = SHEETS[sheet]
    sheet = sheet.format(address=await kiosk(rig, "mk"), port=rig.bridge.port)
    flow = await paste(rig, sheet)
    assert note in flow["description_placeholders"]["notes"]
    flow = await rig.submit(flow)
    assert site(hass) == {"Foyer": area}
    await rig.submit(await name_with(rig, flow, sheet.replace("Foyer", "Door")))
    assert site(hass) == {"Door": area}
    assert (await paste(rig, sheet))["description_placeholders"]["known"] == "1"


async def test_an_id_that_answers_is_a_set_id(rig, hass):
    address = await kiosk(rig, "mk")
    rig.chain.displays.append(EmulatedDisplay(4, "mk"))
    flow = await paste(rig, f"ID,Name,IP\n4,Foyer,{address}")
    assert (flow["description_placeholders"]["new"], flow["description_placeholders"]["notes"]) == (
        "1",
        "",
    )


async def test_a_column_headed_set_id_is_never_searched_past(rig):
    flow = await paste(rig, f"Set ID,Name,IP\n4,Foyer,{await kiosk(rig, 'mk')}")
    assert flow["reason"] == "nothing_new"


async def test_an_address_where_nothing_answers_at_all_is_told_with_its_id(rig):
    address = await kiosk(rig, "mk")
    rig.chain[1].behaviour.dead = True
    flow = await paste(rig, f"ID,Name,IP\n4,Foyer,{address}")
    assert "Not added: Foyer, set ID 4" in flow["description_placeholders"]["notes"]


@pytest.mark.parametrize("cells", ["127.0.0.1,70000", "127.0.0.1:5000,5001"])
async def test_a_port_that_is_wrong_or_given_twice_is_refused(rig, cells):
    flow = await paste(rig, f"Name,IP,Port\nFoyer,{cells}")
    assert flow["errors"] == {"base": "roster_port"}


async def test_the_names_step_takes_the_sheet_with_kiosks_that_were_not_added(rig, hass):
    door, bar = await kiosk(rig, "mk"), await kiosk(rig, "mk")
    gone = [f"{door},{n},Gone {n}" for n in range(2, 7)]
    gone.append(f"{await kiosk(rig, 'mk')},1,Unplugged")
    rig.bridge.power_off()
    sheet = "\n".join([*gone, f"{door},1,Door", f"{bar},1,Bar", f"{bar},2,Dead"])
    flow = await rig.submit(await paste(rig, sheet))
    flow = await name_with(rig, flow, sheet.replace("Door", "Gate"))
    notes = flow["description_placeholders"]["notes"]
    assert notes.count("Left out: Row") == 5 and "left out: 2." in notes
    await rig.submit(flow)
    assert site(hass) == {"Gate": None, "Bar": None}


async def test_one_lines_names_take_no_row_of_another_kiosk(rig, hass):
    door, bar = await kiosk(rig, "mk"), await kiosk(rig, "mk")
    await rig.submit(await paste(rig, f"{door},1,Door\n{bar},1,Bar"))
    first = hass.config_entries.async_entries(DOMAIN)[0]
    sheet = f"Set ID,Name,Address\n1,Till,{bar}"
    flow = await name_with(rig, await rig.reconfigure_flow(first), sheet)
    assert flow["errors"] == {"base": "roster_elsewhere"}
    flow = await rig.submit(flow, {"table": f"{sheet}\n1,Gate,{door}\n1,Twin,{door}"})
    assert flow["errors"] == {"base": "roster_twice"}
    await rig.submit(await rig.submit(flow, {"table": f"{sheet}\n1,Gate,{door}"}))
    assert site(hass) == {"Gate": None, "Bar": None}

"""Identify, names from a spreadsheet, copying, saving, staggered power-on and locks."""

import asyncio
from itertools import pairwise

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import area_registry as ar

from custom_components.gpo_display.sicp.emulator import EmulatedDisplay, Manner
from tests.virtual_time import now, until
from tests.wires import sent, writes

ALL = "switch.display_line_all_displays"


@pytest.mark.parametrize("on", [True, False])
async def test_identify_leaves_the_display_as_it_was(rig, on):
    chain = await rig.start("dk", "dk", warm_up=10)
    chain[1].switch(on, now())
    await asyncio.sleep(10)
    before = dict(chain[1].registers)
    await rig.call("button.press", "button.display_1_identify")
    assert (chain[1].keys, chain[1].registers, chain[2].keys) == (["MEN", "EXI"], before, [])


async def names_step(rig):
    return await rig.submit(await rig.entry.start_reconfigure_flow(rig.hass), "names")


def table_in(flow):
    return next(iter(flow["data_schema"].schema)).description["suggested_value"]


async def test_names_and_areas_from_a_spreadsheet(rig, hass):
    chain = await rig.start("dk", "dn", "mk")
    ar.async_get(hass).async_create("Lobby")
    flow = await names_step(rig)
    today = table_in(flow)
    assert today == "Set ID\tName\tArea\n1\tDisplay 1\t\n2\tDisplay 2\t\n3\tDisplay 3\t\n"
    flow = await rig.submit(flow, {"table": '001;"Door; left";lobby\n2;*Menu*;Bar\n9;Gone;Bar'})
    assert (flow["errors"], flow["description_placeholders"]) == (
        {"base": "roster_unknown"},
        {"row": "3", "set_id": "9"},
    )
    flow = await rig.submit(flow, {"table": table_in(flow).replace("9;Gone", "3;")})
    assert flow["description_placeholders"]["changes"].splitlines() == [
        "| 1 | Display 1 → **Door; left** | no area → **Lobby** |",
        r"| 2 | Display 2 → **\*Menu\*** | no area → **Bar (new)** |",
        "| 3 | Display 3 | no area → **Bar (new)** |",
    ]
    assert (table_in(await names_step(rig)), len(ar.async_get(hass).areas)) == (today, 1)
    assert (await rig.submit(flow))["reason"] == "names_changed"
    await asyncio.sleep(1)
    flow = await names_step(rig)
    assert table_in(flow).splitlines()[1:] == [
        "1\tDoor; left\tLobby",
        "2\t*Menu*\tBar",
        "3\tDisplay 3\tBar",
    ]
    assert (await rig.submit(flow, {"table": table_in(flow)}))["reason"] == "names_unchanged"
    assert (rig.player(2)["friendly_name"], writes(chain), rig.bridge.connections) == (
        "*Menu*",
        [],
        1,
    )


async def test_copy_from_a_display(rig):
    chain = await rig.start("dk", "dk", "dn")
    await rig.call("gpo_display.set_video_wall", displays=[rig.device_id(1)], columns=1)
    chain[1].registers.update(DIM=b"033", MIN=b"HD2")
    chain.requests.clear()
    await rig.act("apply_settings", 1, 2, 3, copy_from=rig.device_id(1))
    assert [(d.registers["DIM"], d.registers["MIN"]) for d in chain.displays] == [
        (b"033", b"HD2")
    ] * 3
    assert not [
        write
        for write in writes(chain)
        if write.startswith(b"001") or write[3:6] in (b"SDS", b"VDW")
    ]
    for data in ({}, {"copy_from": rig.device_id(1), "settings": {"volume": 1}}):
        with pytest.raises(ServiceValidationError, match="either a display to copy from"):
            await rig.act("apply_settings", 2, **data)


async def test_a_swapped_screen_is_as_before_in_one_action(rig):
    chain = await rig.start("dk", "dk")
    await rig.call(
        "gpo_display.set_video_wall", displays=[rig.device_id(1), rig.device_id(2)], columns=2
    )
    await rig.act(
        "apply_settings", 2, settings={"brightness": 33, "on_time": "7am", "keypad_lock": True}
    )
    await rig.act("save_settings", 1, 2)
    chain.requests.clear()
    assert [d["differences"] for d in (await rig.act("restore_settings", 1, 2))["displays"]] == [
        {},
        {},
    ]
    assert writes(chain) == []
    await asyncio.sleep(60)
    await rig.reload()
    before, chain.displays[1] = chain[2].registers, EmulatedDisplay(2, "dk")
    (report,) = (await rig.act("restore_settings", 2, dry_run=True))["displays"]
    assert report["differences"] == {
        "brightness": {"from": 80, "to": 33},
        "on_time": {"from": "08:00:00", "to": "07:00:00"},
        "video_wall": {"from": False, "to": True},
    }
    assert (report["unreadable"], writes(chain)) == (
        ["wall_columns", "wall_rows", "wall_position", "keypad_lock"],
        [],
    )
    await rig.act("restore_settings", 2)
    assert (chain[2].registers, len(writes(chain))) == (before, 7)


async def test_a_display_that_cannot_be_read_keeps_its_copy_and_is_reported(
    rig, hass, hass_storage
):
    chain = await rig.start("dk", "dk", "dk", "mk_diamond")
    with pytest.raises(ServiceValidationError, match="Display 1: no settings have been saved"):
        await rig.call("gpo_display.restore_settings", "media_player.display_1")
    await rig.act("save_settings", 1, 2, 3, 4)
    for display in chain.displays:
        display.registers.update(DIM=b"001", VOL=b"002")
    chain[1].switch(False, now())
    chain[2].behaviour.dead = True
    chain[3].behaviour.refuses = {"DISR"}
    off, dead, *_ = (await rig.act("save_settings", 1, 2, 3))["displays"]
    assert "standby" in off["error"] and "no answer" in dead["error"] and dead["saved_at"]
    with pytest.raises(HomeAssistantError, match="2 displays failed"):
        await rig.call("gpo_display.save_settings", "all")
    key = f"gpo_display.{rig.entry.entry_id}.settings"
    saved = [copy["export"]["settings"] for copy in hass_storage[key]["data"].values()]
    assert [(copy.get("brightness"), copy.get("volume")) for copy in saved] == [
        (80, 50),
        (80, 50),
        (80, 2),
        (None, None),
    ]
    assert (await rig.act("restore_settings", 4))["displays"][0]["differences"] == {}
    hass.config_entries.async_remove_subentry(rig.entry, "display1")
    await asyncio.sleep(1)
    assert "display1" not in hass_storage[key]["data"]
    await hass.config_entries.async_remove(rig.entry.entry_id)
    await asyncio.sleep(20)
    assert not [key for key in hass_storage if key.startswith("gpo_display")]


async def staggered(rig, count, **behaviour):
    """Start a line that is off, and return the list that collects the time of each power-on."""
    chain = await rig.start(
        *["ts21"] * count, options={"power_on_stagger": 2}, warm_up=5, **behaviour
    )
    await rig.call("switch.turn_off", ALL)
    await asyncio.sleep(30)
    times = []
    chain.on_exchange = lambda request, _: b"PWRW-ON" in request and times.append(now())
    return times


@pytest.mark.parametrize(
    "behaviour",
    [{}, {"acknowledges_power": False, "changing": Manner.SILENT}, {"standby": Manner.SILENT}],
)
@pytest.mark.parametrize("count", [5, 40])
async def test_no_two_power_ons_are_closer_than_the_stagger(rig, behaviour, count):
    times = await staggered(rig, count, **behaviour)
    raw = asyncio.create_task(rig.act("send_command", 2, code="PWR", mode="write", data="-ON"))
    await asyncio.gather(rig.call("switch.turn_on", ALL), rig.play("turn_on", 3))
    await asyncio.wait([raw])
    raw.exception()  # A display that does not acknowledge gives a raw write no reply.
    assert all(display.on for display in rig.chain.displays)
    assert min(later - earlier for earlier, later in pairwise(times)) >= 2
    assert not sent(rig.chain, b"000PWRW-ON")
    times.clear()
    await asyncio.sleep(60)
    await rig.call("switch.turn_on", ALL)
    assert times == []


async def test_the_line_works_during_a_stagger_and_a_turn_off_cancels(rig):
    await staggered(rig, 20)
    turning_on = asyncio.create_task(rig.call("switch.turn_on", ALL))
    await asyncio.sleep(9)
    await rig.play("volume_set", 1, volume_level=0.1)
    await rig.play("turn_off", 6)
    rig.chain[1].switch(False, now())
    await until(lambda: rig.power(1) == "off", within=6)
    assert not turning_on.done()
    await rig.call("switch.turn_off", ALL)
    await turning_on
    await asyncio.sleep(60)
    assert not any(display.on for display in rig.chain.displays)
    assert not sent(rig.chain, b"006PWRW-ON") + sent(rig.chain, b"012PWRW-ON")


async def test_locks(rig, hass, all_entities):
    chain = await rig.start("dk")
    await rig.call("switch.turn_on", "switch.display_1_remote_lock")
    await rig.call("switch.turn_off", "switch.display_1_keypad_lock")
    await rig.reload()
    assert writes(chain) == [b"001RMLW-ON0", b"001KPLWOFF0"]
    lock = hass.states.get("switch.display_1_remote_lock")
    assert (lock.state, lock.attributes["assumed_state"], sent(chain, b"RMLR")) == ("on", True, [])

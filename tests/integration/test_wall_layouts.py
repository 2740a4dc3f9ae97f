"""A wall's layout is kept: through changes, failures, other walls and deletions."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.devices.targets import devices_in
from custom_components.gpo_display.repairs import async_create_fix_flow
from custom_components.gpo_display.sicp.emulator import EmulatedDisplay
from tests.wires import writes

from .test_walls import build

STATUS, SWITCH = "sensor.lobby_wall_status", "switch.lobby_wall_video_wall"
FOUR = [f"display_{set_id}" for set_id in (1, 2, 3, 4)]


@pytest.fixture
async def chain(rig):
    chain = await rig.start(*["dk"] * 5)
    await build(rig, FOUR)
    return chain


def places(chain):
    """Return each display's position, or 0 if it is not in wall mode."""
    return [int(d.registers.get("SDS", 0)) * (d.registers["VDW"] == b"-ON") for d in chain.displays]


def flaws(rig):
    return rig.hass.states.get(STATUS).attributes["flaws"]


def wall_of(rig):
    return next(iter(rig.entry.get_subentries_of_type("wall")), None)


def refuse(chain, set_id, start):
    """Have a display stay silent to the writes that start so."""
    receive = chain.receive
    chain.receive = lambda data: b"%03d%s" % (set_id, start) in data or receive(data)


async def test_panels_that_a_smaller_wall_drops_leave_wall_mode(rig, shop, chain):
    await build(rig, FOUR[:2])
    assert (places(chain), rig.state(STATUS), shop.issues()) == ([1, 2, 0, 0, 0], "ok", {})


async def test_nothing_is_changed_if_a_panel_is_unplugged(rig):
    chain = await rig.start(*["dk"] * 4)
    chain[3].behaviour.dead = True
    with pytest.raises(HomeAssistantError, match="Display 3"):
        await build(rig, FOUR)
    assert (writes(chain), wall_of(rig)) == ([], None)


@pytest.mark.parametrize("is_on", [True, False])
async def test_a_panel_that_was_lost_is_asked_again(rig, is_on):
    chain = await rig.start(*["dk"] * 4)
    await rig.play("turn_on" if is_on else "turn_off", 3)
    await asyncio.sleep(60)
    chain[3].behaviour.dead = True
    await asyncio.sleep(60)
    with pytest.raises(HomeAssistantError, match="Display 3"):
        await build(rig, FOUR)
    assert [write for write in writes(chain) if b"PWR" not in write] == []
    chain[3].behaviour.dead = False
    await build(rig, FOUR)
    assert wall_of(rig)


async def test_what_was_is_put_back_if_a_write_fails(rig, chain):
    refuse(chain, 5, b"VDWW")
    with pytest.raises(HomeAssistantError, match=r"as they were.*Display 5"):
        await build(rig, ["display_2", "display_5"], name="Other")
    await asyncio.sleep(60)
    assert (places(chain), rig.state(STATUS), rig.state(SWITCH)) == ([1, 2, 3, 4, 0], "ok", "on")
    assert chain[2].registers["VSC"] == b"002"


async def test_the_error_names_those_that_could_not_be_put_back(rig, chain):
    refuse(chain, 5, b"VDWW")
    refuse(chain, 2, b"SDSW002")
    with pytest.raises(HomeAssistantError, match=r"could not be put back: Display 2\."):
        await build(rig, ["display_2", "display_5"], name="Other")


async def test_a_second_wall_takes_a_panel_and_the_first_takes_it_back(rig, hass, shop, chain):
    flow = await hass.config_entries.subentries.async_init(
        (rig.entry.entry_id, "wall"), context={"source": "user"}
    )
    answers = {"name": "Other", "displays": [rig.device_id(4), rig.device_id(5)], "columns": 2}
    flow = await rig.submit(flow, answers)
    assert (flow["description_placeholders"], places(chain)) == (
        {"walls": "Lobby wall"},
        [1, 2, 3, 4, 0],
    )
    await rig.submit(flow, answers)
    await shop.restart()
    await asyncio.sleep(60)
    assert (rig.state(SWITCH), rig.state(STATUS)) == ("off", "incomplete")
    assert (flaws(rig), rig.state("sensor.other_status")) == ([None, None, None, "elsewhere"], "ok")
    await rig.call("switch.turn_off", SWITCH)
    assert places(chain) == [0, 0, 0, 1, 2]
    await rig.call("switch.turn_on", SWITCH)
    await asyncio.sleep(10)
    assert (places(chain), rig.state(STATUS)) == ([1, 2, 3, 4, 2], "ok")
    assert (rig.state(SWITCH), rig.state("switch.other_video_wall")) == ("on", "off")


def delete_the_wall(rig):
    rig.hass.config_entries.async_remove_subentry(rig.entry, wall_of(rig).subentry_id)


async def repair(hass):
    assert await async_setup_component(hass, "repairs", {})
    flow = await async_create_fix_flow(hass, "stray_panels", {"kind": "stray_panels"})
    flow.hass = hass
    return await flow.async_step_confirm({})


@pytest.mark.parametrize("is_on", [True, False])
async def test_a_deleted_wall_leaves_wall_mode_at_once(rig, hass, shop, chain, is_on):
    if not is_on:
        await rig.call("switch.turn_off", SWITCH)
    shop.written()
    delete_the_wall(rig)
    await asyncio.sleep(2)
    assert sorted(shop.written()) == [f"00{n}VDWWOFF" for n in (1, 2, 3, 4)] * is_on
    await shop.restart()
    assert (places(chain), shop.issues()) == ([0] * 5, {})


async def test_a_panel_in_standby_leaves_when_it_is_next_on(rig, shop, chain):
    await rig.play("turn_off", 2)
    await asyncio.sleep(30)
    delete_the_wall(rig)
    await asyncio.sleep(30)
    await rig.play("turn_on", 2)
    await asyncio.sleep(30)
    assert (places(chain), shop.issues()) == ([0] * 5, {})


async def test_only_a_panel_that_was_not_reached_is_a_repair_issue(rig, hass, shop, chain):
    chain[3].behaviour.dead = True
    delete_the_wall(rig)
    await asyncio.sleep(60)
    assert shop.issues() == {"stray_panels": {"displays": "Display 3", "walls": "Lobby wall"}}
    assert (await repair(hass))["reason"] == "failed"
    chain[3].behaviour.dead = False
    await asyncio.sleep(60)
    assert (await repair(hass))["type"] == "create_entry"
    await asyncio.sleep(10)
    assert (places(chain), shop.issues()) == ([0] * 5, {})


async def test_a_deleted_line_separates_its_panels_and_names_the_rest(rig, hass, shop, chain):
    chain[3].behaviour.dead = True
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert places(chain) == [0, 0, 3, 0, 0]
    assert shop.issues() == {"deleted_panel_split": {"name": "Display 3"}}
    assert "Nothing was written" in (await repair(hass))["description_placeholders"]["cause"]


@pytest.mark.parametrize("is_dead", [True, False])
async def test_a_deleted_panel_leaves_wall_mode(rig, hass, shop, chain, is_dead):
    chain[2].behaviour.dead = is_dead
    hass.config_entries.async_remove_subentry(rig.entry, "display2")
    await asyncio.sleep(120)
    assert places(chain) == [1, 2 * is_dead, 3, 4, 0]
    assert list(shop.issues()) == ["deleted_panel_split"] * is_dead


async def test_a_restore_takes_the_layout_from_the_wall_alone(rig, chain):
    await rig.act("save_settings", 1, 2, 3, 4, 5)
    await build(rig, [*FOUR[:0:-1], "display_5"])
    await asyncio.sleep(10)
    assert {rig.state(f"binary_sensor.display_{n}_settings_changed") for n in (1, 2, 5)} == {"off"}
    chain[2].registers["SDS"] = b"001"
    await rig.act("restore_settings", 1, 2, 3, 4, 5)
    assert places(chain) == [0, 3, 2, 1, 4]
    await rig.call("switch.turn_off", SWITCH)
    await rig.act("restore_settings", 2)
    assert places(chain) == [0] * 5
    delete_the_wall(rig)
    await asyncio.sleep(10)
    await rig.act("restore_settings", 1, 2, 3, 4, 5)
    assert places(chain) == [0] * 5


async def test_a_layout_that_was_saved_after_the_wall_went_is_restored(rig, chain):
    delete_the_wall(rig)
    await asyncio.sleep(10)
    chain[2].registers["VDW"] = b"-ON"
    await rig.act("save_settings", 2)
    chain[2].registers["VDW"] = b"OFF"
    await rig.act("restore_settings", 2)
    assert places(chain) == [0, 2, 0, 0, 0]


@pytest.mark.parametrize("is_saved", [True, False])
async def test_a_new_screen_gets_its_place_in_the_wall(rig, chain, is_saved):
    if is_saved:
        await rig.act("save_settings", 2)
    await build(rig, FOUR[::-1])
    chain.displays[1] = EmulatedDisplay(2, "dk")
    flow = await rig.submit(await rig.reconfigure_display("replaced", 2))
    assert places(chain) == [4, 3, 2, 1, 0]
    said = "has the saved settings" if is_saved else "gets its place in the wall"
    assert said in flow["description_placeholders"]["notes"]


async def test_a_deleted_panel_leaves_a_gap_and_the_last_takes_the_wall_along(rig, hass, chain):
    hass.config_entries.async_remove_subentry(rig.entry, "display2")
    await asyncio.sleep(45)
    assert (rig.state(STATUS), flaws(rig)) == ("incomplete", [None, "missing", None, None])
    for set_id in (1, 3, 4):
        hass.config_entries.async_remove_subentry(rig.entry, f"display{set_id}")
    await asyncio.sleep(15)
    assert (wall_of(rig), hass.states.get(STATUS)) == (None, None)


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"VDW": b"OFF"}, "separate"),
        ({"MIN": b"HD2"}, "other_source"),
        ({"PWR": b"OFF"}, "off"),
        ({}, "not_answering"),
    ],
)
async def test_the_flaw_is_on_the_panel_that_has_it(rig, hass, chain, change, flaw):
    chain[3].registers.update(change)
    chain[3].behaviour.dead = not change
    await asyncio.sleep(200)
    assert flaws(rig) == [None, None, flaw, None]
    causes = hass.states.get("sensor.display_line_needs_attention").attributes["causes"]
    assert causes[-1]["hint"] == {"key": f"hint_panel_{flaw}", "names": {"panel": "Display 3"}}


async def test_excluding_a_wall_or_a_line_excludes_its_displays(rig, hass, shop, chain):
    shop.put_in("Lobby", 1, 2, 5)

    def left(**exclude):
        return [
            d.display.set_id for d in devices_in(hass, {"area_id": "lobby", "exclude": exclude})
        ]

    assert left() == [1, 2, 5]
    assert left(entity_id=["media_player.lobby_wall"]) == [5]
    assert left(device_id=[rig.entry.runtime_data.devices.device_id]) == []

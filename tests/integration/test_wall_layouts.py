"""A wall's layout is kept: through changes, failures, other walls and deletions."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.devices.targets import devices_in
from custom_components.gpo_display.repairs import async_create_fix_flow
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


@pytest.mark.parametrize("is_on", [True, False])
async def test_deleting_a_wall_that_is_on_offers_to_separate_it(rig, hass, shop, chain, is_on):
    assert await async_setup_component(hass, "repairs", {})
    if not is_on:
        await rig.call("switch.turn_off", SWITCH)
    hass.config_entries.async_remove_subentry(rig.entry, wall_of(rig).subentry_id)
    await shop.restart()
    assert list(shop.issues()) == ["stray_panels"] * is_on
    if is_on:
        assert shop.issues()["stray_panels"]["walls"] == "Lobby wall"
        issue = ir.async_get(hass).async_get_issue("gpo_display", "stray_panels")
        flow = await async_create_fix_flow(hass, issue.issue_id, issue.data)
        flow.hass = hass
        await flow.async_step_confirm({})
        await asyncio.sleep(10)
    assert (places(chain), shop.issues()) == ([0] * 5, {})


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

"""A video wall as a device."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from devtools.acceptance.house import say
from tests.wires import writes

PLAYER, BRIGHTNESS, SWITCH = (
    "media_player.lobby_wall",
    "number.lobby_wall_brightness",
    "switch.lobby_wall_video_wall",
)


def device_of(hass, entity_id):
    return er.async_get(hass).async_get(entity_id).device_id


async def build(rig, players, columns=2, name="Lobby wall", **more):
    displays = [device_of(rig.hass, f"media_player.{player}") for player in players]
    await rig.call(
        "gpo_display.set_video_wall", displays=displays, columns=columns, name=name, **more
    )
    await asyncio.sleep(45)


@pytest.fixture
async def lines(rig):
    """A wall of four, whose lower row is on a second line. The rig stays on the first."""
    lower = await rig.wire("dk", "dk")
    await rig.load(prefix="lower")
    rig.lower_entry = rig.entry
    upper = await rig.start("dk", "dk")
    await build(rig, ["display_1", "display_2", "lower_1", "lower_2"])
    return [*upper.displays, *lower.displays]


def held(displays, register):
    return [display.registers[register] for display in displays]


async def test_a_wall_spans_lines_and_survives_a_restart(rig, hass, lines):
    assert held(lines, "SDS") == [b"001", b"002", b"003", b"004"]
    assert rig.state("switch.lower_2_video_wall") == "on"
    await rig.reload()
    await hass.config_entries.async_reload(rig.lower_entry.entry_id)
    await asyncio.sleep(10)
    assert [rig.state(entity_id) for entity_id in (PLAYER, BRIGHTNESS, SWITCH)] == [
        "on",
        "80",
        "on",
    ]
    await rig.call("media_player.select_source", PLAYER, source="HDMI 2")
    await rig.call("number.set_value", BRIGHTNESS, value=30)
    await rig.call("switch.turn_off", SWITCH)
    assert [set(held(lines, code)) for code in ("MIN", "DIM", "VDW")] == [
        {b"HD2"},
        {b"030"},
        {b"OFF"},
    ]
    assert hass.states.get(PLAYER).attributes["source"] == "hdmi2"
    await rig.call("switch.turn_on", SWITCH)
    await rig.call("gpo_display.apply_settings", PLAYER, settings={"volume": 3})
    await rig.call("media_player.turn_off", PLAYER)
    assert (set(held(lines, "VOL")), set(held(lines, "PWR")), rig.state(PLAYER)) == (
        {b"003"},
        {b"OFF"},
        "off",
    )


async def test_it_is_on_while_any_member_is_and_unknown_where_they_differ(rig, hass, lines):
    await rig.call("number.set_value", "number.lower_1_brightness", value=5)
    await rig.play("select_source", source="hdmi2")
    await rig.play("turn_off", 2)
    assert (rig.state(PLAYER), rig.state(BRIGHTNESS)) == ("on", "unknown")
    assert "source" not in hass.states.get(PLAYER).attributes


async def test_a_failure_names_the_member_and_the_others_carry_on(rig, hass, lines):
    lines[2].behaviour.dead = True
    with pytest.raises(HomeAssistantError, match="Lower 1: no answer"):
        await rig.call("number.set_value", BRIGHTNESS, value=30)
    assert held(lines, "DIM") == [b"030", b"030", b"080", b"030"]
    await hass.config_entries.async_unload(rig.lower_entry.entry_id)
    with pytest.raises(HomeAssistantError, match=r"Lower . is not a GPO display on a loaded line"):
        await rig.call("number.set_value", BRIGHTNESS, value=40)
    assert held(lines[:2], "DIM") == [b"040"] * 2


async def test_it_survives_the_removal_of_a_member_and_of_its_own_line(rig, hass, lines):
    hass.config_entries.async_remove_subentry(rig.entry, "display2")
    await asyncio.sleep(1)
    assert hass.states.get(PLAYER).attributes["places"] == [
        "media_player.display_1",
        None,
        "media_player.lower_1",
        "media_player.lower_2",
    ]
    await hass.config_entries.async_remove(rig.entry.entry_id)
    await asyncio.sleep(1)
    await rig.call("media_player.turn_off", PLAYER)
    assert [display.on for display in lines] == [True, True, False, False]


async def test_the_same_name_updates_it(rig, hass, lines):
    await build(rig, ["lower_2", "lower_1"], columns=1, name=" lobby WALL ")
    assert hass.states.get(PLAYER).attributes["places"] == [
        "media_player.lower_2",
        "media_player.lower_1",
    ]
    assert dr.async_get(hass).async_get(device_of(hass, PLAYER)).model_id == "1 \u00d7 2"
    with pytest.raises(ServiceValidationError, match="1 to 50"):
        await build(rig, ["lower_1"], columns=1, name=" ")


async def test_by_voice_and_in_a_scene(rig, hass, lines):
    for component in ("homeassistant", "conversation", "scene"):
        assert await async_setup_component(hass, component, {})
    await asyncio.sleep(5)
    assert (
        await say(hass, "set the lobby wall brightness to 40")
        == "Set the brightness of Lobby wall to 40 percent."
    )
    assert await say(hass, "is the lobby wall ok") == "Nothing needs attention."
    assert await say(hass, "power off the lobby wall") == "Turned off Lobby wall."
    await rig.call(
        "scene.apply", entities={BRIGHTNESS: "20", "media_player.lower_2": "off", PLAYER: "on"}
    )
    assert (held(lines, "DIM"), held(lines, "PWR")) == (
        [b"020"] * 3 + [b"040"],
        [b"-ON"] * 3 + [b"OFF"],
    )


async def test_adding_changing_and_deleting_on_the_integrations_page(rig, hass):
    chain = await rig.start("dk", "dk", "mk")
    await build(rig, ["display_1"], columns=1, name="Taken")
    pair = {"name": "Lobby wall", "displays": [rig.device_id(2), rig.device_id(1)], "columns": 2}
    flow = await hass.config_entries.subentries.async_init(
        (rig.entry.entry_id, "wall"), context={"source": "user"}
    )
    for change, errors, cause in (
        ({"name": " "}, {"name": "invalid_name"}, ""),
        ({"name": "taken"}, {"name": "name_in_use"}, ""),
        ({"columns": 3}, {"base": "failed"}, "do not fill a rectangle"),
        ({"displays": [rig.device_id(3)]}, {"base": "failed"}, "Display 3: only DK"),
    ):
        flow = await rig.submit(flow, pair | change)
        assert flow["errors"] == errors and cause in flow["description_placeholders"].get(
            "cause", ""
        )
    flow = await rig.submit(flow, pair | {"edge_vertical": 12})
    assert flow["errors"] == {"base": "panel_in_use"}
    await rig.submit(flow, pair | {"edge_vertical": 12})
    await asyncio.sleep(1)
    assert (held(chain.displays[:2], "SDS"), chain[1].registers["VEG"], rig.state(PLAYER)) == (
        [b"002", b"001"],
        b"012",
        "on",
    )

    wall = next(
        key for key, subentry in rig.entry.subentries.items() if subentry.title == "Lobby wall"
    )
    for change, written in (
        ({"name": "Hall wall"}, False),
        ({"name": "Hall wall", "columns": 1}, True),
    ):
        chain.requests.clear()
        flow = await rig.entry.start_subentry_reconfigure_flow(hass, wall)
        assert (await rig.submit(flow, pair | {"edge_vertical": 12} | change))["reason"] == (
            "wall_changed" if written else "wall_renamed"
        )
        assert bool(writes(chain)) == written
    await asyncio.sleep(1)
    assert hass.states.get(PLAYER).name == "Hall wall"
    assert (await rig.submit(await rig.add_display_flow(), {"set_ids": "1"}))["errors"] == {
        "set_ids": "set_id_in_use"
    }
    hass.config_entries.async_remove_subentry(rig.entry, wall)
    await asyncio.sleep(1)
    assert hass.states.get(PLAYER) is None


STATUS = "sensor.lobby_wall_status"


def needing_attention(hass):
    counts = (s for s in hass.states.async_all("sensor") if "needs_attention" in s.entity_id)
    return [(one["name"], one["problem"]) for s in counts for one in s.attributes["displays"]]


@pytest.mark.parametrize(("register", "other"), [("PWR", b"OFF"), ("MIN", b"HD2"), ("VDW", b"OFF")])
async def test_a_panel_that_differs_for_longer_than_a_start(
    rig, hass, shop, lines, register, other
):
    told, states, usual = shop.problems(), rig.history(STATUS), lines[3].registers[register]
    assert rig.state(STATUS) == "ok"
    lines[3].registers[register] = other
    await asyncio.sleep(25)
    assert (states, told) == ([], [])
    await asyncio.sleep(90)
    assert needing_attention(hass) == [("Lobby wall", "incomplete")]
    await rig.reload()
    assert rig.state(STATUS) == "incomplete"
    lines[3].registers[register] = usual
    await asyncio.sleep(90)
    assert (rig.state(STATUS), needing_attention(hass)) == ("ok", [])
    assert told == ["+wall incomplete", "-wall incomplete"]


async def test_a_staggered_start_is_not_incomplete(rig, hass):
    await rig.start("dk", "dk", "dk", "dk", options={"power_on_stagger": 30}, warm_up=20)
    await build(rig, [f"display_{n}" for n in range(1, 5)])
    states = rig.history(STATUS)
    await rig.call("media_player.turn_off", PLAYER)
    await asyncio.sleep(60)
    await rig.call("media_player.turn_on", PLAYER)
    await asyncio.sleep(60)
    assert states == ["standby", "ok"]


async def test_a_dead_panel_makes_a_lit_wall_incomplete(rig, hass, lines):
    lines[3].behaviour.dead = True
    await asyncio.sleep(120)
    assert sorted(needing_attention(hass)) == [
        ("Lobby wall", "incomplete"),
        ("Lower 2", "not_answering"),
    ]


@pytest.mark.parametrize(
    ("target", "fires"),
    [({}, 1), ({"entity_id": PLAYER}, 1), ({"entity_id": "media_player.display_1"}, 0)],
)
async def test_the_trigger_takes_a_wall(rig, hass, lines, target, fires):
    fired = async_capture_events(hass, "told")
    trigger = {"trigger": "gpo_display.problem_started", "target": target}
    action = {"event": "told", "event_data": {"name": "{{ trigger.name }}"}}
    config = {"automation": {"triggers": trigger, "actions": action}}
    assert await async_setup_component(hass, "automation", config)
    lines[0].registers["PWR"] = b"OFF"
    await asyncio.sleep(60)
    assert [event.data["name"] for event in fired] == ["Lobby wall"] * fires


async def test_a_wall_keeps_its_grid_and_is_not_off_while_a_line_is_down(rig, hass, lines):
    places = hass.states.get(PLAYER).attributes["places"]
    await rig.call("media_player.turn_off", ["media_player.lower_1", "media_player.lower_2"])
    rig.bridge.power_off()
    await asyncio.sleep(60)
    assert (rig.state(PLAYER), rig.state(STATUS)) == ("unknown", "unknown")
    for entry in (rig.lower_entry, rig.entry):
        await hass.config_entries.async_unload(entry.entry_id)
        wall = hass.states.get(PLAYER)
        assert (wall.state, wall.attributes["places"]) == ("unavailable", places)
        assert wall.attributes["columns"] == 2


async def test_assist_knows_of_an_incomplete_wall(rig, hass, lines):
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    lines[0].registers["PWR"] = b"OFF"
    await asyncio.sleep(60)
    assert "Lobby wall does not show one whole picture" in str(
        await say(hass, "which screens need attention")
    )

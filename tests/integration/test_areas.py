"""A call for an area does no more than was asked, and a target keeps meaning its displays."""

import asyncio

import pytest
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import intent
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers.script import Script
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_mock_service

from tests.wires import sent, writes

ALL = "switch.display_line_all_displays"


@pytest.fixture
async def bar(rig, hass):
    """The bar holds display 1 and the line's device."""
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    await rig.start("dk", "dk", "dk")
    ar.async_get(hass).async_create("Bar")
    assert async_should_expose(hass, "conversation", ALL)
    for device_id in (rig.device_id(1), rig.entry.runtime_data.devices.device_id):
        dr.async_get(hass).async_update_device(device_id, area_id="bar")
    er.async_get(hass).async_get_or_create("switch", "other", "plug", suggested_object_id="plug")
    hass.states.async_set("switch.plug", "on")
    await asyncio.sleep(1)


def on(rig):
    return [display.set_id for display in rig.chain.displays if display.on]


@pytest.mark.parametrize("action", ["homeassistant.turn_off", "switch.turn_off"])
@pytest.mark.parametrize(
    ("domain", "options"),
    [
        (
            "group",
            {
                "group_type": "switch",
                "name": "Plugs",
                "entities": ["switch.plug"],
                "hide_members": False,
            },
        ),
        ("switch_as_x", {"entity_id": "switch.plug", "invert": False, "target_domain": "light"}),
    ],
)
async def test_a_helper_in_the_area_that_calls_another_switch(
    rig, hass, bar, action, domain, options
):
    helper = MockConfigEntry(domain=domain, title="Plugs", options=options)
    helper.add_to_hass(hass)
    assert await hass.config_entries.async_setup(helper.entry_id)
    await asyncio.sleep(1)
    (entity,) = er.async_entries_for_config_entry(er.async_get(hass), helper.entry_id)
    er.async_get(hass).async_update_entity(entity.entity_id, area_id="bar")
    await rig.call(action, area_id="bar")
    assert on(rig) == [2, 3]


async def test_a_parallel_step_and_then_the_switch_by_name(rig, hass, bar):
    steps = [
        {"action": "homeassistant.turn_off", "target": {"area_id": "bar"}},
        {"action": "switch.turn_off", "target": {"entity_id": "switch.plug"}},
    ]
    context = Context()
    await Script(hass, cv.SCRIPT_SCHEMA([{"parallel": steps}]), "x", "x").async_run(None, context)
    assert on(rig) == [2, 3]
    await hass.services.async_call("switch", "turn_off", {"entity_id": ALL}, True, context)
    assert on(rig) == []


async def test_a_language_model_turns_off_an_area(rig, hass, bar):
    slots = {"area": {"value": "Bar"}}
    await intent.async_handle(hass, "model", "HassTurnOff", slots, assistant="conversation")
    await asyncio.sleep(10)
    assert on(rig) == [2, 3]


async def make_wall(rig, hass, *device_ids):
    await rig.call(
        "gpo_display.set_video_wall", displays=list(device_ids), columns=2, name="Window"
    )
    await asyncio.sleep(40)
    return er.async_get(hass).async_get("media_player.window").device_id


async def test_an_area_leaves_a_wall_as_one_picture(rig, hass, bar):
    wall = await make_wall(rig, hass, rig.device_id(2), rig.device_id(3))
    dr.async_get(hass).async_update_device(wall, area_id="bar")
    await rig.call("homeassistant.turn_off", area_id="bar")
    assert (on(rig), sent(rig.chain, b"VDWWOFF")) == ([], [])
    await rig.call("homeassistant.turn_on", area_id="bar")
    await rig.call("switch.turn_off", device_id=wall)
    assert len(sent(rig.chain, b"VDWWOFF")) == 2


async def test_a_renamed_member_stays_in_its_wall(rig, hass, bar):
    wall = await make_wall(rig, hass, rig.device_id(2), rig.device_id(3))
    er.async_get(hass).async_update_entity(
        "media_player.display_2", new_entity_id="media_player.left"
    )
    await asyncio.sleep(1)
    rig.chain.requests.clear()
    await rig.call("gpo_display.apply_settings", device_id=wall, settings={"brightness": 7})
    assert sorted(writes(rig.chain)) == [b"002DIMW0070", b"003DIMW0070"]


async def test_a_wall_keeps_its_device_when_its_line_is_deleted(rig, hass, bar):
    first, left = rig.entry, rig.device_id(2)
    await rig.wire("dk")
    await rig.load(prefix="far", title="Far")
    (right,) = (device.device_id for device in rig.entry.runtime_data.devices.active)
    wall = await make_wall(rig, hass, left, right)
    dr.async_get(hass).async_update_device(wall, area_id="bar")
    await hass.config_entries.async_remove(first.entry_id)
    await asyncio.sleep(10)
    assert er.async_get(hass).async_get("media_player.window").device_id == wall
    assert dr.async_get(hass).async_get(wall).area_id == "bar"
    assert rig.state("media_player.window") == "on"


async def test_what_a_panel_measures_is_not_the_rooms(rig, hass, bar):
    found = async_extract_referenced_entity_ids(hass, TargetSelection({"area_id": "bar"}))
    measured = {rig.entity_id("sensor", key) for key in ("temperature", "illuminance")}
    assert measured <= rig.entity_ids() and not measured & found.indirectly_referenced


@pytest.mark.parametrize("kind", ["area_id", "device_id", "label_id"])
async def test_a_hidden_player_does_not_silence_a_trigger(rig, hass, bar, kind):
    lr.async_get(hass).async_create("Menus")
    dr.async_get(hass).async_update_device(rig.device_id(1), labels={"menus"})
    hider = er.RegistryEntryHider.USER
    er.async_get(hass).async_update_entity("media_player.display_1", hidden_by=hider)
    target = {kind: {"area_id": "bar", "device_id": rig.device_id(1), "label_id": "menus"}[kind]}
    told = async_mock_service(hass, "test", "tell")
    automation = {
        "triggers": {"trigger": "gpo_display.problem_started", "target": target},
        "actions": {"action": "test.tell", "data": {"name": "{{ trigger.name }}"}},
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    rig.chain[1].behaviour.dead = rig.chain[2].behaviour.dead = True
    await asyncio.sleep(60)
    assert [call.data["name"] for call in told] == ["Display 1"]


async def test_entities_parted_by_commas_are_named(rig, bar):
    await rig.call("switch.turn_off", f"switch.plug, {ALL}")
    assert on(rig) == []


async def test_a_call_that_cannot_be_placed_switches_nothing(rig, hass, bar):
    switch = hass.data["entity_components"]["switch"].get_entity(ALL)
    with pytest.raises(ServiceValidationError, match="nothing was switched"):
        await switch.async_turn_off()
    assert on(rig) == [1, 2, 3]

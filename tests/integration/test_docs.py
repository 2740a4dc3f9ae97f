"""The docs' table of entities, and their examples of actions, against the real thing."""

import asyncio
import re
from pathlib import Path

import yaml
from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.script import Script
from homeassistant.setup import async_setup_component

from tests.wires import writes

DOCS = Path(__file__).parents[2] / "docs"


async def test_the_table_of_entities(rig, hass):
    await rig.start("mk", "dk", "dn", "ts21", "mk_diamond", settle=0)
    rows = [line.split("|")[1:-1] for line in (DOCS / "entities.md").read_text().splitlines()]
    documented = {
        (row[0].strip(), f"display{set_id}_{key}", "†" in row[1])
        for row in rows
        if len(row) == 8
        for key in re.findall(r"`(\w+)`", row[1])
        for set_id, cell in enumerate(row[3:], 1)
        if cell.strip()
    }
    entries = map(er.async_get(hass).async_get, rig.entity_ids())
    assert documented == {
        (e.domain, e.unique_id, e.disabled) for e in entries if e.config_subentry_id
    }


async def test_the_examples_of_actions(rig, hass):
    chain = await rig.start("dk", "dn", "dk", "dk", "dk")
    text = (DOCS / "actions.md").read_text()
    for set_id, place in zip(
        (1, 3, 4, 5), ("TOP_LEFT", "TOP_RIGHT", "BOTTOM_LEFT", "BOTTOM_RIGHT"), strict=True
    ):
        text = text.replace(place, rig.device_id(set_id))
    await rig.play("turn_off", 2)
    examples = [
        yaml.safe_load(block) for block in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    ]
    assert len(examples) == 8
    for example in examples:
        chain.requests.clear()
        if "version" in example:
            await rig.act("apply_settings", 1, settings=example)
        else:
            script = Script(hass, cv.SCRIPT_SCHEMA(example), "example", "docs")
            await script.async_run(context=Context())
        assert writes(chain) or "dry_run" in str(example)


def recipes():
    text = (DOCS / "automations.md").read_text().partition("## Recipes")[2]
    return [yaml.safe_load(block) for block in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)]


async def test_the_recipes_of_a_museum(rig, shop):
    chain = await rig.start("dk")
    alarm, event, motion = (
        "binary_sensor.fire_alarm",
        "calendar.events",
        "binary_sensor.egypt_motion",
    )
    shop.put_in("Egypt", 1, motion)
    for entity_id in (alarm, event, "binary_sensor.museum_open"):
        await shop.say("off", 0, entity_id)
    await shop.say("on", 0, motion)
    for recipe in recipes()[:3]:
        await rig.call(recipe["action"], **recipe["data"])
        await asyncio.sleep(15)
    assert not chain[1].on
    await shop.say("on", 15, event)
    assert chain[1].on
    await shop.say("off", 920, motion)
    assert not chain[1].on
    await shop.say("on", 15, alarm)
    assert (chain[1].on, chain[1].registers["MIN"], chain[1].registers["DIM"]) == (
        True,
        b"HD2",
        b"100",
    )


async def test_the_recipe_of_a_light(rig, hass):
    chain = await rig.start("dk")
    assert await async_setup_component(hass, "template", recipes()[3])
    await hass.async_block_till_done()
    await rig.call("light.turn_off", "light.lobby_screen")
    await asyncio.sleep(15)
    assert (chain[1].on, rig.state("light.lobby_screen")) == (False, "off")
    await rig.call("light.turn_on", "light.lobby_screen", brightness_pct=40)
    await asyncio.sleep(15)
    assert (chain[1].on, chain[1].registers["DIM"]) == (True, b"040")
    assert hass.states.get("light.lobby_screen").attributes["brightness"] == 102

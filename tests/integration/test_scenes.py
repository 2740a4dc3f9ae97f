"""Scenes, and other calls that arrive together."""

import asyncio
from itertools import permutations

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import Manner
from tests.wires import sent, writes

PLAYER, SOURCE, BRIGHTNESS = (
    "media_player.display_1",
    "select.display_1_source",
    "number.display_1_brightness",
)
ALL = "switch.display_line_all_displays"
# It goes to a display that says off too, as one that is starting may say so.
OFF = b"001PWRWOFF0"


@pytest.fixture(autouse=True)
async def scenes(rig, hass):
    assert await async_setup_component(hass, "homeassistant", {})
    assert await async_setup_component(hass, "scene", {})


async def put_in_standby(rig, *set_ids):
    for set_id in set_ids:
        await rig.play("turn_off", set_id)
    await asyncio.sleep(60)
    rig.chain.requests.clear()


def holds(display):
    return display.registers["MIN"], display.registers["DIM"]


@pytest.mark.parametrize("order", permutations(range(3)))
@pytest.mark.parametrize(("before", "after"), [("off", "on"), ("on", "off"), ("on", "on")])
async def test_a_scene_arrives_whole_in_any_order_and_only_once(rig, order, before, after):
    chain = await rig.start("dk", warm_up=10, changing=Manner.ZEROS, source_ack_delay=2)
    await put_in_standby(rig, *([1] if before == "off" else []))
    parts = [(SOURCE, "hdmi2"), (BRIGHTNESS, "25"), (PLAYER, after)]
    entities = dict(parts[n] for n in order)
    await rig.call("scene.apply", entities=entities)
    assert (holds(chain[1]), chain[1].on) == ((b"HD2", b"025"), after == "on")
    assert {entity_id: rig.state(entity_id) for entity_id in entities} == entities
    chain.requests.clear()
    await rig.call("scene.apply", entities=entities)
    assert writes(chain) == ([OFF] if after == "off" else [])


@pytest.mark.parametrize("standby", Manner)
async def test_a_scene_does_not_wake_a_display_that_it_leaves_off(rig, standby):
    chain = await rig.start("dk", standby=standby, warm_up=10)
    await put_in_standby(rig, 1)
    await rig.call("scene.apply", entities={BRIGHTNESS: "25", SOURCE: "hdmi2", PLAYER: "off"})
    await rig.reload()
    await asyncio.sleep(10)
    assert (writes(chain), rig.state(BRIGHTNESS)) == ([OFF], "25")
    await asyncio.gather(rig.play("turn_on"), rig.play("select_source", source="hdmi3"))
    await asyncio.sleep(20)
    assert holds(chain[1]) == (b"HD3", b"025")
    assert (rig.state(SOURCE), rig.state(BRIGHTNESS)) == ("hdmi3", "25")


async def test_a_postponed_value_that_is_refused_is_reported_and_dropped(rig, caplog):
    await rig.start("dk", refuses={"DIMW"})
    await put_in_standby(rig, 1)
    await rig.call("scene.apply", entities={BRIGHTNESS: "25"})
    await rig.play("turn_on")
    await asyncio.sleep(60)
    assert rig.state(BRIGHTNESS) == "80"
    assert caplog.text.count("Display 1: the display refused Brightness") == 1


async def test_a_snapshot_of_everything_comes_back(rig, all_entities):
    chain = await rig.start("dk", "dn", "ts21", "mk", ambient_needs_auto_dimming=True, warm_up=8)
    await rig.act("apply_settings", 1, settings={"auto_dimming": True, "ambient_max": 900})
    await rig.play("volume_mute", 2, is_volume_muted=True)
    await put_in_standby(rig, 3)
    before = [dict(display.registers) for display in chain.displays]
    usable = [e for e in rig.entity_ids() if rig.state(e) not in ("unknown", "unavailable")]
    await rig.call("scene.create", scene_id="before", snapshot_entities=usable)

    await rig.play("turn_on", 3)
    changes = {"source": "hdmi2", "volume": 9, "brightness": 9}
    await rig.act("apply_settings", 1, 2, 4, settings=changes)
    await rig.act("apply_settings", 1, settings={"auto_dimming": False, "ambient_max": 100})
    await rig.call("switch.turn_off", ALL)
    await asyncio.sleep(60)
    await rig.call("scene.turn_on", "scene.before")
    assert [display.registers for display in chain.displays] == before
    assert not sent(chain, b"000PWRW-ON")
    chain.requests.clear()
    await rig.call("scene.turn_on", "scene.before")
    assert writes(chain) == [b"003PWRWOFF0"]


async def test_a_scene_of_the_line_switch_and_a_setting(rig):
    chain = await rig.start("dk", "dk")
    await put_in_standby(rig, 1, 2)
    await rig.call("scene.apply", entities={BRIGHTNESS: "25", ALL: "on"})
    assert (holds(chain[1]), chain[2].on) == ((b"HD1", b"025"), True)


async def test_a_failure_in_a_scene_names_its_display_and_spares_the_rest(rig):
    chain = await rig.start("dk", "dk")
    chain[1].behaviour.refuses = {"DIMW"}
    with pytest.raises(HomeAssistantError, match="Display 1: the display refused Brightness"):
        await rig.call(
            "scene.apply",
            entities={BRIGHTNESS: "25", PLAYER: "off", "number.display_2_brightness": "25"},
        )
    await asyncio.sleep(1)  # Home Assistant ends the call at the first error.
    assert (chain[1].on, chain[2].registers["DIM"]) == (False, b"025")


async def test_a_write_sent_together_with_turn_off_goes_first(rig):
    chain = await rig.start("dk")
    await asyncio.gather(rig.play("turn_off"), rig.play("volume_set", volume_level=0.1))
    assert writes(chain) == [b"001VOLW0100", b"001PWRWOFF0"]


async def test_key_sequences_are_never_mixed(rig):
    chain = await rig.start("dk")
    sequences = (["menu", "down", "enter"], ["source", "up", "exit"])
    await asyncio.gather(
        *(
            rig.call("remote.send_command", "remote.display_1_remote", command=keys)
            for keys in sequences
        )
    )
    assert chain[1].keys == ["MEN", "DOW", "ENT", "SOU", "-UP", "EXI"]


@pytest.mark.parametrize("family", ["dn", "dk"])
@pytest.mark.parametrize(("step", "level"), [("volume_up", b"065"), ("volume_down", b"055")])
async def test_a_step_while_muted_counts_from_the_level_before(rig, family, step, level):
    chain = await rig.start(family)
    await rig.play("volume_set", volume_level=0.6)
    await rig.play("volume_mute", is_volume_muted=True)
    await rig.reload()
    await rig.play(step)
    assert rig.player()["is_volume_muted"] is True
    await rig.play("volume_mute", is_volume_muted=False)
    assert chain[1].registers["VOL"] == level
    await rig.play("volume_set", volume_level=0)
    await rig.play("volume_up")
    assert chain[1].registers["VOL"] == b"005"

"""Our actions pick the displays that Home Assistant's own do."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.wires import writes

from .rig import our_log

ALL = "switch.display_line_all_displays"


@pytest.fixture
async def site(rig, hass):
    """Displays 1 and 3 are in the lobby, but the player of 3 is hidden. 2 is in the bar."""
    await rig.start(*["dk"] * 5)
    floor = fr.async_get(hass).async_create("Ground")
    for name in ("Lobby", "Bar"):
        ar.async_get(hass).async_create(name, floor_id=floor.floor_id)
    lr.async_get(hass).async_create("Menus")
    devices, entities = dr.async_get(hass), er.async_get(hass)
    for set_id, area in ((1, "lobby"), (2, "bar"), (3, "lobby")):
        devices.async_update_device(rig.device_id(set_id), area_id=area)
    devices.async_update_device(rig.device_id(4), labels={"menus"})
    entities.async_update_entity("media_player.display_3", hidden_by=er.RegistryEntryHider.USER)
    entities.async_update_entity("sensor.display_5_temperature", labels={"menus"})
    assert await async_setup_component(hass, "homeassistant", {})
    members = ["media_player.display_1", "media_player.display_5"]
    assert await async_setup_component(hass, "group", {"group": {"old": members}})
    options = {
        "group_type": "media_player",
        "name": "Pair",
        "entities": members,
        "hide_members": False,
    }
    helper = MockConfigEntry(domain="group", title="Pair", options=options)
    helper.add_to_hass(hass)
    assert await hass.config_entries.async_setup(helper.entry_id)
    hass.states.async_set("media_player.other_brand", "on")
    await asyncio.sleep(1)


def written(chain):
    found = sorted(int(write[:3]) for write in writes(chain))
    chain.requests.clear()
    return found


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ({"area_id": "lobby"}, [1]),
        ({"area_id": "bar"}, [2]),
        ({"floor_id": "ground"}, [1, 2]),
        ({"label_id": "menus"}, [4]),
        ({"entity_id": "all"}, [1, 2, 3, 4, 5]),
        ({"entity_id": "media_player.pair"}, [1, 5]),
        ({"entity_id": "group.old"}, [1, 5]),
        ({"entity_id": ["media_player.display_3", "media_player.other_brand"]}, [3]),
    ],
)
async def test_every_form_of_target(rig, site, target, expected):
    await rig.call("gpo_display.apply_settings", settings={"volume": 1}, **target)
    assert written(rig.chain) == expected
    await rig.call("media_player.volume_set", volume_level=0.2, **target)
    await asyncio.sleep(1)
    assert sorted(set(written(rig.chain))) == expected


async def test_a_disabled_device_is_left_alone(rig, hass, caplog):
    chain = await rig.start("ts21", "ts21", options={"keep_clocks": True})
    devices = dr.async_get(hass)
    devices.async_update_device(rig.device_id(2), disabled_by=dr.DeviceEntryDisabler.USER)
    for _ in range(2):
        await asyncio.sleep(1)
        chain.requests.clear()
        await rig.call("gpo_display.apply_settings", "all", settings={"volume": 1})
        with pytest.raises(ServiceValidationError, match=r"Display 2 .* disabled"):
            await rig.act("apply_settings", 1, 2, settings={"volume": 1})
        await rig.call("switch.turn_off", ALL)
        await rig.call("switch.turn_on", ALL)
        await asyncio.sleep(100)
        assert {request[:3] for request in chain.requests} == {b"001"}
        await rig.reload()
    assert our_log(caplog) == []
    devices.async_update_device(rig.device_id(2), disabled_by=None)
    await asyncio.sleep(45)
    assert rig.power(2) == "on"


@pytest.mark.parametrize("action", ["homeassistant.turn_off", "switch.turn_off"])
async def test_an_area_that_holds_the_line_turns_off_only_its_own_displays_once(
    rig, hass, site, action
):
    line = rig.entry.runtime_data.devices.device_id
    dr.async_get(hass).async_update_device(line, area_id="bar")
    await rig.call(action, area_id="bar")
    assert written(rig.chain) == [2]
    await rig.call(action, area_id="bar", device_id=line)
    assert not any(display.on for display in rig.chain.displays)


async def test_the_player_and_the_remote_make_one_power_write(rig, site):
    await rig.call("homeassistant.turn_off", device_id=rig.device_id(4))
    await rig.call("homeassistant.toggle", device_id=rig.device_id(4))
    assert writes(rig.chain) == [b"004PWRWOFF0", b"004PWRW-ON0"]


@pytest.mark.parametrize("how", ["device", "entity", "all"])
async def test_a_line_means_its_displays_and_a_form_can_say_all(rig, hass, how):
    other = await rig.wire("dk")
    await rig.load(prefix="other")
    chain = await rig.start("dk", "dn")
    switch = next(key for key in rig.entity_ids() if "all_displays" in key)
    target = {
        "device": {"device_id": er.async_get(hass).async_get(switch).device_id},
        "entity": {"entity_id": switch},
        "all": {"all_displays": True},
    }[how]
    await rig.call("gpo_display.apply_settings", settings={"volume": 7}, **target)
    volumes = [one.registers["VOL"] == b"007" for one in (*chain.displays, other[1])]
    assert volumes == [True, True, how == "all"]
    for action in ("save_settings", "restore_settings", "export_settings", "get_report"):
        answer = await rig.call(f"gpo_display.{action}", response=True, **target)
        assert len(answer["displays"]) == sum(volumes)
    answer = await rig.call("gpo_display.send_command", response=True, code="VOS", **target)
    assert [one["data"] for one in answer["displays"]] == ["007"] * sum(volumes)


async def test_an_export_and_a_raw_command_carry_on_past_a_dead_display(rig):
    chain = await rig.start("dk", "dk", "dk")
    chain[2].behaviour.dead = True
    answer = await rig.call("gpo_display.export_settings", ALL, response=True)
    first, dead, last = answer["displays"]
    assert first["settings"]["brightness"] == last["settings"]["brightness"] == 80
    assert dead["error"].startswith("Display 2: no answer") and "settings" not in dead
    (notice,) = rig.notifications()
    assert notice["title"] == "Settings were not exported"
    await rig.call("media_player.volume_set", "media_player.display_3", volume_level=0.09)
    await rig.act("apply_settings", 3, settings=first)
    assert chain[3].registers["VOL"] == b"050"
    chain.requests.clear()
    with pytest.raises(HomeAssistantError, match=r"^Display 2: no answer"):
        await rig.call("gpo_display.send_command", ALL, code="DIM", mode="write", data="042")
    assert sorted(writes(chain)) == [b"001DIMW0420", b"002DIMW0420", b"003DIMW0420"]


async def test_a_line_stands_for_its_displays_in_a_wall(rig):
    chain = await rig.start("dk", "dk")
    line = rig.entry.runtime_data.devices.device_id
    await rig.call("gpo_display.set_video_wall", displays=[line], columns=2)
    assert {b"001SDSW0010", b"002SDSW0020"} <= set(writes(chain))


async def test_all_displays_beside_a_target_is_refused(rig):
    await rig.start("dk", "dk")
    with pytest.raises(ServiceValidationError, match="either a target or All displays"):
        await rig.act("apply_settings", 1, all_displays=True, settings={"volume": 7})


async def test_a_display_without_timers_is_skipped_unless_it_is_named(rig, hass):
    chain = await rig.start("dk", "ts21")
    area = ar.async_get(hass).async_create("Hall").id
    for set_id in (1, 2):
        dr.async_get(hass).async_update_device(rig.device_id(set_id), area_id=area)
    answer = await rig.call("gpo_display.set_schedule", area_id=area, on_time="7:13", response=True)
    assert chain[1].registers["NTM0"] == b"\7\r\0"
    assert answer["displays"][1]["skipped"]["on_time"] == "not_supported"
    with pytest.raises(ServiceValidationError, match="have no On time"):
        await rig.act("set_schedule", 2, on_time="7:13")


async def test_an_error_about_many_displays_names_a_few(rig):
    await rig.start(*["dk"] * 30)
    await rig.call("media_player.turn_off", "all")
    with pytest.raises(HomeAssistantError, match=r"30 displays failed.* and 25 more: ") as error:
        await rig.call("gpo_display.save_settings", all_displays=True)
    assert str(error.value).count("Display ") == 5

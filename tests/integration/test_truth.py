"""What is shown and announced holds across starts, clock changes and other assistants' habits."""

import asyncio
import importlib

import pytest
from homeassistant.core import CoreState
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.gpo_display import compat
from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now, until
from tests.wires import sent, writes

from .rig import our_log


async def start_slowly(hass):
    """Finish a start during which another integration took its time."""
    await asyncio.sleep(40)
    hass.set_state(CoreState.running)
    hass.bus.async_fire("homeassistant_started")
    await asyncio.sleep(70)


async def test_a_problem_from_the_start_is_announced_and_outlasts_a_restart(rig, hass):
    await rig.start("dk", "dk")
    assert await async_setup_component(hass, "persistent_notification", {})
    also = [{"event": "told"}]
    blueprint = {"path": "gpo_display/needs_attention.yaml", "input": {"also": also}}
    assert await async_setup_component(
        hass, "automation", {"automation": {"use_blueprint": blueprint}}
    )
    told = []
    hass.bus.async_listen("told", told.append)
    rig.chain[2].behaviour.dead = True
    for _ in range(2):
        await rig.call("persistent_notification.dismiss_all")
        hass.set_state(CoreState.starting)
        await rig.reload()
        await asyncio.sleep(120)
        assert not rig.notifications()
        await start_slowly(hass)
        assert [one["message"] for one in rig.notifications()] == ["`Display 2` is not answering."]
    assert len(told) == 1


async def test_a_clock_change_in_standby_shows(shop, rig):
    shop.at("2027-03-28 01:58:00")
    chain = await rig.wire("dk")
    chain[1].set_clock(dt_util.now().replace(tzinfo=None), now())
    await rig.load(settle=70)
    await rig.play("turn_off")
    assert rig.state("sensor.display_1_clock_offset") == "0"
    await asyncio.sleep(120)
    assert int(rig.state("sensor.display_1_clock_offset")) == pytest.approx(-3600, abs=2)


async def test_a_clock_is_set_in_standby_after_a_reload(shop, rig):
    shop.at("2027-03-28 01:55:00")
    chain = await rig.wire("dk", timers_in_standby=True)
    chain[1].set_clock(dt_util.now().replace(tzinfo=None), now())
    await rig.load(options={"keep_clocks": True})
    await rig.play("turn_off")
    await rig.reload()
    await asyncio.sleep(1000)
    assert [write[7] for write in sent(chain, b"CTMW")] == [1, 3]


async def test_texts_are_english_after_a_change_of_language(rig, hass):
    await rig.start("dk", "dk")
    await hass.config.async_update(language="nl")
    await rig.call(
        "gpo_display.set_video_wall",
        displays=[rig.device_id(1), rig.device_id(2)],
        columns=2,
        name="Window",
    )
    await rig.reload()
    models = [
        f"{d.model} {d.model_id}"
        for d in dr.async_entries_for_config_entry(dr.async_get(hass), rig.entry.entry_id)
    ]
    assert "set ID 1 on" in str(models) and "common." not in str(models)


async def test_fans_must_start_below_the_shutdown_temperature(rig, all_entities):
    chain = await rig.start("dk")
    shutdown = int(chain[1].registers["TSD"])
    with pytest.raises(ServiceValidationError, match="95 °F is 35 °C"):
        await rig.act("apply_settings", 1, settings={"volume": 7, "fan_start_temperature": 95})
    with pytest.raises(ServiceValidationError, match="below the shutdown"):
        await rig.call(
            "number.set_value", rig.entity_id("number", "fan_start_temperature"), value=shutdown
        )
    assert not writes(chain)
    await rig.act(
        "apply_settings", 1, settings={"fan_start_temperature": 95, "shutdown_temperature": 96}
    )
    assert (chain[1].registers["TAT"], chain[1].registers["TSD"]) == (b"095", b"096")


async def test_a_display_that_shows_unknown_shows_no_temperature(rig):
    chain = await rig.start("dk", "dk", blocks_in_standby=True, settle=40)
    assert rig.state("sensor.display_2_temperature") == "41"
    chain[1].switch(False, now())
    await asyncio.sleep(30)
    shown = (
        "media_player.display_2",
        "sensor.display_2_temperature",
        "sensor.display_2_signal",
        "binary_sensor.display_2_overheating",
    )
    assert {rig.state(entity_id) for entity_id in shown} == {"unknown"}


async def test_mute_louder_unmute_as_google_does_it(rig):
    chain = await rig.start("dn")
    await rig.play("volume_set", volume_level=0.6)
    await rig.play("volume_mute", is_volume_muted=True)
    assert (rig.player()["volume_level"], rig.player()["is_volume_muted"]) == (0.6, True)
    await rig.play("volume_set", volume_level=rig.player()["volume_level"] + 0.1)
    await rig.play("volume_mute", is_volume_muted=False)
    assert chain[1].registers["VOL"] == b"070"


async def test_a_hidden_source_that_is_showing_comes_last(rig):
    await rig.start("dk")
    flow = await rig.submit(await rig.reconfigure_display("sources"), {"hidden_sources": ["hdmi2"]})
    await rig.submit(flow)
    await asyncio.sleep(1)
    offered = rig.player()["source_list"]
    await rig.play("select_source", source="hdmi2")
    assert rig.player()["source_list"] == [*offered, "hdmi2"]


async def test_the_keys_of_the_iphones_remote(rig, hass):
    chain = await rig.start("dk", "dk")
    for key in ("information", "arrow_down", "select", "rewind", "back"):
        for player in ("media_player.display_2", "media_player.other_brand"):
            hass.bus.async_fire(
                "homekit_tv_remote_key_pressed", {"key_name": key, "entity_id": player}
            )
    await asyncio.sleep(5)
    assert writes(chain) == [b"002RMTWMEN0", b"002RMTWDOW0", b"002RMTWENT0", b"002RMTWEXI0"]


@pytest.mark.parametrize(
    "helper",
    [
        "automation.helpers.async_get_blueprints",
        "automation.automations_with_blueprint",
        "homeassistant.exposed_entities.async_expose_entity",
    ],
)
async def test_a_helper_that_has_moved_costs_one_warning(rig, hass, caplog, helper):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.delattr(f"homeassistant.components.{helper}")
            importlib.reload(compat)
        await rig.start("dk")
        assert rig.power() == "on"
        await hass.config_entries.async_remove(rig.entry.entry_id)
        assert ["All else works" in message for _, message in our_log(caplog)] == [True]
    finally:
        importlib.reload(compat)


async def test_a_first_silent_standby_outlasts_a_crash_a_second_later(rig, shop, hass_storage):
    await rig.start("dk", "dk", settle=60)
    rig.chain[2].behaviour.standby = Manner.SILENT
    await rig.play("turn_off", 2)
    await asyncio.sleep(1)
    await shop.crash(hass_storage)
    await asyncio.sleep(60)
    assert shop.why(2)[0] == "standby"


async def test_turning_a_display_off_is_no_all_clear_for_its_dead_player(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1", backup_source="hdmi2", seconds=130)
    chain[1].registers["SGS"] = b"002"
    await until(lambda: chain[1].registers["MIN"] == b"HD2", within=90)
    chain[1].registers["SGS"] = b"001"
    await until(lambda: shop.why()[0] == "on_backup", within=60)
    told = shop.problems()
    await rig.play("turn_off")
    await asyncio.sleep(60)
    assert shop.why()[0] == "standby"
    await rig.play("turn_on")
    await asyncio.sleep(60)
    assert (shop.why()[0], told) == ("on_backup", [])

import asyncio

import pytest
from homeassistant.components import conversation
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now
from tests.wires import sent, writes


@pytest.mark.parametrize("serial", [False, True])
async def test_power_source_and_volume(rig, serial, tmp_path):
    chain = await rig.start("dk", serial_link=serial and tmp_path / "tty")
    assert rig.power() == "on"
    assert rig.player()["source"] == "hdmi1"
    assert rig.player()["volume_level"] == 0.5
    assert writes(chain) == []

    await rig.play("select_source", source="displayport2")
    await rig.play("volume_set", volume_level=0.29)
    await rig.play("volume_mute", is_volume_muted=True)
    assert rig.player()["source"] == "displayport2"
    assert rig.player()["volume_level"] == 0.29
    assert rig.player()["is_volume_muted"] is True
    await rig.play("turn_off")
    assert rig.power() == "off"
    assert writes(chain) == [b"001MINWDP20", b"001VOLW0290", b"001MUTW-ON0", b"001PWRWOFF0"]


async def test_volume_steps_add_up_from_what_the_display_has(rig):
    chain = await rig.start("mk")
    chain[1].registers["VOL"] = b"088"
    await asyncio.gather(*(rig.play("volume_up") for _ in range(3)))
    await rig.play("volume_down")
    assert writes(chain) == [b"001VOLW0930", b"001VOLW0980", b"001VOLW1000", b"001VOLW0950"]


@pytest.mark.parametrize("family", ["dn", "ts21", "generic"])
async def test_mute_through_volume_restores_the_level_after_a_restart(rig, family):
    chain = await rig.start(family)
    chain[1].registers["VOL"] = b"037"
    await rig.play("volume_mute", is_volume_muted=True)
    await rig.play("volume_mute", is_volume_muted=True)
    await rig.reload()
    assert rig.player()["is_volume_muted"] is True
    await rig.play("volume_mute", is_volume_muted=False)
    await rig.play("volume_mute", is_volume_muted=False)
    assert writes(chain) == [b"001VOLW0000", b"001VOLW0370"]
    assert rig.player()["is_volume_muted"] is False


async def test_an_unknown_source_is_shown(rig):
    chain = await rig.start("dk")
    chain[1].registers["MIN"] = b"OPS"
    await asyncio.sleep(12)
    assert rig.player()["source"] == "OPS"
    assert rig.state("select.display_1_source") == "OPS"


@pytest.mark.parametrize("spelling", ["hdmi2", "HDMI 2", "HD2", " hd2 "])
async def test_a_source_is_taken_as_people_say_it(rig, spelling):
    chain = await rig.start("dn")
    await rig.play("select_source", source=spelling)
    assert writes(chain) == [b"001MINWHD20"]


@pytest.mark.parametrize("source", ["dvi", "XYZ", "", "HD1\x0d\x0f"])
async def test_a_source_that_the_display_lacks_is_not_sent(rig, source):
    chain = await rig.start("dk")
    with pytest.raises(ServiceValidationError, match="Display 1: Source must be one of hdmi1"):
        await rig.play("select_source", source=source)
    assert writes(chain) == []


async def test_standby_is_off_and_gets_only_the_power_query(rig):
    chain = await rig.start("dk")
    chain[1].switch(False, now())
    await asyncio.sleep(6)
    chain.requests.clear()
    await asyncio.sleep(300)
    assert set(chain.requests) == {b"001PWSR0000"}
    assert len(chain.requests) == 60
    assert rig.power() == "off"
    assert rig.state("sensor.display_1_temperature") == "unknown"
    assert rig.state("sensor.display_1_signal") == "power_off"
    assert rig.state("number.display_1_brightness") == "80"
    with pytest.raises(HomeAssistantError, match="Display 1: the display is in standby"):
        await rig.call("remote.send_command", "remote.display_1_remote", command="up")


async def test_power_saving_is_idle(rig):
    chain = await rig.start("mk")
    chain[1].registers["PWR"] = b"DPM"
    await asyncio.sleep(6)
    assert rig.power() == "idle"
    assert rig.state("remote.display_1_remote") == "on"


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        ("refuses", "Display 1: the display refused Source"),
        ("ignores", "Display 1: no answer about Source"),
    ],
)
async def test_a_failed_command_names_the_display_and_the_cause(rig, behaviour, message):
    await rig.start("dk", **{behaviour: {"MINWHD3"}})
    with pytest.raises(HomeAssistantError, match=message) as raised:
        await rig.play("select_source", source="hdmi3")
    assert raised.value.translation_domain == "gpo_display"
    assert rig.player()["source"] == "hdmi1"


async def test_another_acknowledged_value_is_read_back(rig):
    chain = await rig.start("dk", highest_volume=60)
    chain.requests.clear()
    await rig.play("volume_set", volume_level=0.9)
    assert sent(chain, b"VO")[:2] == [b"001VOLW0900", b"001VOSR0000"]
    assert rig.player()["volume_level"] == 0.6


@pytest.mark.parametrize("silent", [False, True])
async def test_mk_diamond_is_assumed_and_restored(rig, silent):
    chain = await rig.start("mk_diamond", ignores={"PWS"} if silent else set(), settle=60)
    assert rig.power() == "unknown"
    assert rig.player()["assumed_state"] is True
    await rig.play("turn_on")
    await rig.play("volume_mute", is_volume_muted=True)
    chain.requests.clear()
    await rig.reload()
    await asyncio.sleep(120)
    assert rig.power() == "on"
    assert rig.player()["is_volume_muted"] is True
    assert set(chain.requests) == {b"001PWSR0000"}


async def test_mk_diamond_that_reports_power_is_believed(rig):
    chain = await rig.start("mk_diamond", extra_reads={"PWS": "PWR"})
    assert rig.power() == "on"
    assert "assumed_state" not in rig.player()
    chain[1].switch(False, now())
    await asyncio.sleep(6)
    assert rig.power() == "off"


async def test_update_entity_reads_at_once(rig, hass):
    chain = await rig.start("dk")
    await async_setup_component(hass, "homeassistant", {})
    chain[1].registers["DIM"] = b"012"
    await rig.call("homeassistant.update_entity", "number.display_1_brightness")
    assert rig.state("number.display_1_brightness") == "12"


async def test_assist(rig, hass):
    await async_setup_component(hass, "homeassistant", {})
    await async_setup_component(hass, "conversation", {})
    chain = await rig.start("dk", "dn", standby=Manner.SILENT)
    for sentence in (
        "turn off display 2",
        "turn on display 2",
        "set display 2 volume to 30 percent",
    ):
        result = await conversation.async_converse(hass, sentence, None, Context())
        assert result.response.error_code is None, result.response.speech
        await asyncio.sleep(10)
    assert writes(chain) == [b"002PWRWOFF0", b"002PWRW-ON0", b"002VOLW0300"]

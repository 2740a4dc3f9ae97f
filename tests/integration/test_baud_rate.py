"""Displays that work at 19200 baud."""

import asyncio

import pytest
from homeassistant.helpers import issue_registry as ir

from custom_components.gpo_display.sicp.emulator import Manner

from .texts import TEXTS, check_flow_texts


@pytest.mark.parametrize(("rate", "options"), [(9600, {}), (19200, {"baud_rate": 19200})])
async def test_set_up_keeps_the_rate_that_worked(rig, hass, tmp_path, rate, options):
    await rig.wire("dk", serial_link=tmp_path / "tty", baud_rate=rate)
    flow = await rig.submit(await rig.new_flow("serial"), {"device": rig.target})
    entry = (await rig.submit(await rig.submit(flow, {"set_ids": "1"})))["result"]
    await asyncio.sleep(5)
    assert (entry.options, rig.power()) == (options, "on")
    assert entry.runtime_data.line.timing.frame_seconds == pytest.approx(130 / rate)


async def test_the_option_is_for_serial_lines_and_follows_a_move(rig, hass, tmp_path):
    async def options_form():
        flow = await hass.config_entries.options.async_init(rig.entry.entry_id)
        return check_flow_texts(flow, TEXTS["options"])

    async def move(kind, answers):
        flow = await rig.submit(await rig.entry.start_reconfigure_flow(hass), kind)
        assert (await rig.submit(flow, answers))["reason"] == "line_moved"
        await asyncio.sleep(5)

    await rig.start("dk", serial_link=tmp_path / "tty", baud_rate=19200)
    assert rig.power() != "on"
    flow = await options_form()
    await hass.config_entries.options.async_configure(flow["flow_id"], {"baud_rate": "19200"})
    await asyncio.sleep(5)
    assert (rig.entry.options["baud_rate"], rig.power()) == (19200, "on")
    port = rig.target
    await rig.wire("dk")
    await move("network", {"host": rig.target})
    assert "baud_rate" not in {*rig.entry.options, *(await options_form())["data_schema"].schema}
    await move("serial", {"device": port})
    assert (rig.entry.options["baud_rate"], rig.power()) == (19200, "on")


async def test_a_module_at_19200_is_reported_only_while_nothing_answers(rig, hass):
    chain = await rig.wire("dk", baud_rate=19200, standby=Manner.SILENT)
    await rig.answer_segcp()
    await rig.load()
    issues = ir.async_get(hass).issues
    await rig.play("turn_off")
    await asyncio.sleep(300)
    assert not issues, "it is silent because it is in standby"
    await rig.play("turn_on")
    await asyncio.sleep(60)
    chain.baud_rate = 9600
    await asyncio.sleep(150)
    (issue,) = issues.values()
    told = TEXTS["issues"][issue.translation_key]["description"]
    assert "set to 19200 baud" in told.format(**issue.translation_placeholders) and "9600" in told
    connection = hass.states.get("binary_sensor.display_line_connection")
    assert connection.attributes["cause"] == "bridge_baud_rate"
    chain.baud_rate = 19200
    await asyncio.sleep(60)
    assert not issues

import json

from homeassistant.helpers.json import json_dumps

from custom_components.gpo_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.gpo_display.sicp.emulator import Fault


async def download(rig):
    return json_dumps(await async_get_config_entry_diagnostics(rig.hass, rig.entry))


async def test_a_mismatch_can_be_read_from_it(rig):
    chain = await rig.wire("dk", refuses={"LUXR", "MUTR"}, extra_reads={"MUS": "MUT"})
    await rig.answer_segcp()
    chain[1].registers["SGS"] = b"COM"
    chain.inject(Fault.LOST_BYTE, b"TPS")
    await rig.load(settle=121, unique_id="00:08:dc:12:34:56", title="127.0.0.1")
    text = await download(rig)
    assert "127.0.0.1" not in text and "12:34:56" not in text
    found = json.loads(text)
    (display,) = found["displays"]
    assert (display["family"], display["failing_reads"]) == ("dk", ["illuminance"])
    assert display["timeouts"] == {"TPS": 1}
    assert set(display["refusals"]) == {"LUX", "MUT"}
    assert display["working_reads"]["MUT"] == "MUSR000"
    assert display["last_replies"]["SGSR"] == "001SGS#COM#"
    assert display["latency_ms"] == {"median": 27, "max": 27}
    assert found["line"]["noise_bytes"] == 12
    assert 1 < found["line"]["load_percent"] < 4
    assert found["bridge"]["baud_rate"] == 9600
    assert any(frame.endswith("< 001PWS#-ON#") for frame in found["last_frames"])


async def test_a_secret_in_the_url_is_in_neither_diagnostics_nor_log(rig, caplog):
    await rig.wire("dk")
    rig.bridge.power_off()
    rig.target = f"rfc2217://user:hunter2@127.0.0.1:{rig.bridge.port}/?key=hunter2"
    await rig.load()
    text = await download(rig)
    assert "hunter2" not in text + caplog.text and "127.0.0.1" not in text
    assert json.loads(text)["line"]["error"]["cause"] == "connection refused"

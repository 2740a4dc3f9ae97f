"""What users stored must open whole in every later release.

The files in tests/data/stored-v* are never edited: a new format gets a new folder.
"""

import asyncio
import json
from pathlib import Path

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import category_registry as cr
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers import restore_state

from custom_components.gpo_display.sicp.cli import settings_file
from custom_components.gpo_display.sicp.cli.emulate import read_report
from custom_components.gpo_display.sicp.tasks import split_displays
from tests.wires import writes

REGISTRIES = (ar, cr, dr, er, fr, ir, lr, restore_state)
DATA = Path(__file__).parents[1] / "data"
V1, V2, V3, V4 = (DATA / f"stored-v{version}" for version in range(1, 5))

pytestmark = pytest.mark.parametrize("load_registries", [False])


async def load_registries(hass):
    await hass.config_entries.async_initialize()
    dr.async_setup(hass)
    await asyncio.gather(*(registry.async_load(hass) for registry in REGISTRIES))


async def start_from(folder, hass, hass_storage, *targets, instead=()):
    """Start on a folder's storage, see that every entity is as it was, and return the entries."""
    for path in [*folder.glob("core.*.json"), *folder.glob("gpo_display.*.json")]:
        text = path.read_text().replace("/dev/ttyUSB0", targets[0])
        for port, target in enumerate(targets, 5000):
            text = text.replace(f'"socket://127.0.0.1:{port}"', f'"{target}"')
        hass_storage[path.stem] = json.loads(text)
    hass_storage.update(instead)
    stored = json.loads((folder / "core.entity_registry.json").read_text())["data"]["entities"]
    await load_registries(hass)
    entries = hass.config_entries.async_entries("gpo_display")
    assert await hass.config_entries.async_setup(entries[0].entry_id)
    await asyncio.sleep(20)

    registry = er.async_get(hass)
    for entity in stored:
        found = registry.async_get(entity["entity_id"])
        assert (found.unique_id, found.device_id) == (entity["unique_id"], entity["device_id"])
        is_excused = entity["disabled_by"] or instead
        assert is_excused or hass.states.get(found.entity_id).state != "unavailable"
    assert instead or not ir.async_get(hass).async_get_issue("gpo_display", "storage_damaged")
    return entries


async def test_version_1(rig, hass, hass_storage):
    chain = await rig.wire("dk", "dn", "mk_diamond", "generic")
    chain[2].registers["VOL"] = b"000"
    (rig.entry,) = await start_from(V1, hass, hass_storage, rig.target)
    assert len(dr.async_entries_for_config_entry(dr.async_get(hass), rig.entry.entry_id)) == 5
    assert rig.entry.runtime_data.line.timing.warm_up == 60
    assert rig.player(1)["source_list"] == [
        "Signage player", "hdmi2", "displayport1", "displayport2", "HDM",
    ]  # fmt: skip
    assert rig.state("number.display_1_wall_rows") == "3"
    assert rig.power(3) == "on"
    assert writes(chain) == []
    await rig.call("media_player.volume_mute", "media_player.lobby", is_volume_muted=False)
    assert writes(chain) == [b"002VOLW0370"]

    exported = settings_file.read(V1 / "settings.yaml")
    await rig.call("gpo_display.apply_settings", "media_player.display_1", settings=exported)
    applied = {"DIM": b"033", "FTM": b"\x15\x2d\x0a", "FTA": b"-ON", "VSC": b"003"}
    assert chain[1].registers.items() >= applied.items()


async def test_version_2(rig, hass, hass_storage):
    second, second_target = await rig.wire("dk"), rig.target
    chain = await rig.wire("dk", "dn", "mk_diamond")
    chain[1].switch(False, hass.loop.time())
    chain[2].registers["VOL"] = b"000"
    rig.entry, _ = await start_from(V2, hass, hass_storage, rig.target, second_target)
    assert writes(chain) == writes(second) == []
    assert rig.entry.runtime_data.line.timing.power_on_stagger == 3
    assert next(
        iter(rig.entry.runtime_data.devices.displays.values())
    ).display.habits.slow_acks == {"PWR": 2.5}
    assert rig.state("time.display_1_on_time") == "07:00:00"
    assert rig.player(2)["is_volume_muted"]
    await rig.play("volume_mute", 2, is_volume_muted=False)
    assert writes(chain) == [b"002VOLW0370"]

    await rig.play("turn_on", 1)
    await asyncio.sleep(60)
    assert chain[1].registers["DIM"] == b"025", "a scene had left this for the next power-on"
    await rig.call("gpo_display.restore_settings", "media_player.display_1")
    assert chain[1].registers.items() >= {"DIM": b"033", "SDS": b"001", "KPL": b"-ON"}.items()
    await rig.call("number.set_value", "number.lobby_wall_brightness", value=12)
    assert chain[1].registers["DIM"] == second[1].registers["DIM"] == b"012"

    site = split_displays(settings_file.read(V2 / "site.yaml"))
    await rig.call("gpo_display.apply_settings", "media_player.display_2", settings=site[2])
    assert chain[2].registers["DIM"] == b"021"
    assert [(d.set_id, d.family) for d in read_report(V2 / "report.json")[0]] == [(2, "dn")]


async def test_version_3(rig, hass, hass_storage, shop):
    shop.at("2027-03-10 01:00")
    chain = await rig.wire("dk", "dn", "dk")
    for display in chain.displays:
        display.registers.update(MIN=b"HD2", DIM=b"040")
    chain[1].switch(False, hass.loop.time())
    await shop.say("on", 0, brightness=40)
    rig.entry, _ = await start_from(V3, hass, hass_storage, rig.target)
    await asyncio.sleep(200)
    assert writes(chain) == [], "display 1 had been turned off by hand"
    assert rig.entry.runtime_data.devices.displays["display3"].display.habits.evidence == {
        "silent_in_standby": 1
    }
    assert float(rig.state("sensor.display_2_downtime")) == pytest.approx(0.5, abs=0.01)
    report = await rig.call(
        "gpo_display.get_report", response=True, start="2027-03-09", end="2027-03-09"
    )
    assert [one["hours_on"] for one in report["displays"]] == pytest.approx([1, 0.5, 1], abs=0.01)

    await rig.play("turn_on", 1)
    await shop.say("on", 60)
    assert shop.written().count("001VOLW011") == 1, "it was pending"
    assert [display.registers["DIM"] for display in chain.displays] == [b"080"] * 3


async def test_version_4(rig, hass, hass_storage, shop, tmp_path):
    shop.at("2027-03-10 13:00")
    chain = await rig.wire("dk", "dk", serial_link=tmp_path / "tty", baud_rate=19200)
    chain[1].registers["DIM"] = b"020"
    chain[2].switch(False, hass.loop.time())
    told = shop.problems()
    await start_from(V4, hass, hass_storage, rig.target)
    (wall,) = hass.states.get("sensor.display_line_needs_attention").attributes["displays"]
    assert (wall["problem"], wall["since"][:15], told) == ("incomplete", "2027-03-10T11:0", [])
    assert rig.state("binary_sensor.display_1_settings_changed") == "on"
    assert [(d.set_id, d.family) for d in read_report(V4 / "diagnostics.json")[0]] == [(1, "dk")]


@pytest.mark.parametrize("folder", ["stored-v4-hours", "stored-v5"])
async def test_opening_hours_in_the_middle_of_a_day(rig, hass, hass_storage, shop, folder):
    """Display 1 was changed by hand, 2 is on its backup, 3 rests, and 4 is dead."""
    shop.at("2027-03-10 00:40")
    chain = await rig.wire(*["dk"] * 6)
    for display, source in zip(chain.displays, (b"DP1", b"HD2", *[b"HD1"] * 4), strict=True):
        display.registers.update(MIN=source, DIM=b"040")
    chain[3].switch(False, hass.loop.time())
    chain[5].registers.update(VOL=b"090", VDW=b"-ON")
    told = shop.problems()
    await shop.say("on", 0, brightness=40)
    hass.loop.call_later(15, lambda: vars(chain[4].behaviour).update(dead=False))
    chain[4].behaviour.dead = True
    rig.entry, *_ = await start_from(DATA / folder, hass, hass_storage, rig.target)
    await asyncio.sleep(200)
    assert {*writes(chain)} <= {b"004PWRW-ON0"}
    assert [shop.why(n)[0] for n in (1, 2, 3)] == ["ok", "on_backup", "overheating"]
    assert ("-4 not_answering" in told, "+4 not_answering" in told) == (True, False)
    assert (
        hass.states.get("binary_sensor.shop_open").attributes["overridden"][0]["name"]
        == "Display 1"
    )
    report = await rig.call("gpo_display.get_report", response=True, start="2027-03-09")
    assert report["displays"][3]["causes"]["not_answering"] == pytest.approx(0.05, abs=0.015)
    assert report["displays"][0]["availability"] == 100
    if folder == "stored-v5":
        assert (report["displays"][-1]["removed"], report["displays"][-1]["area"]) == (
            "deleted",
            "Egypt",
        )
        assert (shop.why(5)[1:], shop.why(6)[0]) == (("takeover", "Alarm"), "out_of_service")
        await shop.switch("alarm", False)
        assert chain[5].registers["VOL"] == b"050"
    await shop.say("on", 900)
    assert [display.registers["DIM"] for display in chain.displays[:4]] == [b"080"] * 4


async def test_version_6(rig, hass, hass_storage, shop):
    """Display 1 is dimmed for heat, 2 is away, 3 has a snoozed problem, and 4 has left its wall."""
    shop.at("2027-03-10 13:00")
    chain = await rig.wire(*["dk"] * 5)
    chain[1].registers.update(TPS=b"078", DIM=b"050")
    chain[3].registers["SGS"] = b"002"
    await shop.say("on", 0)
    rig.entry, *_ = await start_from(DATA / "stored-v6", hass, hass_storage, rig.target)
    await asyncio.sleep(10)
    assert writes(chain) == []
    assert hass.states.get("switch.display_2_out_of_service").attributes["note"] == "New board"
    listed = hass.states.get("sensor.display_line_needs_attention").attributes["displays"]
    assert [one["name"] for one in listed if "snoozed_until" in one] == ["Display 3"]
    assert rig.entry.runtime_data.health.closings.of["display5"].stays_powered
    history = await rig.call("gpo_display.get_history", response=True)
    messages = [entry["message"] for entry in history["entries"]]
    assert {"No signal: Display 3.", "Takeover Alarm: Display 5."} <= {*messages}
    assert messages[-1] == "Display 5: switched to HDMI 2."
    report = await rig.call("gpo_display.get_report", response=True)
    assert report["displays"][0]["peak_temperature"] == 78
    await rig.act("restore_settings", 4)
    assert chain[4].registers["VDW"] == b"OFF"
    chain[1].registers["TPS"] = b"040"
    await asyncio.sleep(400)
    assert chain[1].registers["DIM"] == b"080"
    assert "not_delivered" in shop.issues()


async def test_the_log_speaks_of_no_migration_where_there_is_none(rig, hass, shop, caplog):
    await load_registries(hass)
    await rig.start("dk")
    await shop.set_hours()
    await shop.restart()
    assert "Migrating" not in caplog.text

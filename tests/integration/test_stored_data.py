"""What users stored must open whole in every later release.

The files in tests/data/stored-v1 are never edited: a new format gets a new folder.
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
from tests.wires import writes

REGISTRIES = (ar, cr, dr, er, fr, ir, lr, restore_state)
STORED = Path(__file__).parent.parent / "data/stored-v1"
FILES = {path.stem: path.read_text() for path in STORED.glob("*.json")}


@pytest.mark.parametrize("load_registries", [False])
async def test_version_1(rig, hass, hass_storage):
    chain = await rig.wire("dk", "dn", "mk_diamond", "generic")
    chain[2].registers["VOL"] = b"000"
    for key, text in FILES.items():
        hass_storage[key] = json.loads(text.replace("socket://127.0.0.1:5000", rig.target))
    stored = json.loads(FILES["core.entity_registry"])["data"]["entities"]
    await hass.config_entries.async_initialize()
    dr.async_setup(hass)
    await asyncio.gather(*(registry.async_load(hass) for registry in REGISTRIES))
    (rig.entry,) = hass.config_entries.async_entries("gpo_display")
    assert await hass.config_entries.async_setup(rig.entry.entry_id)
    await asyncio.sleep(20)

    registry = er.async_get(hass)
    for entity in stored:
        now = registry.async_get(entity["entity_id"])
        assert (now.unique_id, now.device_id) == (entity["unique_id"], entity["device_id"])
        assert entity["disabled_by"] or rig.state(entity["entity_id"]) != "unavailable"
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

    exported = settings_file.read(STORED / "settings.yaml")
    await rig.call("gpo_display.apply_settings", "media_player.display_1", settings=exported)
    applied = {"DIM": b"033", "FTM": b"\x15\x2d\x0a", "FTA": b"-ON", "VSC": b"003"}
    assert chain[1].registers.items() >= applied.items()

"""Every cell of the protocol's command table, from Home Assistant to the wire and back."""

import asyncio
from datetime import time

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.syrupy import HomeAssistantSnapshotExtension

from tests.wires import sent, writes

pytestmark = pytest.mark.usefixtures("all_entities")
FAMILIES = ("mk", "dk", "dn", "ts21", "mk_diamond")

# fmt: off
# platform, key, access for each of FAMILIES, state to set, its frame,
# then the read, the register behind it, new content, and the state that this must give.
TABLE = [
    ("select", "source", "RW RW RW RW -", "hdmi2", b"MINWHD20", b"MISR0000", "MIN", b"HD1", "hdmi1"),
    ("sensor", "signal", "R R - R -", None, None, b"SGSR0000", "SGS", b"002", "no_signal"),
    ("sensor", "temperature", "R R R R -", None, None, b"TPSR0000", "TPS", b"063", "63"),
    ("sensor", "fan_mode", "R R - - -", None, None, b"FASR0000", "FAN", b"-ON", "on"),
    ("select", "fan_mode", "- - RW RW -", "off", b"FANWOFF0", b"FASR0000", "FAN", b"AUT", "auto"),
    ("number", "fan_start_temperature", "RW RW RW RW -", "79", b"TATW0790", b"TASR0000", "TAT", b"000", "0"),
    ("number", "fan_hysteresis", "RW RW RW RW -", "7.0", b"THYW0070", b"THSR0000", "THY", b"004", "4.0"),
    ("number", "shutdown_temperature", "RW RW RW - -", "70", b"TSDW0700", b"TSSR0000", "TSD", b"095", "95"),
    ("number", "brightness", "RW RW RW RW -", "5", b"DIMW0050", b"DISR0000", "DIM", b"100", "100"),
    ("switch", "auto_dimming", "RW RW RW RW -", "on", b"ADCW-ON0", b"ADSR0000", "ADC", b"OFF", "off"),
    ("number", "ambient_max", "W RW RW RW -", "3000", b"AMAW3000", b"AMSR0000", "AMA", b"1234", "1234"),
    ("number", "ambient_min", "- RW RW RW -", "15", b"ANAW0015", b"ANSR0000", "ANA", b"0201", "201"),
    ("sensor", "illuminance", "R R R R -", None, None, b"LUXR0000", "LUX", b"2345", "2345"),
    ("switch", "off_timer", "RW RW - - -", "on", b"FTAW-ON0", b"FTAR0000", "FTA", b"OFF", "off"),
    ("switch", "on_timer", "RW RW - - -", "on", b"NTAW-ON0", b"NTAR0000", "NTA", b"OFF", "off"),
    ("time", "off_time", "RW RW RW - -", "13:15:00", b"FTMW\x0d\x0f\x000", b"FTSR0000", "FTM", b"\x0f\x23\x00", "15:35:00"),
    ("time", "on_time", "RW RW RW - -", "15:35:00", b"NTMW\x0f\x23\x000", b"NTSR0000", "NTM0", b"\x0d\x0d\x00", "13:13:00"),
    ("select", "off_timer_repeat", "- - RW - -", "sun", b"FTMW\x12\x1e\x060", b"FTSR0000", "FTM", b"\x12\x1e\x03", "mon_fri"),
    ("select", "on_timer_repeat", "- - RW - -", "mon_sat", b"NTMW\x08\x00\x040", b"NTSR0000", "NTM0", b"\x08\x00\x05", "sat_sun"),
    ("select", "on_timer_source", "- - RW - -", "dmp", b"NTMW\x05\x32\x001", b"NTSR0001", "NTM1", b"\x01\x32\x30", "pc"),
    ("number", "on_timer_volume", "- - RW - -", "35", b"NTMW\x02\x23\x001", b"NTSR0001", "NTM1", b"\x02\x0d\x30", "13"),
    ("switch", "video_wall", "- RW - - -", "on", b"VDWW-ON0", b"VDWR0000", "VDW", b"OFF", "off"),
    ("number", "wall_columns", "- W - - -", "10", b"HSCW0100", None, None, None, None),
    ("number", "wall_rows", "- W - - -", "2", b"VSCW0020", None, None, None, None),
    ("number", "wall_position", "- W - - -", "100", b"SDSW1000", None, None, None, None),
    ("number", "wall_edge_horizontal", "- W - - -", "200", b"HEGW2000", None, None, None, None),
    ("number", "wall_edge_vertical", "- W - - -", "0", b"VEGW0000", None, None, None, None),
    ("select", "displayport_speed", "- RW - - -", "5_4_gbps", b"DPSW0540", b"DPSR0000", "DPS", b"027", "2_7_gbps"),
]
SOURCES = {
    "mk": {"hdmi1": b"HD1", "hdmi2": b"HD2", "hdmi3": b"HD3", "displayport1": b"DP1", "displayport2": b"DP2"},
    "dn": {"component": b"COM", "pc": b"-PC", "hdmi1": b"HD1", "hdmi2": b"HD2", "av": b"-AV", "dmp": b"DMP"},
    "ts21": {"pc": b"-PC", "hdmi1": b"HD1", "hdmi2": b"HD2", "dvi": b"DVI"},
}
SOURCES["dk"] = SOURCES["mk"]
# fmt: on


async def set_state(rig, entity_id, state):
    platform = entity_id.split(".")[0]
    service, data = {
        "switch": (f"turn_{state}", {}),
        "select": ("select_option", {"option": state}),
        "number": ("set_value", {"value": state}),
        "time": ("set_value", {"time": state}),
    }[platform]
    await rig.call(f"{platform}.{service}", entity_id, **data)


@pytest.mark.parametrize("row", TABLE, ids=lambda row: f"{row[0]}.{row[1]}")
async def test_settings(rig, row):
    platform, key, access, state, frame, read, register, content, shown = row
    chain = await rig.start(*FAMILIES)
    for set_id, cell in enumerate(access.split(), 1):
        entity_id, address = rig.entity_id(platform, key, set_id), b"%03d" % set_id
        assert (entity_id is None) == (cell == "-"), FAMILIES[set_id - 1]
        chain.requests.clear()
        if cell == "W":
            assert rig.state(entity_id) == "unknown"
            assert rig.hass.states.get(entity_id).attributes["assumed_state"]
        if "W" in cell:
            await set_state(rig, entity_id, state)
            assert writes(chain) == [address + frame]
            assert rig.state(entity_id) == state
        if "R" in cell:
            chain[set_id].registers[register] = content
            await asyncio.sleep(66)
            assert address + read in chain.requests
            assert rig.state(entity_id) == shown


@pytest.mark.parametrize("family", SOURCES)
async def test_power_keys_sources_and_volume(rig, family):
    chain = await rig.start(family)
    assert rig.player()["source_list"] == list(SOURCES[family])
    for source in SOURCES[family]:
        chain[1].registers["MIN"] = b"OPS"  # The source that is showing is not written again.
        await rig.play("select_source", source=source)
    keys = ["MENU", "Source", "left", "right", "enter", "up", "down", "exit"]
    await rig.call("remote.send_command", "remote.display_1_remote", command=keys)
    await rig.play("volume_set", volume_level=1)
    await rig.call("remote.turn_off", "remote.display_1_remote")
    await rig.call("remote.turn_on", "remote.display_1_remote")
    assert writes(chain) == [
        *(b"001MINW%s0" % code for code in SOURCES[family].values()),
        *(b"001RMTW%s0" % key for key in b"MEN SOU LEF RIG ENT -UP DOW EXI".split()),
        *(b"001VOLW1000", b"001PWRWOFF0", b"001PWRW-ON0"),
    ]
    chain[1].registers.update(VOL=b"007", MUT=b"-ON")
    await asyncio.sleep(15)
    assert rig.player()["volume_level"] == 0.07
    assert rig.player()["is_volume_muted"] is (family in ("mk", "dk"))


async def test_mk_diamond(rig):
    chain = await rig.start("mk_diamond")
    await rig.call("button.press", "button.display_1_auto_adjust")
    await rig.play("volume_mute", is_volume_muted=False)
    await rig.play("turn_off")
    assert writes(chain) == [b"001AUTW-PC0", b"001MUTWOFF0", b"001PWRWOFF0"]


async def test_seconds_are_kept_where_the_family_has_them(rig):
    chain = await rig.start("mk", "dn")
    chain[2].registers["NTM0"] = b"\x08\x00\x03"
    await rig.call(
        "time.set_value", ["time.display_1_on_time", "time.display_2_on_time"], time=time(7, 30, 5)
    )
    assert sorted(writes(chain)) == [b"001NTMW\x07\x1e\x050", b"002NTMW\x07\x1e\x030"]


async def test_nothing_unlisted_is_ever_polled(rig):
    await rig.start(*FAMILIES[:4], settle=300)
    for record in rig.entry.runtime_data.line.traffic.displays.values():
        assert record.requests > 100
        assert not record.refusals
        assert not record.timeouts


@pytest.mark.parametrize("family", [*FAMILIES, "generic"])
async def test_entities(rig, hass, snapshot, freezer, family):
    rig.time.move_wall_clock_too(freezer)
    await hass.config.async_set_time_zone("UTC")
    await rig.start(family)
    registry = er.async_get(hass)
    shown = {}
    for entity_id in sorted(rig.entity_ids()):
        entry, state = registry.async_get(entity_id), hass.states.get(entity_id)
        shown[entity_id] = {
            "unique_id": entry.unique_id.replace(rig.entry.entry_id, "line"),
            "category": entry.entity_category and entry.entity_category.value,
            "state": state.state,
            "attributes": {str(name): str(value) for name, value in state.attributes.items()},
        }
    assert shown == snapshot.use_extension(HomeAssistantSnapshotExtension)


# fmt: off
@pytest.mark.parametrize(("family", "behaviour", "register", "content", "entity", "shown", "asked"), [
    ("ts21", {"refuses": {"FASR"}}, "FAN", b"OFF", ("select", "fan_mode"), "off", b"FANR0000"),
    ("ts21", {"ignores": {"AMSR"}}, "AMA", b"0400", ("number", "ambient_max"), "400", b"AMAR0000"),
    ("ts21", {"refuses": {"ANSR"}, "reply_codes": {"ANA": "ANS"}}, "ANA", b"0020", ("number", "ambient_min"), "20", b"ANAR0000"),
    ("ts21", {"refuses": {"AMSR"}, "reply_codes": {"AMA": "AMS"}}, "AMA", b"0020", ("number", "ambient_max"), "20", b"AMAR0000"),
    ("ts21", {"reply_codes": {"ADS": "ADC"}}, "ADC", b"-ON", ("switch", "auto_dimming"), "on", b"ADSR0000"),
    ("dn", {}, "ADC", b"AUT", ("switch", "auto_dimming"), "on", b"ADSR0000"),
    ("dk", {}, "SGS", b"COM", ("sensor", "signal"), "unknown", b"SGSR0000"),
    ("dk", {}, "DIM", b"101", ("number", "brightness"), "unknown", b"DISR0000"),
    ("dk", {}, "FTM", b"\x18\x00\x00", ("time", "off_time"), "unknown", b"FTSR0000"),
    ("dn", {"time_reply_end": b"#"}, "NTM1", b"\x04\x09\x00", ("number", "on_timer_volume"), "9", b"NTSR0001"),
    ("dn", {"time_reply_end": b"index"}, "FTM", b"\x01\x02\x00", ("time", "off_time"), "01:02:00", b"FTSR0000"),
])
async def test_rulings(rig, family, behaviour, register, content, entity, shown, asked):
    chain = await rig.start(family, **behaviour)
    chain.requests.clear()
    chain[1].registers[register] = content
    await asyncio.sleep(70)
    assert rig.state(rig.entity_id(*entity)) == shown
    assert b"001" + asked in chain.requests
    for form in (*behaviour.get("refuses", ()), *behaviour.get("ignores", ())):
        assert not sent(chain, form.encode()), "the form that works is kept"
    assert rig.power() == "on"
# fmt: on


async def test_mute_is_read_with_mus_where_mut_is_refused(rig):
    chain = await rig.start("dk", refuses={"MUTR"}, extra_reads={"MUS": "MUT"})
    chain.requests.clear()
    chain[1].registers["MUT"] = b"-ON"
    await asyncio.sleep(12)
    assert rig.player()["is_volume_muted"] is True
    assert set(sent(chain, b"MU")) == {b"001MUSR0000"}


async def test_fahrenheit(rig, hass):
    hass.config.units = US_CUSTOMARY_SYSTEM
    chain = await rig.start("dk")
    hysteresis = hass.states.get("number.display_1_fan_hysteresis")
    assert (hysteresis.state, hysteresis.attributes["unit_of_measurement"]) == ("5.4", "°F")
    assert (hysteresis.attributes["min"], hysteresis.attributes["max"]) == (0, 180)
    assert float(rig.state("number.display_1_fan_start_temperature")) == 122
    await set_state(rig, "number.display_1_fan_hysteresis", 9)
    await set_state(rig, "number.display_1_fan_start_temperature", 105)
    assert writes(chain) == [b"001THYW0050", b"001TATW0410"]


@pytest.mark.parametrize(("temperature", "state"), [(b"074", "off"), (b"075", "on")])
async def test_overheating(rig, temperature, state):
    chain = await rig.start("dn")
    chain[1].registers["TPS"] = temperature
    await asyncio.sleep(35)
    assert rig.state("binary_sensor.display_1_overheating") == state


async def test_write_only_settings_are_restored_and_never_written_back(rig):
    chain = await rig.start("mk", "dk")
    await set_state(rig, rig.entity_id("number", "ambient_max"), 900)
    await set_state(rig, "number.display_2_wall_rows", 3)
    chain.requests.clear()
    await rig.reload()
    await asyncio.sleep(120)
    assert rig.state(rig.entity_id("number", "ambient_max")) == "900"
    assert rig.state("number.display_2_wall_rows") == "3"
    assert rig.state("number.display_2_wall_columns") == "unknown"
    assert writes(chain) == []

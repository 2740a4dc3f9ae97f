import asyncio
import json

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError, Unauthorized
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now
from tests.wires import sent, writes

ALL = "switch.display_line_all_displays"
REMOTE = "remote.display_1_remote"


async def test_keys_with_repeats_and_delay(rig):
    chain = await rig.start("ts21")
    times = []
    chain.on_exchange = lambda request, _: b"RMT" in request and times.append(now())
    await rig.call(
        "remote.send_command", REMOTE, command=["Up", "ENTER"], num_repeats=2, delay_secs=2
    )
    assert chain[1].keys == ["-UP", "ENT", "-UP", "ENT"]
    assert times[-1] - times[0] >= 6


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"command": ["menu", "power"]}, r"Remote key must be one of menu.*not 'power'"),
        ({"command": "menu", "delay_secs": -1}, "delay"),
        ({"command": ["up"] * 1001}, "at most 1000 keys"),
        ({"command": ["up"] * 4, "num_repeats": 251}, "at most 1000 keys"),
    ],
)
async def test_a_bad_key_fails_before_any_is_sent(rig, data, message):
    chain = await rig.start("dk")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call("remote.send_command", REMOTE, **data)
    assert writes(chain) == []


async def wall(rig, set_ids, **data):
    displays = [rig.device_id(n) if isinstance(n, int) else n for n in set_ids]
    await rig.call("gpo_display.set_video_wall", displays=displays, **data)


async def test_video_wall(rig):
    chain = await rig.start(*["dk"] * 6)
    await wall(rig, [6, 5, 4, 1, 2, 3], columns=3, edge_vertical=40)
    assert [w for w in writes(chain) if w.startswith(b"004")] == [
        b"004HSCW0030",
        b"004VSCW0020",
        b"004VEGW0400",
        b"004SDSW0030",
        b"004VDWW-ON0",
    ]
    assert [int(display.registers["SDS"]) for display in chain.displays] == [4, 5, 6, 3, 2, 1]


@pytest.mark.parametrize(
    ("set_ids", "data", "message"),
    [
        ([1, 2, 3], {"columns": 2}, "do not fill a rectangle"),
        ([], {"columns": 2}, "do not fill a rectangle"),
        (range(1, 12), {"columns": 1}, "up to 10 by 10"),
        (range(1, 12), {"columns": 11}, "from 1 to 10"),
        ([1, 1], {"columns": 2}, "only one place"),
        ([1, 12], {"columns": 2}, "Display 12: only DK .* this one is MK kiosk"),
        ([1, 2], {"columns": 2, "edge_horizontal": 201}, "from 0 to 200"),
        ([1, "nonsense"], {"columns": 2}, "not a GPO display"),
    ],
)
async def test_a_bad_wall_writes_nothing(rig, set_ids, data, message):
    chain = await rig.start(*["dk"] * 11, "mk", settle=1)
    with pytest.raises(ServiceValidationError, match=message):
        await wall(rig, set_ids, **data)
    assert writes(chain) == []


async def test_a_wall_with_a_dead_panel_splits_no_other(rig):
    chain = await rig.start("dk", "dk")
    chain[1].behaviour.dead = True
    with pytest.raises(HomeAssistantError, match="Display 1: no answer"):
        await wall(rig, [1, 2], columns=1)
    assert writes(chain) == []


async def test_all_displays_goes_off_from_far_to_near_and_on_the_other_way(rig):
    chain = await rig.start("ts21", "dk", "mk_diamond", "ts21")
    assert rig.state(ALL) == "on"
    await rig.call("switch.turn_off", ALL)
    assert writes(chain) == [b"%03dPWRWOFF0" % set_id for set_id in (4, 3, 2, 1, 0)]
    assert [rig.power(n) for n in (1, 2, 3, 4)] == ["off"] * 4
    assert rig.state(ALL) == "off"
    await asyncio.sleep(20)
    chain.requests.clear()
    await rig.call("switch.turn_on", ALL)
    assert writes(chain) == [b"%03dPWRW-ON0" % set_id for set_id in (1, 2, 3, 4, 0)]
    assert [rig.power(n) for n in (1, 2, 3, 4)] == ["on"] * 4


@pytest.mark.parametrize("standby", Manner)
@pytest.mark.parametrize("changing", Manner)
async def test_all_displays_with_slow_and_silent_displays(rig, standby, changing):
    chain = await rig.start(
        "ts21", "dk", standby=standby, changing=changing, warm_up=20, cool_down=4
    )
    histories = [rig.history(f"media_player.display_{n}") for n in (1, 2)]
    for state in ("off", "on"):
        await rig.call(f"switch.turn_{state}", ALL)
        assert [rig.power(1), rig.power(2)] == [state] * 2
        assert [display.on for display in chain.displays] == [state == "on"] * 2
        await asyncio.sleep(60)
    assert histories == [["off", "on"]] * 2


async def test_all_displays_names_those_that_failed(rig):
    chain = await rig.start("dk", "dk", "dk")
    chain[1].behaviour.dead = chain[3].behaviour.dead = True
    await asyncio.sleep(20)
    with pytest.raises(HomeAssistantError, match=r"2 displays failed\. Display 1, Display 3: no"):
        await rig.call("switch.turn_off", ALL)
    assert not chain[2].on


async def test_export_and_apply_replace_a_screen(rig):
    chain = await rig.start("dk", "dk")
    await wall(rig, [1], columns=1)
    chain[1].registers.update(
        MIN=b"DP1", VOL=b"011", MUT=b"-ON", TAT=b"044", THY=b"009", TSD=b"099", DIM=b"033",
        ADC=b"-ON", AMA=b"2000", ANA=b"0010", FTA=b"-ON", FTM=b"\x0d\x0f\x23", DPS=b"054",
    )  # fmt: skip
    exported = json.loads(json.dumps(await rig.act("export_settings", 1)))
    assert exported == {
        "version": 1,
        "family": "dk",
        "settings": {
            "source": "displayport1", "volume": 11, "mute": True, "fan_start_temperature": 44,
            "fan_hysteresis": 9, "shutdown_temperature": 99, "brightness": 33, "ambient_min": 10,
            "ambient_max": 2000, "auto_dimming": True, "on_time": "08:00:00", "on_timer": False,
            "off_time": "13:15:35", "off_timer": True, "wall_columns": 1, "wall_rows": 1,
            "wall_position": 1, "video_wall": True, "displayport_speed": "5_4_gbps",
        },
        "unknown": ["wall_edge_horizontal", "wall_edge_vertical"],
    }  # fmt: skip
    response = await rig.act("apply_settings", 2, settings=exported)
    assert chain[2].registers == chain[1].registers
    assert response["displays"][0]["applied"] == exported["settings"]
    assert not sent(chain, b"PWRW") and not sent(chain, b"SID")


async def test_apply_translates_between_families(rig, caplog):
    chain = await rig.start("dn", "mk", "mk_diamond")
    from_mk = {"source": "hdmi3", "mute": True, "on_time": "07:30:05", "on_timer": True}
    dn = (await rig.act("apply_settings", 1, settings=from_mk))["displays"][0]
    assert writes(chain) == [b"001VOLW0000", b"001NTMW\x07\x1e\x020"]
    assert dn["skipped"] == {"source": "no_such_source"}

    chain.requests.clear()
    from_dn = {"fan_mode": "on", "off_timer_repeat": "off", "on_timer_repeat": "sun"}
    mk = (await rig.act("apply_settings", 2, settings=from_dn))["displays"][0]
    assert writes(chain) == [b"002FTAWOFF0"]
    assert mk["skipped"] == {"fan_mode": "read_only", "on_timer_repeat": "not_supported"}

    await rig.call("gpo_display.apply_settings", "media_player.display_3", settings=from_mk)
    assert "skipped settings: Display 3 {'source'" in caplog.text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"volume": 5, "brightness": 101}, "Brightness must be a whole number from 0 to 100"),
        ({"volume": 5, "contrast": 1}, "no setting 'contrast'"),
        ({"volume": 5, "power": "off"}, "Power is never applied"),
        ({"volume": 5, "Set ID": 2}, "Set ID is never applied"),
        ({"volume": 5, "VOLUME": 6}, "given twice"),
        ({"volume": True}, "whole number"),
        ({"version": 2, "settings": {"volume": 5}}, "version 1, not 2"),
        ({"settings": [1]}, "expected exported settings"),
        ("volume", "expected exported settings"),
        ({}, "expected exported settings"),
    ],
)
async def test_bad_settings_write_nothing(rig, settings, message):
    chain = await rig.start("dk")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.act("apply_settings", 1, settings=settings)
    assert writes(chain) == []


async def test_apply_carries_on_past_refusals_and_standby(rig):
    chain = await rig.start("dk", "dk", "dk")
    chain[1].behaviour.refuses = {"VOLW"}
    chain[2].switch(False, now())
    with pytest.raises(HomeAssistantError, match=r"^Display 1: the display refused Volume"):
        await rig.call("gpo_display.apply_settings", "all", settings={"volume": 1, "brightness": 2})
    assert [display.registers["DIM"] for display in chain.displays] == [b"002", b"080", b"002"]
    assert rig.state("number.display_2_brightness") == "2"


async def test_export_names_what_the_display_did_not_give(rig):
    await rig.start("ts21", refuses={"TASR"})
    assert (await rig.act("export_settings", 1))["unknown"] == ["fan_start_temperature"]


async def test_targets(rig, hass):
    chain = await rig.start("dk", "dk")
    area = ar.async_get(hass).async_create("Lobby")
    dr.async_get(hass).async_update_device(rig.device_id(2), area_id=area.id)
    await rig.call("gpo_display.apply_settings", area_id=area.id, settings={"volume": 1})
    assert writes(chain) == [b"002VOLW0010"]
    with pytest.raises(ServiceValidationError, match="holds no GPO display"):
        await rig.act("export_settings")
    await hass.config_entries.async_unload(rig.entry.entry_id)
    with pytest.raises(ServiceValidationError, match="Display line is not a GPO display on a"):
        await rig.call("gpo_display.export_settings", ALL, response=True)
    with pytest.raises(ServiceValidationError, match="Display 1 is not a GPO display on a loaded"):
        await rig.act("export_settings", 1)


@pytest.mark.parametrize(
    ("data", "frame", "reply"),
    [
        ({"code": "tps"}, b"001TPSR0000", "001TPS#041#"),
        ({"code": "NTS", "data": "0001"}, b"001NTSR0001", "001NTS#<02>2<00>1"),
        ({"code": "DIM", "mode": "write", "data": "042"}, b"001DIMW0420", "001DIM#042#"),
        (
            {"code": "FTM", "mode": "write", "data_hex": "0x0D 0f,02"},
            b"001FTMW\x0d\x0f\x020",
            "001FTM#<0D><0F><02>#",
        ),
    ],
)
async def test_send_command(rig, data, frame, reply):
    chain = await rig.start("dn")
    chain.requests.clear()
    assert (await rig.act("send_command", 1, **data))["reply"] == reply
    assert frame in chain.requests


@pytest.mark.parametrize(
    "data",
    [
        {"code": "pwr"},
        {"code": "SID", "mode": "write", "data": "002"},
        {"code": "VO"},
        {"code": "VOL\x0d\x0f001PWR"},
        {"code": "VOL", "mode": "write"},
        {"code": "VOL", "mode": "write", "data": "0500\x0d\x0f001PWRWOFF"},
        {"code": "VOL", "mode": "write", "data": "5é"},
        {"code": "VOL", "mode": "write", "data": 448},
        {"code": "VOL", "mode": "write", "data_hex": "3035"},
        {"code": "VOL", "mode": "write", "data_hex": "zz zz zz"},
        {"code": "VOL", "mode": "write", "data_hex": "3035300d"},
        {"code": "VOL", "mode": "write", "data": "050", "data_hex": "303530"},
    ],
)
async def test_send_command_refuses_all_but_one_safe_frame(rig, data):
    chain = await rig.start("dk", settle=12)
    chain.requests.clear()
    with pytest.raises(ServiceValidationError):
        await rig.act("send_command", 1, **data)
    assert not chain.requests


async def test_send_command_is_for_admins(rig, hass, hass_read_only_user):
    await rig.start("dk")
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            "gpo_display",
            "send_command",
            {"device_id": rig.device_id(1), "code": "TPS"},
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
        )


@pytest.mark.parametrize("changing", Manner)
async def test_all_displays_off_and_at_once_on_again_ends_on(rig, changing):
    chain = await rig.start("ts21", "dk", "dk", changing=changing, cool_down=4)
    turning_off = asyncio.create_task(rig.call("switch.turn_off", ALL))
    await asyncio.sleep(0.12)
    await rig.call("switch.turn_on", ALL)
    await turning_off
    await asyncio.sleep(60)
    assert [display.on for display in chain.displays] == [True] * 3

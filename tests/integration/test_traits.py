"""Displays that differ from the plain one and still agree with their manuals."""

import asyncio
import ctypes
import socket
import struct
from itertools import pairwise

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.gpo_display.sicp.emulator import (
    EmulatedDisplay,
    Fault,
    Lacking,
    Manner,
    Timers,
)
from tests.virtual_time import now, until
from tests.wires import sent, writes

from .rig import our_log

ALL = "switch.display_line_all_displays"
PLAYER = "media_player.display_1"
SLOW = {"power_ack_delay": 2.5, "source_ack_delay": 2, "key_ack_delay": 0.8}


def habits(rig, set_id=1):
    return rig.entry.runtime_data.devices.displays[f"display{set_id}"].display.habits


def shown(rig):
    return [rig.power(display.set_id) for display in rig.chain.displays]


def real(rig):
    return ["on" if display.on else "off" for display in rig.chain.displays]


@pytest.mark.parametrize("how", ["all_displays", "players"])
@pytest.mark.parametrize("count", [3, 30])
@pytest.mark.wide
async def test_a_display_that_passes_nothing_on_in_standby(rig, how, count):
    chain = await rig.start("ts21", *["dk"] * (count - 1), warm_up=10)
    chain[1].behaviour.blocks_in_standby = True
    players = [f"media_player.display_{n}" for n in range(1, count + 1)]
    for state in ("off", "on") * 2:
        await (
            rig.call(f"switch.turn_{state}", ALL)
            if how == "all_displays"
            else rig.call(f"media_player.turn_{state}", players)
        )
        assert shown(rig) == real(rig) == [state] * count
        await asyncio.sleep(90)
        assert shown(rig) == [state] * count


@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
async def test_silence_behind_a_neighbour_in_standby_is_never_off(rig, standby):
    chain = await rig.start("ts21", "dk", standby=standby)
    chain[1].behaviour.blocks_in_standby = True
    for state in ("off", "on"):
        await rig.play(f"turn_{state}", 2)
        await asyncio.sleep(60)
    history = rig.history("media_player.display_2")
    await rig.play("turn_off", 1)
    await asyncio.sleep(120)
    with pytest.raises(HomeAssistantError, match="Display 2: "):
        await rig.play("turn_off", 2)
    await rig.play("turn_on", 1)
    await asyncio.sleep(10)
    assert history == ["unknown", "on"]


async def test_one_that_is_cut_off_by_a_higher_set_id_is_never_shown_off(rig):
    chain = await rig.start("dk", "dk", "ts21")
    chain.displays.reverse()
    chain[3].behaviour.blocks_in_standby = True
    with pytest.raises(HomeAssistantError, match="2 displays failed"):
        await rig.call("switch.turn_off", ALL)
    await asyncio.sleep(30)
    assert shown(rig) == ["off", "unavailable", "unavailable"]
    await rig.call("switch.turn_on", ALL)
    await asyncio.sleep(60)
    assert shown(rig) == real(rig) == ["on"] * 3


@pytest.mark.parametrize("collisions", [False, True])
@pytest.mark.wide
async def test_late_acknowledgements_are_no_error_and_stall_nobody(rig, collisions):
    chain = await rig.start(*["dk"] * 100, settle=30)
    vars(chain[1].behaviour).update(SLOW)
    chain.collisions = collisions
    times = []
    chain.on_exchange = lambda *_: times.append(now())
    await rig.play("select_source", source="hdmi2")
    await rig.call("remote.send_command", "remote.display_1_remote", command=["up", "down"])
    turning_off = asyncio.create_task(rig.play("turn_off"))
    await asyncio.sleep(0.3)
    await rig.play("volume_set", 2, volume_level=0.1)
    assert not turning_off.done()
    await turning_off
    assert (chain[1].registers["MIN"], chain[1].keys, rig.power()) == (
        b"HD2",
        ["-UP", "DOW"],
        "off",
    )
    assert max(later - earlier for earlier, later in pairwise(times)) < 1.1


async def test_a_write_that_is_ignored_while_starting_is_made_good(rig):
    chain = await rig.start("dk", changing=Manner.ZEROS, warm_up=12)
    brightness = rig.history("number.display_1_brightness")
    await rig.play("turn_off")
    await asyncio.sleep(20)
    chain[1].switch(True, now())
    await rig.play("select_source", source="hdmi2")
    await asyncio.sleep(60)
    assert (chain[1].registers["MIN"], rig.player()["source"], brightness) == (b"HD2", "hdmi2", [])


async def test_a_write_is_read_back_while_the_display_warms_up(rig):
    chain = await rig.start("dk")
    await rig.play("turn_off")
    await rig.play("turn_on")
    chain.on_exchange = lambda request, _: (
        b"VOLW" in request
        and len(sent(chain, b"VOLW")) < 3
        and chain[1].registers.update(VOL=b"050")
    )
    await rig.play("volume_set", volume_level=0.2)
    assert (chain[1].registers["VOL"], len(sent(chain, b"VOLW"))) == (b"020", 3)


async def test_a_timer_switch_whose_read_is_refused_can_still_be_set(rig):
    chain = await rig.start("mk", refuses={"FTAR000"}, settle=120)
    await rig.call("switch.turn_on", "switch.display_1_off_timer")
    await rig.reload()
    await asyncio.sleep(700)
    assert rig.state("switch.display_1_off_timer") == "on"
    assert set(sent(chain, b"FTA")) == {b"001FTAR0000", b"001FTAW-ON0"}


async def test_a_timer_that_was_never_set(rig, all_entities):
    chain = await rig.start("dn", timers=Timers.FF)
    assert rig.state("time.display_1_on_time") == "unknown"
    await rig.call("time.set_value", "time.display_1_off_time", time="06:45")
    await rig.call("number.set_value", "number.display_1_on_timer_volume", value=9)
    await rig.act("set_schedule", 1, on_time="7:30")
    assert writes(chain)[:3] == [
        b"001FTMW\x06\x2d\x000",
        b"001NTMW\x02\x09\x001",
        b"001NTMW\x07\x1e\x020",
    ]


async def test_a_pause_is_learned_kept_and_unlearned(rig):
    chain = await rig.start("dk", "dn", pause=0.07, settle=300)
    assert habits(rig).pause == 0.08
    await rig.reload()
    assert habits(rig).pause == 0.08
    chain[1].behaviour.pause = 0
    await asyncio.sleep(3000)
    assert (habits(rig).pause, habits(rig, 2).pause) == (0, 0.08)


@pytest.mark.wide
async def test_one_connection_lasts_through_a_silent_night(rig, caplog):
    await rig.start("dk", standby=Manner.SILENT)
    await rig.play("turn_off")
    await asyncio.sleep(8 * 3600)
    assert (rig.bridge.connections, rig.power(), our_log(caplog)) == (1, "off", [])


async def test_a_dead_network_is_noticed_in_a_silent_night(rig, monkeypatch):
    monkeypatch.setattr(
        "custom_components.gpo_display.sicp.line.port.UNDELIVERED_MILLISECONDS", 200
    )
    await rig.start("dk", standby=Manner.SILENT)
    await rig.play("turn_off")
    await asyncio.sleep(60)
    # A socket filter that drops every packet, so that not even the kernel acknowledges.
    drop_all = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))
    module_end = rig.bridge._client.transport.get_extra_info("socket")  # noqa: SLF001
    module_end.setsockopt(socket.SOL_SOCKET, 26, struct.pack("HL", 1, ctypes.addressof(drop_all)))
    rig.bridge.power_off(vanish=True)
    rig.time.patience = 0.01
    await until(lambda: rig.power() == "unavailable", within=300)


@pytest.mark.parametrize("count", [1, 4])
async def test_displays_that_sleep_in_silence_by_their_own_timers_can_be_woken(rig, count):
    chain = await rig.start(*["dk"] * count, standby=Manner.SILENT)
    for state in ("off", "on") * 2:
        await rig.call(f"switch.turn_{state}", ALL)
        await asyncio.sleep(60)
    await rig.reload()
    histories = [rig.history(f"media_player.display_{n + 1}") for n in range(count)]
    for display in chain.displays:
        display.switch(False, now())
    await asyncio.sleep(600)
    await rig.call("media_player.turn_on", "all")
    assert (histories, real(rig)) == ([["off", "on"]] * count, ["on"] * count)


async def test_habits_are_unlearned_when_the_hardware_is_swapped(rig):
    chain = await rig.start(
        "dk", standby=Manner.SILENT, acknowledges_power=False, source_ack_delay=2
    )

    async def use():
        await rig.play("select_source", source="hdmi2")
        for state in ("off", "on") * 2:
            await rig.play(f"turn_{state}")
            await asyncio.sleep(60)
        return (
            habits(rig).silent_in_standby,
            habits(rig).acknowledges_power,
            set(habits(rig).slow_acks),
        )

    # Alone on its line, it is at first no different from one whose cable was pulled.
    for _ in range(2):
        with pytest.raises(HomeAssistantError, match="not confirmed"):
            await rig.play("turn_off")
        await rig.act("set_power", 1, power="on")
        await asyncio.sleep(60)
    assert await use() == (True, False, {"MIN"})
    chain.displays[0] = EmulatedDisplay(1, "dk")
    assert await use() == (False, True, set())
    chain[1].behaviour.dead = True
    await until(lambda: rig.power() == "unavailable", within=15)


async def test_a_start_that_outlasts_the_warm_up_time_is_learned(rig):
    await rig.start("dk", warm_up=50)
    for _ in range(2):
        await rig.play("turn_off")
        await asyncio.sleep(20)
        history = rig.history(PLAYER)
        await rig.play("turn_on")
        await asyncio.sleep(90)
    assert history == ["on"]


@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
async def test_a_lost_acknowledgement_of_turn_on_is_no_error(rig, standby):
    chain = await rig.start("dk", warm_up=20, changing=Manner.SILENT, standby=standby)
    await rig.play("turn_off")
    await asyncio.sleep(60)
    chain.inject(Fault.DROP_REPLY, b"PWRW")
    await rig.play("turn_on")
    assert rig.power() == "on"


@pytest.mark.parametrize(("count", "limit"), [(3, 3), (100, 5)])
@pytest.mark.parametrize(("before", "asked"), [("on", "on"), ("on", "off"), ("off", "on")])
@pytest.mark.wide
async def test_all_displays_on_a_mute_line_gives_up_soon(rig, before, asked, count, limit):
    await rig.start(*["ts21"] * count)
    await rig.call(f"switch.turn_{before}", ALL)
    await asyncio.sleep(60)
    rig.bridge.mute = True
    await asyncio.sleep(0.1)
    began = now()
    with pytest.raises(HomeAssistantError, match=f"{count} displays failed"):
        await rig.call(f"switch.turn_{asked}", ALL)
    assert now() - began < limit  # Virtual time: what the code waits, not how fast it runs.


@pytest.mark.parametrize(
    ("register", "content", "entity_id", "state"),
    [
        ("TPS", b"-05", "sensor.display_1_temperature", "-5"),
        ("MIN", b"000", "select.display_1_source", "unknown"),
        ("DIM", b"000", "number.display_1_brightness", "0"),
    ],
)
async def test_odd_values(rig, register, content, entity_id, state):
    chain = await rig.start("dk")
    chain[1].registers[register] = content
    await asyncio.sleep(200)
    assert rig.state(entity_id) == state


@pytest.mark.parametrize("lacking", Lacking)
async def test_the_signal_stays_fresh_in_power_saving(rig, lacking):
    chain = await rig.start("dk", naps=True, lacking=lacking)
    chain[1].registers["PWR"] = b"DPM"
    await asyncio.sleep(300)
    assert (rig.state("sensor.display_1_signal"), rig.player()["source"]) == (
        "power_saving",
        "hdmi1",
    )
    assert rig.state("sensor.display_1_temperature") == "unknown"
    chain[1].registers["SGS"] = b"002"
    await until(lambda: rig.state("sensor.display_1_signal") == "no_signal", within=11)
    chain[1].registers["PWR"] = b"-ON"
    await until(lambda: rig.state("sensor.display_1_temperature") == "41", within=11)


async def test_ambient_limits_that_need_auto_dimming(rig, all_entities):
    chain = await rig.start("dk", ambient_needs_auto_dimming=True, settle=120)
    assert rig.state("number.display_1_ambient_light_minimum") == "unavailable"
    await rig.act("apply_settings", 1, settings={"ambient_max": 900, "auto_dimming": True})
    await until(lambda: rig.state("number.display_1_ambient_light_minimum") == "200", within=6)
    await rig.act("apply_settings", 1, settings={"auto_dimming": False, "ambient_max": 800})
    assert writes(chain) == [b"001ADCW-ON0", b"001AMAW0900", b"001AMAW0800", b"001ADCWOFF0"]


async def test_overheating_does_not_flap(rig):
    chain = await rig.start("dk")
    history = rig.history("binary_sensor.display_1_overheating")
    for degrees in (75, 74, 75, 73, 75, 72, 74):
        chain[1].registers["TPS"] = b"%03d" % degrees
        await asyncio.sleep(35)
    assert history == ["on", "off"]


async def test_a_display_that_was_starting_during_the_scan_gets_its_family(rig):
    await rig.wire("dn")
    await rig.load({1: "mk_diamond"}, settle=60)
    assert rig.entry.subentries["display1"].data["family"] == "dn"

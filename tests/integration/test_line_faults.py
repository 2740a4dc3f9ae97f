"""A bridge or an adapter that goes away, and the line's own limits."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import Fault, Manner
from tests.virtual_time import now, until
from tests.wires import sent, writes

from .rig import our_log

CONNECTION = "binary_sensor.display_line_connection"
OUTAGES = ("refuses", "vanishes", "mute", "hangs_up", "unplugged")


class Outage:
    def __init__(self, rig, kind, tmp_path):
        self.rig, self.kind = rig, kind
        self.link = tmp_path / "tty" if kind == "unplugged" else None

    def begin(self):
        if self.link:
            return self.rig.terminal.unplug()
        bridge = self.rig.bridge
        bridge.mute = self.kind == "mute"
        bridge.hangs_up = self.kind == "hangs_up"
        if not bridge.mute:
            bridge.power_off(vanish=self.kind == "vanishes")
        if bridge.hangs_up:
            bridge.power_on()
        return None

    def end(self):
        if self.link:
            return self.rig.terminal.plug_in()
        self.rig.bridge.mute = self.rig.bridge.hangs_up = False
        return self.rig.bridge.power_on()


@pytest.fixture(params=OUTAGES)
def outage(request, rig, tmp_path):
    return Outage(rig, request.param, tmp_path)


async def test_an_outage_logs_twice_and_heals(rig, outage, caplog):
    chain = await rig.start("dk", "dn", "mk", serial_link=outage.link)
    await rig.play("turn_off", 3)
    histories = [rig.history(f"media_player.display_{n}") for n in (1, 2)]
    chain.on_exchange = lambda *_: asyncio.get_running_loop().call_soon(outage.begin)
    await until(lambda: rig.state(CONNECTION) == "off", within=45)
    chain.on_exchange = None
    await asyncio.sleep(600)
    assert rig.power(1) == rig.power(2) == "unavailable"

    outage.end()
    await until(lambda: [rig.power(n) for n in (1, 2, 3)] == ["on", "on", "off"], within=45)
    await asyncio.sleep(60)
    assert rig.state(CONNECTION) == "on"
    assert histories == [["unavailable", "on"]] * 2
    assert [level for level, _ in our_log(caplog)] == ["WARNING", "INFO"]


async def test_starting_during_an_outage(rig, outage):
    await rig.wire("dk", "dn", serial_link=outage.link)
    outage.begin()
    began = now()
    await rig.load(settle=0)
    assert now() - began < 0.5, "set-up waited for the wire"
    assert rig.entry.state is ConfigEntryState.LOADED
    await asyncio.sleep(300)
    assert rig.power() == "unavailable"
    outage.end()
    await until(lambda: rig.power(1) == rig.power(2) == "on", within=45)


async def test_a_command_in_an_outage_fails_and_is_never_replayed(rig, outage):
    chain = await rig.start("dk", serial_link=outage.link)
    outage.begin()
    began = now()
    with pytest.raises(HomeAssistantError, match="Display 1"):
        await rig.play("volume_set", volume_level=0.1)
    await asyncio.sleep(60)
    with pytest.raises(HomeAssistantError, match="Display 1"):
        await rig.act("send_command", 1, code="VOL", mode="write", data="020")
    assert now() - began < 65
    outage.end()
    await asyncio.sleep(60)
    assert writes(chain) == []


@pytest.mark.wide
async def test_a_day_of_refusal_does_not_spin(rig, caplog):
    await rig.start("dk")
    rig.bridge.power_off()
    await asyncio.sleep(86400)
    rig.bridge.power_on()
    await until(lambda: rig.power() == "on", within=11)
    assert len(our_log(caplog)) == 2
    assert caplog.text.count("cannot open") <= 8650


async def test_a_quick_reconnect_goes_unnoticed(rig, caplog):
    await rig.start("dk")
    history = rig.history("media_player.display_1")
    rig.bridge.power_off()
    asyncio.get_running_loop().call_later(0.6, rig.bridge.power_on)
    await rig.play("volume_set", volume_level=0.1)
    assert (history, our_log(caplog)) == ([], [])


@pytest.mark.parametrize(
    ("setting", "value", "key"),
    [
        ("baud_index", 12, "bridge_baud_rate"),
        ("mode", 0, "bridge_not_server"),
        ("password", True, "bridge_password"),
        ("parity", 1, "bridge_framing"),
        ("flow_control", 2, "bridge_rts_cts"),
    ],
)
async def test_a_repair_issue_says_why_and_clears_itself(rig, hass, setting, value, key):
    await rig.start("dk")
    await rig.answer_segcp()
    issues = ir.async_get(hass).issues
    right = getattr(rig.bridge.settings, setting)
    for now_set, expected in ((value, [key]), (right, [])):
        rig.bridge.power_off()
        setattr(rig.bridge.settings, setting, now_set)
        rig.bridge.power_on()
        await asyncio.sleep(40)
        assert [issue.translation_key for issue in issues.values()] == expected


async def test_a_repair_issue_names_another_client(rig, hass):
    await rig.wire("dk")
    await rig.answer_segcp()
    _, other = await asyncio.open_connection(rig.bridge.host, rig.bridge.port)
    await rig.load()
    issues = ir.async_get(hass).issues
    assert [issue.translation_key for issue in issues.values()] == ["bridge_taken"]
    other.close()
    await until(lambda: not issues, within=15)


async def test_a_cancelled_call_leaves_the_line_usable(rig):
    chain = await rig.start("dk", settle=12)
    in_flight = asyncio.create_task(rig.play("volume_set", volume_level=0.1))
    queued = asyncio.create_task(rig.play("select_source", source="hdmi2"))
    await asyncio.sleep(0.01)
    in_flight.cancel()
    queued.cancel()
    await rig.call("number.set_value", "number.display_1_brightness", value=3)
    assert writes(chain) == [b"001VOLW0100", b"001DIMW0030"]
    assert rig.player()["volume_level"] == 0.1
    assert chain.overlaps == 0


@pytest.mark.parametrize("serial", [False, True])
async def test_unloading_in_mid_exchange_leaves_no_task(rig, hass, serial, tmp_path):
    chain = await rig.wire("dk", "dk", warm_up=20, serial_link=serial and tmp_path / "tty")
    await async_setup_component(hass, "usb", {})
    tasks_before = asyncio.all_tasks()
    await rig.load()
    await rig.play("turn_off", 2)
    await rig.play("turn_on", 2)
    chain.inject(Fault.DROP_REPLY, b"VOLW")
    calls = [asyncio.create_task(rig.play("volume_set", n, volume_level=0.1)) for n in (1, 2)]
    await asyncio.sleep(0.1)
    assert await hass.config_entries.async_unload(rig.entry.entry_id)
    await asyncio.sleep(0.01)
    assert asyncio.all_tasks() == tasks_before
    assert all("the line is closed" in str(call.exception()) for call in calls)
    assert await hass.config_entries.async_setup(rig.entry.entry_id)
    await until(lambda: rig.power() == "on", within=5)


async def test_stopping_home_assistant_frees_the_bridge(rig, hass):
    await rig.start("dk")
    hass.bus.async_fire("homeassistant_stop")
    await asyncio.sleep(30)
    assert not rig.bridge.taken


async def test_a_full_queue_refuses_clearly(rig):
    chain = await rig.start("dk", settle=12)
    results = await asyncio.gather(
        *(rig.act("send_command", 1, code="RMT", mode="write", data="-UP") for _ in range(600)),
        return_exceptions=True,
    )
    errors = [str(result) for result in results if isinstance(result, Exception)]
    assert len(sent(chain, b"RMT")) + len(errors) == 600
    assert len(errors) >= 99
    assert all("already has 500 commands waiting" in error for error in errors)


@pytest.mark.parametrize(
    "entity_id", ["media_player.display_1", "switch.display_line_all_displays"]
)
async def test_a_mute_line_is_not_taken_for_displays_that_turned_off(rig, entity_id):
    await rig.start("ts21", "ts21", settle=12)  # Between polls, with no reply on its way.
    history = rig.history("media_player.display_1")
    rig.bridge.mute = True
    with pytest.raises(HomeAssistantError, match="no answer"):
        await rig.call(f"{entity_id.split('.')[0]}.turn_off", entity_id)
    await asyncio.sleep(60)
    assert history == ["unavailable"]


@pytest.mark.parametrize("kind", ["vanishes", "mute"])
@pytest.mark.parametrize("length", [100, 111, 122])
@pytest.mark.wide
async def test_a_full_line_heals_in_time(rig, caplog, kind, length):
    await rig.start(*["ts21"] * 100)
    outage = Outage(rig, kind, None)
    outage.begin()
    await asyncio.sleep(length)
    assert {rig.power(n) for n in range(1, 101)} == {"unavailable"}
    outage.end()
    await until(lambda: all(rig.power(n) == "on" for n in range(1, 101)), within=45)
    await asyncio.sleep(10)
    assert [level for level, _ in our_log(caplog)] == ["WARNING", "INFO"]


async def test_dead_displays_and_a_long_interval_cause_no_reconnect(rig):
    chain = await rig.start("dk", "dk", "dk", options={"poll_interval": 60})
    chain[1].behaviour.dead = chain[3].behaviour.dead = True
    await asyncio.sleep(900)
    assert rig.bridge.connections == 1


@pytest.mark.parametrize("idle_seconds", [2, 10])
@pytest.mark.wide
async def test_a_hang_up_that_a_reconnect_mends_is_no_outage(rig, caplog, idle_seconds):
    chain = await rig.wire("dk", standby=Manner.SILENT)
    rig.bridge.settings.idle_seconds = idle_seconds
    await rig.load(options={"poll_interval": 30})
    await rig.play("turn_off")
    histories = [rig.history(CONNECTION), rig.history("media_player.display_1")]
    await asyncio.sleep(3600)
    assert (histories, our_log(caplog)) == ([[], []], [])
    await rig.play("turn_on")
    assert chain[1].on


@pytest.mark.parametrize("phase", range(5))
async def test_a_display_on_a_smart_plug_is_noticed_within_one_poll(rig, phase):
    chain = await rig.start("dk", "dk")
    chain[1].behaviour.dead = True
    await asyncio.sleep(100 + phase)
    chain[1].behaviour.dead = False
    chain[1].registers["PWR"] = b"OFF"
    await asyncio.sleep(5.5)
    await rig.play("turn_on")
    assert chain[1].on

"""A damaged frame, a slow display, a dead one."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.gpo_display.sicp.emulator import Fault, Manner
from tests.virtual_time import now, until
from tests.wires import sent, writes

from .rig import our_log

PLAYER = "media_player.display_1"


@pytest.mark.parametrize("fault", Fault)
async def test_damage_gives_no_wrong_value_no_flicker_and_no_lost_command(rig, hass, fault):
    chain = await rig.start("dk", "dn", "ts21")
    changes = []
    hass.bus.async_listen("state_changed", lambda event: changes.append(event.data["new_state"]))
    chain.fault_rates[fault] = 0.08
    await asyncio.sleep(300)
    assert [state for state in changes if "clock_offset" not in state.entity_id] == []
    chain.fault_rates.clear()
    for volume in range(1, 20):
        chain.inject(fault, b"VO", times=2)
        await rig.play("volume_set", volume_level=volume / 100)
        assert chain[1].registers["VOL"] == b"%03d" % volume
        await asyncio.sleep(volume / 4)
    shown = [state.attributes["volume_level"] for state in changes if state.entity_id == PLAYER]
    assert shown == [volume / 100 for volume in range(1, 20)]


async def test_a_late_reading_does_not_undo_a_write(rig):
    chain = await rig.start("dk")
    chain.requests.clear()
    chain.late_by = 0.54  # It lands in the middle of the read's second try.
    chain.inject(Fault.LATE_REPLY, b"VOSR")
    await until(lambda: sent(chain, b"VOSR"), within=15)
    await rig.play("volume_set", volume_level=0.9)
    for _ in range(100):
        assert rig.player()["volume_level"] == 0.9
        await asyncio.sleep(0.05)


async def test_a_write_gets_three_tries(rig):
    chain = await rig.start("dk")
    chain.inject(Fault.DROP_REQUEST, b"VOLW", times=5)
    with pytest.raises(HomeAssistantError, match="no answer"):
        await rig.play("volume_set", volume_level=0.1)
    assert len(writes(chain)) == 3
    await rig.play("volume_set", volume_level=0.1)
    assert len(writes(chain)) == 6


@pytest.mark.parametrize(
    ("family", "action", "entity_id", "data"),
    [
        ("dk", "remote.send_command", "remote.display_1_remote", {"command": "up"}),
        ("mk_diamond", "button.press", "button.display_1_auto_adjust", {}),
    ],
)
async def test_keys_are_never_sent_twice(rig, family, action, entity_id, data):
    chain = await rig.start(family)
    chain.inject(Fault.DROP_REPLY, b"TW")
    with pytest.raises(HomeAssistantError, match="no answer"):
        await rig.call(action, entity_id, **data)
    await asyncio.sleep(1)
    assert len(chain[1].keys) == 1
    await rig.call(action, entity_id, **data)
    assert len(chain[1].keys) == 2


@pytest.mark.parametrize("manner", Manner)
@pytest.mark.parametrize(("warm_up", "options"), [(30, {}), (120, {"warm_up": 120})])
async def test_warm_up_and_cool_down(rig, manner, warm_up, options):
    chain = await rig.start("dk", "dk", options=options, changing=manner, cool_down=5)
    chain[1].behaviour.warm_up = warm_up
    history = rig.history(PLAYER)
    await rig.play("turn_off")
    await rig.play("turn_on")
    waiting = asyncio.gather(
        rig.play("select_source", source="hdmi2"), rig.play("volume_set", volume_level=0.2)
    )
    await asyncio.sleep(3)
    await rig.play("volume_set", 2, volume_level=0.3)
    assert not waiting.done()
    await waiting
    await asyncio.sleep(90)
    assert history == ["off", "on"]
    assert (chain[1].registers["MIN"], chain[1].registers["VOL"]) == (b"HD2", b"020")
    assert not rig.entry.runtime_data.devices.displays["display1"].display.abilities.failing


async def test_a_source_sent_together_with_turn_on_waits(rig):
    chain = await rig.start("dk", warm_up=10)
    await rig.play("turn_off")
    await asyncio.sleep(20)
    await asyncio.gather(rig.play("turn_on"), rig.play("select_source", source="hdmi2"))
    assert writes(chain)[1:] == [b"001PWRW-ON0", b"001MINWHD20"]


async def test_turning_off_during_warm_up_takes_effect(rig):
    chain = await rig.start("dk", warm_up=20, changing=Manner.SILENT)
    await rig.play("turn_off")
    await rig.play("turn_on")
    await rig.play("turn_on")
    await rig.play("turn_off")
    assert not chain[1].on
    assert rig.power() == "off"


async def test_a_display_that_never_comes_on_shows_off_again(rig):
    chain = await rig.start("dk")
    await rig.play("turn_off")
    await rig.play("turn_on")
    chain[1].switch(False, now())
    await asyncio.sleep(45)
    assert rig.power() == "off"


@pytest.mark.parametrize("manner", [Manner.SILENT, Manner.REFUSES])
async def test_silence_in_standby_is_off_even_across_a_restart(rig, caplog, manner):
    chain = await rig.start("dk", standby=manner)
    await rig.play("turn_off")
    history = rig.history(PLAYER)
    await asyncio.sleep(600)
    assert history == []
    await rig.reload()
    await asyncio.sleep(60)
    assert rig.power() == "off"
    await rig.play("turn_on")
    assert chain[1].on
    assert our_log(caplog) == []


async def test_a_dead_display_is_unavailable_alone_and_returns(rig, caplog):
    chain = await rig.start("dk", "dk")
    neighbour = rig.history("media_player.display_2")
    chain[1].behaviour.dead = True
    await until(lambda: rig.power() == "unavailable", within=15)
    assert rig.state("number.display_1_brightness") == "unavailable"
    chain.requests.clear()
    await asyncio.sleep(600)
    assert set(sent(chain, b"001")) == {b"001PWSR0000"}
    assert len(sent(chain, b"001")) <= 120
    chain[1].behaviour.dead = False
    chain[1].registers["DIM"] = b"001"
    await until(lambda: rig.state("number.display_1_brightness") == "1", within=6)
    await asyncio.sleep(10)
    assert neighbour == []
    assert caplog.text.count("does not answer") == caplog.text.count("answers again") == 1


async def test_half_a_chain_cut_off_leaves_the_other_half(rig):
    chain = await rig.start(*["ts21"] * 60, settle=30)
    history = rig.history(PLAYER)
    for display in chain.displays[10:]:
        display.behaviour.dead = True
    await asyncio.sleep(60)
    assert [rig.power(n) for n in (10, 11, 60)] == ["on", "unavailable", "unavailable"]
    assert history == []
    assert rig.bridge.connections == 1


async def test_a_slow_display_stays_available(rig):
    chain = await rig.start("dk", "dk")
    chain[1].behaviour.reply_delay = 0.4
    history = rig.history(PLAYER)
    await asyncio.sleep(6)
    chain.overlaps = 0  # Its first slow reply came as a surprise.
    await asyncio.sleep(200)
    await rig.play("volume_set", volume_level=0.1)
    assert history == []
    assert chain.overlaps == 0


@pytest.mark.parametrize("behaviour", ["refuses", "ignores"])
async def test_a_failing_read_is_rested_and_costs_only_its_entity(rig, hass, behaviour):
    chain = await rig.start("dk", settle=120, **{behaviour: {"LUXR"}})
    unavailable = [
        state.entity_id for state in hass.states.async_all() if state.state == "unavailable"
    ]
    assert unavailable == ["sensor.display_1_illuminance"]
    chain.requests.clear()
    await asyncio.sleep(400)
    assert not sent(chain, b"LUX")
    getattr(chain[1].behaviour, behaviour).clear()
    await until(lambda: rig.state("sensor.display_1_illuminance") == "650", within=600)


async def test_standby_and_warm_up_teach_nothing(rig):
    chain = await rig.start("dk", settle=60)
    history = rig.history("sensor.display_1_temperature")
    for _ in range(5):
        chain[1].switch(False, now())
        await asyncio.sleep(23)
        chain[1].switch(True, now())
        chain[1].behaviour.refuses = {"TPSR", "VOSR"}
        await asyncio.sleep(29)
        chain[1].behaviour.refuses = set()
        await asyncio.sleep(16)
    assert history == ["unknown", "41"] * 5


async def test_a_lost_acknowledgement_of_turn_on_is_made_good(rig):
    chain = await rig.start("dk", warm_up=20, changing=Manner.REFUSES)
    await rig.play("turn_off")
    await asyncio.sleep(20)
    chain.inject(Fault.DROP_REPLY, b"PWRW")
    await rig.play("turn_on")
    assert rig.power() == "on"


async def test_a_lost_acknowledgement_of_turn_off_does_not_strand_a_display(rig):
    chain = await rig.start("dk", "dk", standby=Manner.SILENT, changing=Manner.SILENT, cool_down=5)
    chain.inject(Fault.DROP_REPLY, b"PWRW")
    await rig.play("turn_off")
    await asyncio.sleep(60)
    assert rig.power() == "off"
    await rig.play("turn_on")
    assert chain[1].on


async def test_turn_on_waits_for_a_display_that_was_just_switched_off_by_hand(rig):
    chain = await rig.start("dk", settle=12)
    chain[1].switch(False, now())
    await until(lambda: rig.power() == "off", within=6)
    chain[1].behaviour.refuses = {"PWRW"}
    asyncio.get_running_loop().call_later(4, chain[1].behaviour.refuses.clear)
    await rig.play("turn_on")
    assert chain[1].on


async def test_a_rested_read_gets_one_try(rig):
    chain = await rig.start("ts21", settle=120, ignores={"LUXR"})
    chain.requests.clear()
    await asyncio.sleep(1200)
    assert len(sent(chain, b"LUX")) == 2

"""A takeover holds its displays through everything, and leaves nothing behind."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er

from custom_components.gpo_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.gpo_display.sicp.emulator import Manner
from tests.traits import TRAITS
from tests.virtual_time import now, until
from tests.wires import writes

from .shop import OPEN
from .test_opening_hours import picture
from .texts import TEXTS, check_flow_texts

ALARM, SWITCH = "binary_sensor.fire", "switch.alarm_active"
LOUD = {"source": "HDMI 2", "brightness": 100, "volume": 90}


def settings(chain):
    return [
        {name: display.registers[name] for name in ("PWR", "MIN", "DIM", "VOL", "MUT", "ADC")}
        for display in chain.displays
    ]


@pytest.mark.parametrize(
    "trait",
    [None, *(pytest.param(t, marks=pytest.mark.wide) for t in TRAITS if t != "blocks")],
)
@pytest.mark.parametrize("crash", [False, True])
async def test_afterwards_every_setting_is_as_it_was(rig, shop, hass_storage, trait, crash):
    chain = await rig.start("dk", "dk", "dn", "mk_diamond", settle=60, **TRAITS.get(trait, {}))
    chain[1].registers.update(ADC=b"-ON", MUT=b"-ON")
    await rig.play("turn_on", 4)
    await rig.play("volume_mute", 3, is_volume_muted=True)
    await asyncio.sleep(70)
    await rig.play("turn_off", 2)
    await shop.set_takeover(**LOUD, seconds=60)
    before = settings(chain)
    await shop.switch("alarm", True, 60)
    assert picture(chain) == ["HD2", "HD2", "HD2", "HD1"]
    assert [[one[k] for k in ("DIM", "VOL", "MUT", "ADC")] for one in settings(chain)[:3]] == [
        [b"100", b"090", b"OFF", b"OFF"]
    ] * 3
    assert shop.why(2)[1:] == ("takeover", "Alarm")
    if crash:
        await shop.crash(hass_storage)
    await shop.switch("alarm", False, 90)
    assert settings(chain) == before
    shop.written()
    await asyncio.sleep(600)
    missed = {"name": "Alarm", "displays": "Display 4", "values": "Source 'HDMI 2'"}
    assert (shop.written(), shop.issues()) == ([], {"takeover_unusable": missed})
    await rig.play("volume_mute", 3, is_volume_muted=False)
    assert chain[3].registers["VOL"] == b"050"


async def test_it_holds_through_closing_opening_a_restart_a_reload_and_an_outage(rig, hass, shop):
    chain = await rig.start("dk", "dk")
    await shop.say("off", entity_id=ALARM)
    await shop.set_hours(source="hdmi1")
    await shop.set_takeover(source="hdmi3", when=ALARM)
    told, log = shop.problems(), shop.logbook()
    await shop.say("on", entity_id=ALARM)
    shop.written()
    for state in ("off", "on", "off"):
        await shop.say(state, 200)
    await shop.say("unavailable", entity_id=ALARM)
    await shop.restart()
    entry_id = er.async_get(hass).async_get(SWITCH).config_entry_id
    assert await hass.config_entries.async_reload(entry_id)
    await asyncio.sleep(60)
    assert (shop.written(), rig.state(SWITCH), told) == ([], "on", [])
    chain[2].switch(False, now())
    await asyncio.sleep(15)
    assert picture(chain) == ["HD3", "HD3"]
    await shop.say("off", entity_id=ALARM)
    assert (picture(chain), shop.why()) == (["off", "off"], ("standby", "closed", "Shop"))
    assert list(dict.fromkeys(log)) == [
        "is taken over by Alarm: source HDMI 3",
        "is put back by Alarm to: on",
        "is back to what it had before: source HDMI 1",
        "is set by Shop to: off",
    ]


@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
@pytest.mark.parametrize("gap", ["dead", "outage"])
async def test_one_that_was_unreachable_is_taken_when_it_answers(rig, shop, gap, standby):
    chain = await rig.start("dk", "dk", standby=standby)
    await shop.set_takeover(source="hdmi3")
    chain[1].behaviour.dead, rig.bridge.mute = gap == "dead", gap == "outage"
    await asyncio.sleep(60)
    log = shop.logbook()
    await shop.switch("alarm", True, 300)
    assert len(log) == (gap == "dead"), "nothing is said to have happened to display 1"
    chain[1].behaviour.dead = rig.bridge.mute = False
    await until(lambda: picture(chain) == ["HD3", "HD3"], 15)
    await shop.switch("alarm", False)
    assert picture(chain) == ["HD1", "HD1"]


async def test_sources_go_first_and_lit_displays_do_not_wait_for_the_stagger(rig, shop):
    chain = await rig.start(*["dk"] * 6, options={"power_on_stagger": 20}, settle=60)
    chain[3].registers["MIN"] = b"HD2"
    await rig.call("media_player.turn_off", ["media_player.display_1", "media_player.display_2"])
    await shop.set_takeover(**LOUD, seconds=30)
    chain.requests.clear()
    await shop.switch("alarm", True, 3)
    assert picture(chain) == ["HD2", "off", *["HD2"] * 4]
    of_lit = [write[3:6] for write in writes(chain) if int(write[:3]) > 2]
    assert of_lit[:3] == [b"MIN"] * 3 and of_lit.count(b"DIM") == 4


CALLS = {
    "source": lambda rig: rig.play("select_source", source="hdmi1"),
    "power": lambda rig: rig.play("turn_off"),
    "step": lambda rig: rig.play("volume_down"),
    "mute": lambda rig: rig.play("volume_mute", is_volume_muted=True),
    "dimming": lambda rig: rig.call("switch.turn_on", "switch.display_1_auto_dimming"),
    "all": lambda rig: rig.call("switch.turn_off", "switch.display_line_all_displays"),
    "key": lambda rig: rig.call("remote.send_command", "remote.display_1_remote", command="source"),
    "raw": lambda rig: rig.act("send_command", 1, code="DIM", mode="write", data="001"),
    "apply": lambda rig: rig.act("apply_settings", 1, settings={"on_timer": 1, "volume": 1}),
    "restore": lambda rig: rig.call("gpo_display.restore_settings", "media_player.display_1"),
}


@pytest.mark.parametrize("call", CALLS)
async def test_a_call_for_a_held_setting_is_refused(rig, shop, call):
    await rig.start("dk", follows_wildcard=True)
    await rig.play("turn_off")
    await rig.play("turn_on")
    await rig.act("save_settings", 1)
    await shop.set_takeover(**LOUD)
    await shop.switch("alarm", True, 60)
    shop.written()
    with pytest.raises(HomeAssistantError, match="is held by the takeover Alarm"):
        await CALLS[call](rig)
    assert shop.written() == []


async def test_what_it_does_not_hold_can_be_set_and_a_hot_display_turned_off(rig, shop):
    chain = await rig.start("dk")
    await shop.set_takeover(source="hdmi2")
    await shop.switch("alarm", True)
    await rig.play("volume_set", volume_level=0.1)
    chain[1].registers["TPS"] = b"079"
    await asyncio.sleep(40)
    await rig.play("turn_off")
    chain[1].registers["TPS"] = b"040"
    await asyncio.sleep(880)
    assert (chain[1].on, shop.why()) == (False, ("overheating", "resting", "Alarm"))
    await asyncio.sleep(40)
    await shop.switch("alarm", False)
    assert (picture(chain), chain[1].registers["VOL"]) == (["HD1"], b"010")


async def test_priority_and_then_the_later_one_wins_for_each_setting(rig, shop):
    chain = await rig.start("dk")
    await shop.set_takeover(source="hdmi3", priority=5)
    await shop.set_takeover("Talk", source="hdmi2", volume=70)
    await shop.set_takeover("Film", source="displayport1")
    shown = []
    for name, on in (
        ("film", True), ("talk", True), ("alarm", True), ("film", False), ("film", True),
        ("alarm", False), ("film", False), ("talk", False),
    ):  # fmt: skip
        await shop.switch(name, on)
        await shop.restart()
        shown.append(f"{picture(chain)[0]} {int(chain[1].registers['VOL'])}")
    assert shown == ["DP1 50", "HD2 70", "HD3 70", "HD3 70", "HD3 70", "DP1 70", "HD2 70", "HD1 50"]


async def test_the_switch_follows_changes_of_its_entity_and_can_be_ended(rig, hass, shop):
    await rig.start("dk")
    await shop.say("on", entity_id=ALARM)
    await shop.set_takeover(when=ALARM)
    assert rig.state(SWITCH) == "on"
    await shop.switch("alarm", False)
    states = []
    for state in ("unavailable", "on", "off", "on"):
        await shop.say(state, 1, ALARM)
        states.append(rig.state(SWITCH))
    assert states == ["off", "off", "off", "on"]
    await shop.restart(meanwhile=lambda: hass.states.async_set(ALARM, "off"))
    assert rig.state(SWITCH) == "off"
    await shop.say("unavailable", 920, ALARM)
    assert set(shop.issues()) == {"takeover_unavailable"}
    hass.states.async_remove(ALARM)
    await asyncio.sleep(320)
    assert set(shop.issues()) == {"takeover_missing"}


async def test_an_area_does_not_start_it_and_deleting_it_ends_it(rig, hass, shop):
    chain = await rig.start("dk", "dn")
    await shop.set_takeover(source="hdmi3", area_id=shop.area("Lobby"), seconds=15)
    assert shop.issues() == {"takeover_empty": {"name": "Alarm"}}
    shop.put_in("Lobby", 1, 2)
    entity = er.async_get(hass).async_update_entity(SWITCH, area_id="lobby")
    await rig.call("switch.turn_on", area_id="lobby")
    assert rig.state(SWITCH) == "off"
    await shop.switch("alarm", True)
    assert (picture(chain), set(shop.issues())) == (["HD3", "HD1"], {"takeover_unusable"})
    entry = hass.config_entries.async_get_entry(entity.config_entry_id)
    assert (await async_get_config_entry_diagnostics(hass, entry))["displays"] == 2
    await hass.config_entries.async_remove(entry.entry_id)
    await asyncio.sleep(5)
    assert (picture(chain), shop.issues()) == (["HD1", "HD1"], {})


async def test_it_ends_also_while_the_hours_are_unknown(rig, shop):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1")
    await shop.set_takeover(source="hdmi3")
    await shop.say("unavailable", entity_id=OPEN)
    for on, source in ((True, "HD3"), (False, "HD1")):
        await shop.switch("alarm", on)
        assert picture(chain) == [source]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"entity_id": "none"}, "need a target"),
        ({"brightness": 101}, "Alarm: Brightness must be a whole number from 0 to 100"),
        ({"power": "idle"}, "Power must be one of on, off"),
        ({"priority": "high"}, "Priority must be"),
        ({"when": "binary_sensor.gone"}, "no entity"),
        ({"source": "VGA"}, "Source must be one of"),
    ],
)
async def test_a_bad_takeover_makes_nothing(rig, hass, data, message):
    await rig.start("dk")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call("gpo_display.set_takeover", **{"entity_id": "all", "name": "Alarm"} | data)
    assert hass.config_entries.async_entries("gpo_display") == [rig.entry]


async def test_the_form_and_updates(rig, hass, shop):
    chain = await rig.start("dk")
    await shop.set_takeover("Taken")
    flow, answers = await rig.new_flow("takeover"), {"name": "Alarm", "source": "HDMI 2"}
    flow = await rig.submit(flow, answers | {"name": "taken"})
    assert flow["errors"] == {"name": "takeover_name_in_use"}
    entry = (await rig.submit(flow, answers | {"more": {"volume": 70.0}}))["result"]
    await shop.switch("alarm", True)
    await rig.call("gpo_display.set_takeover", name="alarm", source="hdmi3")
    await asyncio.sleep(5)
    assert (picture(chain), chain[1].registers["VOL"]) == (["HD3"], b"070")
    with pytest.raises(ServiceValidationError, match="depends on Alarm itself"):
        await shop.set_takeover(when=SWITCH)
    flow = await hass.config_entries.options.async_init(entry.entry_id)
    check_flow_texts(flow, TEXTS["options"])
    await hass.config_entries.options.async_configure(flow["flow_id"], answers | {"more": {}})
    await asyncio.sleep(5)
    assert (picture(chain), chain[1].registers["VOL"]) == (["HD2"], b"050")
    flow = await rig.reconfigure_flow(entry)
    assert (await rig.submit(flow, answers))["reason"] == "takeover_changed"


async def test_a_call_for_what_is_held_succeeds_and_does_not_outlast_it(rig, shop):
    chain = await rig.start("dk")
    await shop.say("off")
    await shop.set_hours(source="hdmi1")
    await shop.set_takeover(source="hdmi2")
    await shop.switch("alarm", True)
    await rig.play("turn_on")
    await rig.play("select_source", source="hdmi2")
    await shop.switch("alarm", False, 60)
    assert (picture(chain), chain[1].registers["MIN"]) == (["off"], b"HD1")


async def rename(hass, old, new):
    """Do as an entity does when the user gives it another ID."""
    state = hass.states.get(old).state
    er.async_get(hass).async_update_entity(old, new_entity_id=new)
    hass.states.async_remove(old)
    await asyncio.sleep(0.1)
    hass.states.async_set(new, state)
    await asyncio.sleep(15)


@pytest.mark.parametrize("state", ["on", "off"])
async def test_renaming_its_entity_changes_nothing(rig, hass, shop, state):
    await rig.start("dk")
    shop.put_in("Hall", ALARM)
    await shop.say(state, entity_id=ALARM)
    await shop.set_takeover(when=ALARM)
    await shop.switch("alarm", state == "off")
    states = rig.history(SWITCH)
    await rename(hass, ALARM, "binary_sensor.smoke")
    await shop.restart()
    assert state not in states


async def test_renaming_a_presence_sensor_lights_no_empty_room(rig, hass, shop):
    await rig.start("dk")
    shop.put_in("Hall", 1, "binary_sensor.motion")
    await shop.say("off", 0, "binary_sensor.motion")
    await shop.set_hours(presence="binary_sensor.motion", seconds=620)
    shop.written()
    await rename(hass, "binary_sensor.motion", "binary_sensor.hall_motion")
    assert (shop.written(), shop.why()[1]) == ([], "nobody_there")

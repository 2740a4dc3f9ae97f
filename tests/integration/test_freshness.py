"""How the wire is shared at a hundred displays, on virtual time. Speed is for scripts/bench."""

import asyncio
from itertools import pairwise

import pytest

from custom_components.gpo_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.gpo_display.sicp.emulator import Lacking
from tests.virtual_time import now, until
from tests.wires import sent, writes

from .rig import our_log

LINES = {"mixed": ["dk", "dn", "mk", "ts21"] * 25, "all dk": ["dk"] * 100}


def without_value(hass):
    return [
        s.entity_id
        for s in hass.states.async_all()
        if s.state in ("unknown", "unavailable")
        and s.domain != "button"
        and "settings_changed" not in s.entity_id  # Nothing has been saved.
    ]


async def freshness(rig):
    return (await async_get_config_entry_diagnostics(rig.hass, rig.entry))["line"][
        "seconds_between_reads"
    ]


def times_of(chain, start):
    times = []
    chain.on_exchange = lambda request, _: request.startswith(start) and times.append(now())
    return times


@pytest.mark.parametrize("line", LINES)
@pytest.mark.wide
async def test_a_full_line(rig, hass, line):
    chain = await rig.start(*LINES[line], settle=120)
    assert without_value(hass) == []
    chain[1].registers["TPS"] = b"070"
    await asyncio.sleep(100)
    hot = times_of(chain, b"001TPS")
    await asyncio.sleep(400)
    assert max(later - earlier for earlier, later in pairwise(hot)) <= 15
    medians = {name: found["median"] for name, found in (await freshness(rig)).items()}
    targets = {"power": 5, "signal": 10, "state": 27, "environment": 83, "brightness": 180}
    assert {name: medians[name] for name in targets if medians[name] > targets[name]} == {}

    for code, source, within in ((b"HD2", "hdmi2", 30), (b"HD1", "hdmi1", 5), (b"HD2", "hdmi2", 5)):
        chain[50].registers["MIN"] = code
        await until(lambda source=source: rig.player(50)["source"] == source, within)


@pytest.mark.parametrize(
    "behaviour", [{"reply_delay": 0.05}, {"pause": 0.07, "lacking": Lacking.IGNORED}]
)
@pytest.mark.wide
async def test_on_a_slow_line_nothing_starves_or_is_lost(rig, hass, caplog, behaviour):
    chain = await rig.start(*LINES["mixed"], settle=900, **behaviour)
    assert without_value(hass) == []
    chain.requests.clear()
    await asyncio.sleep(1500 if "pause" in behaviour else 800)
    for code in (b"PWS", b"MIS", b"VOS", b"TPS", b"DIS"):
        assert len(set(sent(chain, code))) == 100, code
    assert our_log(caplog) == []


async def test_settings_show_at_once_after_a_restart_and_are_then_confirmed(rig, hass):
    chain = await rig.start("dk", "dn", settle=30)
    chain[1].registers["DIM"] = b"005"
    rig.bridge.mute = True
    assert await hass.config_entries.async_reload(rig.entry.entry_id)
    shown = [
        rig.state(e)
        for e in (
            "number.display_1_brightness",
            "select.display_1_source",
            "time.display_2_on_time",
            "sensor.display_1_temperature",
        )
    ]
    assert shown == ["80", "hdmi1", "08:00:00", "unknown"]
    rig.bridge.mute = False
    await until(lambda: rig.state("number.display_1_brightness") == "5", within=10)
    assert writes(chain) == []


async def test_a_signal_that_does_not_follow_power_stops_standing_in_for_it(rig):
    chain = await rig.start("dk", settle=30)
    answer = chain[1].answer
    chain[1].answer = lambda request, at: (
        b"001SGS#001#" if b"SGS" in request else answer(request, at)
    )
    for on in (False, True):
        chain[1].switch(on, now())
        await asyncio.sleep(60)
    chain.requests.clear()
    await asyncio.sleep(100)
    assert len(sent(chain, b"PWS")) == 20


@pytest.mark.wide
async def test_displays_that_have_just_come_on_are_soon_known_to_be_ready(rig):
    chain = await rig.start(*LINES["mixed"], settle=30)
    players = [f"media_player.display_{n}" for n in range(1, 101)]
    await rig.call("media_player.turn_off", players)
    await asyncio.sleep(20)
    for display in chain.displays:
        display.switch(True, now())
    await until(lambda: all(rig.state(player) == "on" for player in players), within=10)
    await asyncio.sleep(4)
    chain.requests.clear()
    await rig.call("media_player.turn_off", players)
    # Each that is not known to be ready would be asked for its source first.
    assert (len(sent(chain, b"PWRWOFF")), sent(chain, b"MIS")) == (100, [])

"""Status, the line's counts, and the triggers."""

import asyncio
from unittest.mock import ANY

import pytest
from homeassistant.components import frontend
from homeassistant.core import callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import label_registry as lr
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import Manner

STATUS, ATTENTION = "sensor.display_1_status", "sensor.display_line_needs_attention"
CAUSES = {
    "no_signal": lambda display, bad: display.registers.update(SGS=b"002" if bad else b"001"),
    "saving": lambda display, bad: display.registers.update(PWR=b"DPM" if bad else b"-ON"),
    "overheating": lambda display, bad: display.registers.update(TPS=b"077" if bad else b"041"),
    "not_answering": lambda display, bad: vars(display.behaviour).update(dead=bad),
}


@pytest.fixture
async def watch(hass, rig):
    """Return a function that attaches both triggers, and gives the list of what they fire."""

    async def watch(**config):
        fired = []
        triggers = [
            {"trigger": f"gpo_display.problem_{kind}", "id": kind, **config}
            for kind in ("started", "cleared")
        ]
        data = {
            name: f"{{{{ trigger.{name} }}}}" for name in ("id", "name", "problem", "device_id")
        }
        hass.bus.async_listen(
            "fired", callback(lambda event: fired.append(tuple(event.data.values())))
        )
        automation = {
            "triggers": triggers,
            "actions": {"event": "fired", "event_data": data},
            "mode": "parallel",
            "max": 200,
        }
        assert await async_setup_component(hass, "automation", {"automation": automation})
        assert [state.state for state in hass.states.async_all("automation")] == ["on"]
        return fired

    yield watch
    if hass.services.has_service("automation", "turn_off"):
        await rig.call("automation.turn_off", "all")


@pytest.mark.parametrize("cause", CAUSES)
async def test_a_problem_fires_once_whatever_restarts(rig, hass, watch, cause):
    problem = cause.replace("saving", "no_signal")
    chain = await rig.start("dk", "dk")
    fired, who = await watch(), ("Display 1", problem, rig.device_id(1))
    CAUSES[cause](chain[1], True)
    await asyncio.sleep(45)
    assert (rig.state(STATUS), rig.state(ATTENTION)) == (problem, "1")
    assert hass.states.get(ATTENTION).attributes["displays"] == [
        dict(zip(("name", "problem", "device_id"), who, strict=True), since=ANY, area=None)
    ]
    await rig.reload()
    await asyncio.sleep(60)
    assert (rig.state(STATUS), fired) == (problem, [("started", *who)])
    CAUSES[cause](chain[1], False)
    await asyncio.sleep(45)
    await rig.reload()
    assert (rig.state(STATUS), rig.state(ATTENTION), fired[1:]) == ("ok", "0", [("cleared", *who)])


@pytest.mark.parametrize("standby", Manner)
async def test_standby_a_start_and_a_source_change_are_no_problem(rig, watch, standby):
    chain = await rig.start(
        "dk", "mk_diamond", standby=standby, changing=Manner.SILENT, warm_up=20, settle=20
    )
    fired, history = await watch(), rig.history(STATUS)
    await rig.play("turn_off")
    await asyncio.sleep(100)
    assert rig.state("sensor.display_line_displays_on") == "0"
    await rig.play("turn_on")
    await asyncio.sleep(60)
    assert rig.state("sensor.display_line_displays_on") == "1"
    for _ in range(10):
        chain[1].registers["SGS"] = b"002"
        await asyncio.sleep(5)
        chain[1].registers["SGS"] = b"001"
        await asyncio.sleep(12)
    assert (history, fired) == (["standby", "starting", "ok"], [])


@pytest.mark.parametrize("kind", ["refuses", "mute"])
@pytest.mark.wide
async def test_a_line_that_goes_down_is_one_event(rig, watch, kind):
    await rig.start(*["ts21"] * 100)
    fired, who = (
        await watch(),
        ("Display line", "line_down", rig.entry.runtime_data.devices.device_id),
    )
    history = rig.history(STATUS)
    rig.bridge.mute = True
    if kind == "refuses":
        rig.bridge.power_off()
    await asyncio.sleep(100)
    assert (history, rig.state(ATTENTION)) == (["line_down"], "100")
    await rig.reload()
    await asyncio.sleep(100)
    rig.bridge.mute = False
    rig.bridge.power_on()
    await asyncio.sleep(100)
    assert (fired, rig.state(ATTENTION)) == ([("started", *who), ("cleared", *who)], "0")


@pytest.mark.parametrize(
    ("target", "names"),
    [
        (lambda rig: {"area_id": "lobby"}, ["Display 2"]),
        (lambda rig: {"entity_id": STATUS}, ["Display 1"]),
        (lambda rig: {"label_id": "watched"}, ["Display 1"]),
        (lambda rig: {"device_id": rig.device_id(2)}, ["Display 2"]),
        (
            lambda rig: {"device_id": rig.entry.runtime_data.devices.device_id},
            ["Display 1", "Display 2"],
        ),
    ],
)
async def test_targets(rig, hass, watch, target, names):
    chain = await rig.start("dk", "dk")
    dr.async_get(hass).async_update_device(
        rig.device_id(2), area_id=ar.async_get(hass).async_create("Lobby").id
    )
    er.async_get(hass).async_update_entity(
        STATUS, labels={lr.async_get(hass).async_create("Watched").label_id}
    )
    fired = await watch(target=target(rig))
    for display in chain.displays:
        CAUSES["no_signal"](display, True)
    await asyncio.sleep(30)
    assert sorted(event[1] for event in fired) == names


async def test_options(rig, watch):
    chain = await rig.start("dk", "dk")
    fired = await watch(options={"problems": ["no_signal"], "for": {"minutes": 2}})
    CAUSES["overheating"](chain[2], True)
    for bad, seconds in ((True, 60), (False, 30), (True, 120)):
        CAUSES["no_signal"](chain[1], bad)
        await asyncio.sleep(seconds)
    assert fired == []
    await asyncio.sleep(30)
    assert [event[:3] for event in fired] == [("started", "Display 1", "no_signal")]


async def test_the_list_stays_out_of_the_recorder(rig, hass):
    await rig.start("dk")
    assert "displays" in hass.states.get(ATTENTION).state_info["unrecorded_attributes"]


async def test_the_dashboard_is_served_while_there_is_a_line(rig, hass, hass_client):
    assert await async_setup_component(hass, "frontend", {})
    await rig.start("dk")
    (url,) = hass.data[frontend.DATA_EXTRA_MODULE_URL].urls
    rig.time.stop()
    client, panels = await hass_client(), hass.data[frontend.DATA_PANELS]
    assert 'import("./elements.js")' in await (await client.get(url)).text()
    elements = await client.get(url.replace("gpo-display.js", "elements.js"))
    assert "ll-strategy-dashboard-gpo-display" in await elements.text()
    assert panels["gpo-display-setup"].require_admin
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert not hass.data[frontend.DATA_EXTRA_MODULE_URL].urls
    assert "gpo-display-setup" not in panels

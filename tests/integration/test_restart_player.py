"""The blueprint that cuts a player's plug."""

import asyncio

import pytest
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError

PLUG = "switch.player"


class Plug:
    """A plug with a player on HDMI 1, which boots for 50 s unless it is broken."""

    def __init__(self, hass, display):
        self.is_broken, self.is_deaf, self.cuts = False, False, 0
        self._hass, self._display, self._ready_at = hass, display, 0
        hass.states.async_set(PLUG, "on")
        for state in ("on", "off"):
            hass.services.async_register("switch", f"turn_{state}", self._switch)

    def hang(self):
        self._ready_at = float("inf")

    async def _switch(self, call):
        is_on = call.service == "turn_on"
        if is_on and self.is_deaf:
            raise HomeAssistantError
        self.cuts += not is_on
        self._ready_at = self._hass.loop.time() + 50 if is_on and not self.is_broken else 1e18
        self._hass.states.async_set(PLUG, "on" if is_on else "off")

    async def run(self, seconds):
        for _ in range(seconds):
            is_blank = (
                self._display.registers["MIN"] == b"HD1" and self._hass.loop.time() < self._ready_at
            )
            self._display.registers["SGS"] = b"002" if is_blank else b"001"
            await asyncio.sleep(1)

    async def until_cut(self):
        self.hang()
        while not self.cuts:
            await self.run(1)


@pytest.fixture
async def plug(rig, hass, shop, automate):
    chain = await rig.start("dk")
    await shop.set_hours(source="hdmi1", backup_source="hdmi2", seconds=200)
    plug = Plug(hass, chain[1])
    await automate("restart_player", display="media_player.display_1", plug=PLUG)
    return plug


async def test_a_hung_player_is_restarted_and_its_source_comes_back(rig, plug):
    states = rig.history(PLUG)
    plug.hang()
    await plug.run(200)
    assert rig.state("sensor.display_1_status") == "on_backup"
    await plug.run(500)
    assert (states, rig.chain[1].registers["MIN"]) == (["off", "on"], b"HD1")
    assert rig.state("sensor.display_1_status") == "ok"


async def test_a_broken_player_is_cut_once_an_hour_whatever_restarts(rig, shop, plug, hass_storage):
    plug.is_broken = True
    await plug.until_cut()
    for _ in range(3):
        await plug.run(900)
        await shop.crash(hass_storage)
    assert (plug.cuts, rig.state(PLUG)) == (1, "on")
    await plug.run(1500)
    assert plug.cuts == 2


async def test_stopping_the_automation_does_not_leave_the_plug_off(rig, plug):
    await plug.until_cut()
    await rig.call("automation.turn_off", "all")
    await plug.run(12)
    assert rig.state(PLUG) == "on"


async def test_a_crash_during_the_cut_does_not_leave_the_plug_off(rig, shop, plug, hass_storage):
    await plug.until_cut()
    plug.is_deaf = True
    for task in asyncio.all_tasks():
        if task.get_name() == "GPO plug":
            task.cancel()
    await shop.crash(hass_storage, 100, lambda: vars(plug).update(is_deaf=False))
    assert rig.state(PLUG) == "on"


async def test_a_plug_that_stays_off_is_a_repair_issue_until_it_is_on(rig, shop, plug):
    plug.is_deaf = True
    await plug.until_cut()
    await plug.run(100)
    assert shop.issues()["plug_off"] == {"entity_id": PLUG}
    plug.is_deaf = False
    await plug.run(130)
    assert (rig.state(PLUG), shop.issues()) == ("on", {})


async def test_a_plug_that_someone_switched_off_is_left_alone(rig, hass, plug):
    hass.states.async_set(PLUG, "off")
    with pytest.raises(HomeAssistantError, match="is not on"):
        await rig.act("restart_player", 1, plug=PLUG)
    assert rig.state(PLUG) == "off"


async def test_the_plug_is_on_before_home_assistant_stops(rig, hass, plug):
    await plug.until_cut()
    at_the_stop = []
    hass.bus.async_listen(
        "homeassistant_stop", callback(lambda _: at_the_stop.append(rig.state(PLUG)))
    )
    await hass.async_stop()
    assert at_the_stop == ["on"]

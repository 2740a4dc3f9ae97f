"""Uses the integration in the newest Home Assistant, against the emulator, as its users do."""

import asyncio
import json
import logging
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, Final

from homeassistant.components.input_boolean import InputBoolean
from homeassistant.config_entries import RELOAD_AFTER_UPDATE_DELAY, ConfigEntry
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import llm, trigger
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.setup import async_setup_component

from custom_components.gpo_display.sicp.emulator import (
    Behaviour,
    EmulatedChain,
    EmulatedDisplay,
    Manner,
    TcpBridge,
)

from ..inside import home_assistant, line_entry
from ..instance import eventually, until
from .difference import add_neighbours, differences
from .generated import untrue
from .house import FAMILIES, furnish, misheard
from .limits import check_limits
from .people import check_a_lecture_room
from .trouble import check_a_takeover_gets_through

_GENERATED: Final = 150
_PLUG: Final = {"id": "plug", "initial": True}


class Acceptance:
    """Each `check_` method raises if something does not hold."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, chain: EmulatedChain) -> None:
        self.hass = hass
        self.chain = chain
        self._entry = entry
        self._ids = [device.device_id for device in entry.runtime_data.devices.displays.values()]

    async def call(self, action: str, *, answer: bool = False, **data: Any) -> Any:
        """Call an action, with the record of requests cleared first."""
        self.chain.requests.clear()
        domain, service = action.split(".")
        return await self.hass.services.async_call(
            domain, service, data, blocking=True, return_response=answer
        )

    def expect_writes(self, *frames: str) -> None:
        """Raise unless exactly these were written since the last call."""
        found = sorted(
            request.decode("latin-1") for request in self.chain.requests if request[6:7] == b"W"
        )
        if found != sorted(frames):
            raise AssertionError(f"wrote {found}, not {sorted(frames)}")

    async def check_targets(self) -> None:
        """Exclusions and group helpers pick what they pick for a media player."""
        flow = await self.hass.config_entries.flow.async_init("group", context={"source": "user"})
        members = [f"media_player.display_{set_id}" for set_id in (1, 3)]
        answers: dict[str, Any]
        for answers in ({"next_step_id": "media_player"}, {"name": "Pair", "entities": members}):
            await self.hass.config_entries.flow.async_configure(flow["flow_id"], answers)
        await self.hass.async_block_till_done()
        but_1 = {"exclude": {"entity_id": ["media_player.display_1"]}}
        cases: list[tuple[dict[str, Any], tuple[int, ...]]] = [
            ({"area_id": "lobby", **but_1}, (2, 5)),
            ({"floor_id": "ground_floor", "exclude": {"area_id": ["bar"]}}, (1, 2, 5)),
            (
                {
                    "entity_id": "all",
                    "exclude": {
                        "device_id": self._ids[2:],
                        "entity_id": ["media_player.pair", members[0]],
                    },
                },
                (2,),
            ),
            ({"device_id": self._ids[:2], **but_1}, (2,)),
            ({"entity_id": "media_player.pair"}, (1, 3)),
        ]
        for target, set_ids in cases:
            await self.call("gpo_display.apply_settings", settings={"volume": "7%"}, **target)
            self.expect_writes(*(f"{set_id:03}VOLW0070" for set_id in set_ids))
            await self.call("media_player.volume_set", volume_level=0.08, **target)
            await asyncio.sleep(0.3)
            self.expect_writes(*(f"{set_id:03}VOLW0080" for set_id in set_ids))

    async def check_an_area_that_holds_the_line(self) -> None:
        """Only that area's displays go off, with one write each."""
        dr.async_get(self.hass).async_update_device(
            self._entry.runtime_data.devices.device_id, area_id="lobby"
        )
        await self.call("homeassistant.turn_off", area_id="lobby")
        self.expect_writes("001PWRWOFF0", "002PWRWOFF0", "005PWRWOFF0")
        await self.call("media_player.turn_on", area_id="lobby")

    async def check_a_scene(self) -> None:
        """It arrives whole from standby, and a second time changes nothing."""
        await self.call("media_player.turn_off", entity_id="media_player.display_1")
        entities = {
            "select.display_1_source": "hdmi2",
            "number.display_1_brightness": "25",
            "media_player.display_1": "on",
        }
        await self.call("scene.apply", entities=entities)
        self.expect_writes("001PWRW-ON0", "001MINWHD20", "001DIMW0250")
        await self.call("scene.apply", entities=entities)
        self.expect_writes()

    async def check_triggers(self) -> None:
        """A problem fires once, and not again at a reload."""
        fired: list[str] = []

        @callback
        def note(variables: dict[str, Any], _context: object = None) -> None:
            fired.append(f"{variables['trigger']['name']} {variables['trigger']['id']}")

        configs = [
            {"platform": f"gpo_display.problem_{kind}", "id": kind, "target": {"area_id": "bar"}}
            for kind in ("started", "cleared")
        ]
        checked = await trigger.async_validate_trigger_config(self.hass, configs)
        await trigger.async_initialize_triggers(
            self.hass, checked, note, "test", "test", logging.getLogger().log
        )
        self.chain[3].registers["SGS"] = self.chain[1].registers["SGS"] = b"002"
        await eventually("the problem is told", lambda: asyncio.sleep(0, fired), 40)
        await self.hass.config_entries.async_reload(self._entry.entry_id)
        await asyncio.sleep(3)
        self.chain[3].registers["SGS"] = self.chain[1].registers["SGS"] = b"001"
        await eventually("it is told to be over", lambda: asyncio.sleep(0, len(fired) > 1))
        if fired != ["Menu Board started", "Menu Board cleared"]:
            raise AssertionError(fired)

    async def check_tools(self) -> None:
        """A language model's tool reaches the wire."""
        api = await llm.async_get_api(
            self.hass, "assist", llm.LLMContext("test", Context(), "en", "conversation", None)
        )
        self.chain.requests.clear()
        await api.async_call_tool(
            llm.ToolInput("gpo_display__control", {"names": ["menu board"], "brightness": 44})
        )
        self.expect_writes("003DIMW0440")

    async def check_a_display_that_differs(self) -> None:
        """One that cuts the chain, acknowledges late and only pretends while it starts."""
        plain, self.chain[1].behaviour = (
            self.chain[1].behaviour,
            Behaviour(
                blocks_in_standby=True, power_ack_delay=2.5, changing=Manner.ZEROS, warm_up=6
            ),
        )
        players = [f"media_player.display_{set_id}" for set_id in (1, 2, 3)]
        for on in (False, True):
            await self.call(f"media_player.turn_{'on' if on else 'off'}", entity_id=players)
            if [display.on for display in self.chain.displays[:3]] != [on] * 3:
                raise AssertionError(f"not all are {on=}")
        await self.call("media_player.select_source", entity_id=players[0], source="hdmi1")
        self.chain[1].behaviour = plain
        if self.chain[1].registers["MIN"] != b"HD1":
            raise AssertionError("the source was lost")

    async def check_commissioning(self) -> None:
        """A wall, identify, copy, and a swapped screen put back."""
        await self.call(
            "gpo_display.set_video_wall",
            name="Wall",
            displays=[self._ids[0], self._ids[4]],
            columns=2,
        )
        await self.call("button.press", entity_id="button.display_2_identify")
        self.expect_writes("002RMTWMEN0", "002RMTWEXI0")
        await self.call("number.set_value", entity_id="number.wall_brightness", value=9)
        self.expect_writes("001DIMW0090", "005DIMW0090")
        await self.call(
            "gpo_display.apply_settings", device_id=self._ids[4], copy_from=self._ids[0]
        )
        await self.call("gpo_display.save_settings", device_id=self._ids[4])
        before, self.chain.displays[4] = self.chain[5].registers, EmulatedDisplay(5, "dk")
        await self.call("gpo_display.restore_settings", device_id=self._ids[4], answer=True)
        if self.chain[5].registers != before:
            raise AssertionError(self.chain[5].registers)
        # The wall enabled entities, so the line is about to reload. No later check must meet that.
        line = self._entry.runtime_data
        await asyncio.sleep(RELOAD_AFTER_UPDATE_DELAY + 2)
        if self._entry.runtime_data is line:
            raise AssertionError("The line did not reload")

    async def check_exclusions_of_a_wall_and_a_line(self) -> None:
        """They mean their displays, as they do where they are included."""
        volume: dict[str, Any] = {"settings": {"volume": 6}}
        but_the_wall = {"entity_id": ["media_player.wall"]}
        await self.call(
            "gpo_display.apply_settings", area_id="lobby", exclude=but_the_wall, **volume
        )
        self.expect_writes("002VOLW0060")
        but_the_line = {"device_id": [self._entry.runtime_data.devices.device_id]}
        with suppress(ServiceValidationError):
            await self.call(
                "gpo_display.apply_settings", area_id="bar", exclude=but_the_line, **volume
            )
        self.expect_writes()

    async def check_blueprints(self) -> None:
        """A lost signal is told twice, the player's plug is cut, and last month is reported."""
        hass = self.hass
        told: list[str] = []
        hass.bus.async_listen("told", callback(lambda event: told.append(event.data["text"])))
        tell = [{"event": "told", "event_data": {"text": "{{ message }}"}}]
        player = {"entity_id": "media_player.display_1"}
        inputs = {
            "needs_attention": {
                "displays": player,
                "patience": 1,
                "also": tell,
                "remind": 60,
                "all_clear": True,
            },
            "restart_player": {
                "display": player["entity_id"],
                "plug": "input_boolean.plug",
                "patience": 1,
            },
            "monthly_report": {"send": tell},
        }
        automations = [
            {"alias": name, "use_blueprint": {"path": f"gpo_display/{name}.yaml", "input": given}}
            for name, given in inputs.items()
        ]
        await hass.data[DATA_INSTANCES]["input_boolean"].async_add_entities(
            [InputBoolean.from_yaml(_PLUG)]
        )
        path = Path(hass.config.path("automations.yaml"))
        await asyncio.to_thread(path.write_text, json.dumps(automations))
        await self.call("automation.reload")
        self.chain[1].registers["SGS"] = b"002"
        await until(
            "the plug is cut", lambda: hass.states.is_state("input_boolean.plug", "off"), 60
        )
        await until("it is told", lambda: bool(told), 90)
        await until("it is told again", lambda: len(told) == 2, 90)
        self.chain[1].registers["SGS"] = b"001"
        await until("it is told to be over", lambda: len(told) == 3, 100)
        await until("the plug is on", lambda: hass.states.is_state("input_boolean.plug", "on"))
        await self.call("automation.trigger", entity_id="automation.monthly_report")
        await until("the report is sent", lambda: len(told) == 4)
        await self.call("automation.turn_off", entity_id="all")
        expected = (
            *["Display 1 in Lobby has no signal."] * 2,
            "No signal is over",
            "All displays, ",
        )
        if not all(map(str.startswith, told, expected, strict=True)):
            raise AssertionError(told)

    async def check_daylight(self) -> None:
        """Brightness follows a sensor, and is as it was once the opening hours are deleted."""
        hass, registers = self.hass, self.chain[1].registers
        usual = registers["DIM"]
        hass.states.async_set("binary_sensor.open", "on")
        hass.states.async_set("sensor.daylight", "100", {"unit_of_measurement": "lx"})
        fields: dict[str, Any] = {
            "hours": "binary_sensor.open",
            "brightness_from": "sensor.daylight",
        }
        await self.call(
            "gpo_display.set_opening_hours", name="Day", device_id=self._ids[0], **fields
        )
        # A third of the way from 10 to 10,000 lx, and so from 20 to 100.
        await until("it follows the sensor", lambda: registers["DIM"] == b"047")
        for entry in hass.config_entries.async_entries("gpo_display"):
            if entry.title == "Day":
                await hass.config_entries.async_remove(entry.entry_id)
        await until("it is as it was", lambda: registers["DIM"] == usual)

    async def check_a_value_set_in_standby(self) -> None:
        """It is pending, and is written when someone turns the display on at the display."""
        await self.call("media_player.turn_off", entity_id="media_player.display_2")
        await self.call("number.set_value", entity_id="number.display_2_brightness", value=33)
        state = self.hass.states.get("number.display_2_brightness")
        if not state or (state.state, state.attributes.get("pending")) != ("33", True):
            raise AssertionError(state)
        self.expect_writes()
        self.chain[2].switch(True, self.hass.loop.time())
        await until("it is written", lambda: self.chain[2].registers["DIM"] == b"033")

    async def check_opening_hours(self) -> None:
        """They leave out what is excluded, close, open, put back, and are in the report."""
        hass, (first, second) = self.hass, self.chain.displays[:2]
        hass.states.async_set("binary_sensor.open", "off")
        await self.call(
            "gpo_display.set_opening_hours",
            area_id="lobby",
            exclude={"device_id": [self._ids[4]]},
            name="Lobby hours",
            hours="binary_sensor.open",
            source="HDMI 2",
        )
        await until("the lobby is closed", lambda: not (first.on or second.on))
        self.expect_writes("001PWRWOFF0", "002PWRWOFF0")
        hass.states.async_set("binary_sensor.open", "on")
        await until("it is open", lambda: first.on and second.registers["MIN"] == b"HD2")
        await asyncio.sleep(1)
        second.switch(False, hass.loop.time())
        await until("display 2 is put back", lambda: second.on)
        report = await self.call("gpo_display.get_report", answer=True, device_id=self._ids[1])
        if not report["displays"][0]["open_hours"] or "Display 2,Lobby," not in report["csv"]:
            raise AssertionError(report)
        await self.call("switch.turn_off", entity_id="switch.lobby_hours_active")

    async def check_a_line_as_the_target(self) -> None:
        """It means its displays. One without timers is skipped, and a dead one is listed."""
        line, dead = self._entry.runtime_data.devices.device_id, self._ids[5]
        target = {"device_id": line, "exclude": {"device_id": [dead]}}
        answer = await self.call("gpo_display.set_schedule", answer=True, repeat="off", **target)
        skipped = ["on_time" in one["skipped"] for one in answer["displays"]]
        if skipped != [family == "ts21" for family in FAMILIES[:5]]:
            raise AssertionError(answer)
        await self.call("media_player.turn_on", device_id=self._ids[:5])
        answer = await self.call("gpo_display.export_settings", answer=True, device_id=line)
        if [one.get("family") for one in answer["displays"]] != [*FAMILIES[:5], None]:
            raise AssertionError(answer)

    async def check_a_stagger(self) -> None:
        """Power-ons keep their distance."""
        self.hass.config_entries.async_update_entry(self._entry, options={"power_on_stagger": 1})
        await asyncio.sleep(4)
        await self.call("media_player.turn_off", area_id="lobby")
        times: list[float] = []
        self.chain.on_exchange = lambda request, _: (
            times.append(self.hass.loop.time()) if b"PWRW-ON" in request else None
        )
        await self.call("media_player.turn_on", area_id="lobby")
        # The emulator sees a frame a moment after it is sent.
        if len(times) != 3 or min(later - earlier for earlier, later in pairwise(times)) < 0.9:
            raise AssertionError(times)


async def _run() -> None:
    chain = EmulatedChain((EmulatedDisplay(*pair) for pair in enumerate(FAMILIES, 1)), paced=True)
    async with TcpBridge(chain) as bridge, home_assistant() as hass:
        await async_setup_component(hass, "llm", {})
        await hass.config_entries.async_add(
            entry := line_entry(bridge.url, dict(enumerate(FAMILIES, 1)))
        )
        await asyncio.sleep(3)
        count, wrong = await misheard(hass, chain, await furnish(hass, entry, chain))
        if wrong:
            raise AssertionError("\n".join(wrong))
        print(f"passed: {count} sentences", flush=True)
        acceptance = Acceptance(hass, entry, chain)
        for name in (name for name in vars(Acceptance) if name.startswith("check_")):
            await getattr(acceptance, name)()
            print(f"passed: {name.removeprefix('check_').replace('_', ' ')}", flush=True)
        await add_neighbours(hass)
        count, wrong = await differences(hass, chain)
        if wrong:
            raise AssertionError("\n".join(wrong))
        print(f"passed: {count} sentences, with and without ours", flush=True)
        if wrong := await untrue(hass, chain, _GENERATED):
            raise AssertionError("\n".join(wrong))
        print(f"passed: {_GENERATED} generated sentences", flush=True)
        await check_limits(hass)
        print("passed: areas, permissions and a wall that moves", flush=True)
        await check_a_takeover_gets_through(hass)
        print("passed: a takeover gets through", flush=True)
        await check_a_lecture_room(hass)
        print("passed: a lecture room", flush=True)


if __name__ == "__main__":
    asyncio.run(_run())

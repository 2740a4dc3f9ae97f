"""A site with opening hours, on a wall clock that follows virtual time."""

import asyncio
from copy import deepcopy
from datetime import datetime

from homeassistant.core import CoreState, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.gpo_display import logbook
from custom_components.gpo_display.actions.player import async_plugs
from tests.wires import writes

OPEN = "binary_sensor.shop_is_open"
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Shop:
    def __init__(self, rig, freezer):
        self.rig, self.hass, self.freezer = rig, rig.hass, freezer
        rig.time.move_wall_clock_too(freezer)

    def at(self, text):
        zone = dt_util.get_default_time_zone()
        self.freezer.move_to(datetime.fromisoformat(text).replace(tzinfo=zone))

    async def say(self, state, seconds=15, entity_id=OPEN, **attributes):
        """Set the entity that says whether the shop is open."""
        self.hass.states.async_set(entity_id, state, attributes)
        await asyncio.sleep(seconds)

    async def schedule(self, **blocks):
        assert await async_setup_component(
            self.hass, "schedule", {"schedule": {"week": {"name": "Week", **blocks}}}
        )

    def _with_a_target(self, data):
        return data if any(key.endswith("_id") for key in data) else data | {"entity_id": "all"}

    def area(self, name):
        """Make an empty area, and return its ID."""
        return ar.async_get(self.hass).async_get_or_create(name).id

    async def set_takeover(self, name="Alarm", seconds=1, **data):
        await self.rig.call("gpo_display.set_takeover", name=name, **self._with_a_target(data))
        await asyncio.sleep(seconds)

    async def switch(self, name, on, seconds=15):
        """Switch opening hours or a takeover."""
        await self.rig.call(f"switch.turn_{'on' if on else 'off'}", f"switch.{name}_active")
        await asyncio.sleep(seconds)

    def put_in(self, area, *displays_or_entities):
        """Put displays, by set ID, and sensors into an area."""
        area_id = self.area(area)
        for one in displays_or_entities:
            if isinstance(one, int):
                device_id = self.rig.device_id(one)
                dr.async_get(self.hass).async_update_device(device_id, area_id=area_id)
            else:
                registry, (domain, name) = er.async_get(self.hass), one.split(".")
                registry.async_get_or_create(domain, "test", name, suggested_object_id=name)
                registry.async_update_entity(one, area_id=area_id)

    def why(self, set_id=1):
        """Return a display's status, its reason and who holds it."""
        status = self.hass.states.get(f"sensor.display_{set_id}_status")
        return status.state, status.attributes["reason"], status.attributes["held_by"]

    def logbook(self):
        """Return a list that collects the message of each of our logbook entries."""
        messages = []

        def listen(_, event_type, describe):
            note = callback(lambda event: messages.append(describe(event)["message"]))
            self.hass.bus.async_listen(event_type, note)

        logbook.async_describe_events(self.hass, listen)
        return messages

    async def crash(self, storage, away=0, meanwhile=lambda: None):
        """Restart with the files as they are now, as after `kill -9`."""
        on_disk = deepcopy(storage)

        def lose_the_rest():
            storage.clear()
            storage.update(on_disk)
            meanwhile()

        await self.restart(away, lose_the_rest)

    async def set_hours(self, name="Shop", hours=OPEN, seconds=15, **data):
        if hours == OPEN and not self.hass.states.get(OPEN):
            await self.say("on", 0)
        data = self._with_a_target(data)
        await self.rig.call("gpo_display.set_opening_hours", name=name, hours=hours, **data)
        await asyncio.sleep(seconds)
        self.entry = next(
            e for e in self.hass.config_entries.async_entries("gpo_display") if e.title == name
        )

    async def restart(self, away=0, meanwhile=lambda: None):
        """Unload every entry, and load them again as Home Assistant's start does."""
        entries = self.hass.config_entries.async_loaded_entries("gpo_display")
        self.hass.set_state(CoreState.not_running)
        for entry in entries:
            assert await self.hass.config_entries.async_unload(entry.entry_id)
        automations = self.hass.states.async_entity_ids("automation")
        if automations:
            await self.rig.call("automation.turn_off", automations)
        for shared in ("incidents", "register", "plugs", "unsaved"):
            self.hass.data.pop(f"gpo_display_{shared}", None)
        meanwhile()
        await asyncio.sleep(away)
        self.hass.set_state(CoreState.starting)
        await async_plugs(self.hass)
        await self.hass.data["gpo_display_history"].store.async_load()
        for entry in entries:
            assert await self.hass.config_entries.async_setup(entry.entry_id)
            await asyncio.sleep(1)
        self.hass.set_state(CoreState.running)
        if automations:
            await self.rig.call("automation.turn_on", automations)
        self.hass.bus.async_fire("homeassistant_started")
        await asyncio.sleep(20)

    def written(self):
        """Return the writes since the last call."""
        found = [write.decode("latin-1")[:10] for write in writes(self.rig.chain)]
        self.rig.chain.requests.clear()
        return found

    def issues(self):
        found = ir.async_get(self.hass).issues.values()
        return {issue.translation_key: issue.translation_placeholders for issue in found}

    def problems(self):
        """Return a list that collects each problem as it starts (+) and clears (-)."""
        told = []

        @callback
        def note(change):
            who = change.device.subentry.data.get("set_id", "wall") if change.device else "line"
            if change.event != "lasts":
                told.append(f"{'+' if change.event == 'started' else '-'}{who} {change.problem}")

        async_dispatcher_connect(self.hass, "gpo_display_problem", note)
        return told

"""Home Assistant, wired to an emulated chain."""

import asyncio
import logging

from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gpo_display.sicp.bridge import finding
from custom_components.gpo_display.sicp.emulator import TcpBridge, Terminal
from tests.wires import make_chain

from .texts import TEXTS, check_flow_texts

DOMAIN = "gpo_display"


def our_log(caplog):
    """Return what a user would see in the log from us, or from what we run on."""
    return [
        (record.levelname, record.getMessage())
        for record in caplog.records
        if record.levelno >= logging.INFO
        and record.name.startswith(("custom_components", "serialx", "asyncio"))
    ]


def checked(flow):
    of_subentry = isinstance(flow["handler"], tuple)
    texts = TEXTS["config_subentries"][flow["handler"][1]] if of_subentry else TEXTS["config"]
    return check_flow_texts(flow, texts)


class Rig:
    def __init__(self, hass, stack, virtual_time, monkeypatch):
        self.hass = hass
        self.stack = stack
        self.time = virtual_time
        self._monkeypatch = monkeypatch

    async def wire(self, *families, serial_link=None, host="127.0.0.1", **behaviour):
        """Start the emulator alone."""
        self.chain = make_chain(*families, **behaviour)
        if serial_link:
            self.time.patience = 0.003
            self.terminal = await self.stack.enter_async_context(Terminal(self.chain, serial_link))
            self.target = self.terminal.path
        else:
            self.bridge = await self.stack.enter_async_context(TcpBridge(self.chain, host))
            self.target = self.bridge.url
        return self.chain

    async def answer_segcp(self):
        self._monkeypatch.setattr(finding, "SEGCP_PORT", await self.bridge.segcp.start(0))

    async def load(self, families=None, options=None, settle=10, prefix="display", **entry):
        """Set up an entry for the wired chain."""
        families = families or {display.set_id: display.family for display in self.chain.displays}
        self.entry = MockConfigEntry(
            domain=DOMAIN,
            title=entry.pop("title", "Line"),
            data={"device": self.target},
            options=options or {},
            subentries_data=[
                {
                    "subentry_id": f"{prefix}{set_id}",
                    "subentry_type": "display",
                    "title": f"{prefix.title()} {set_id}",
                    "unique_id": str(set_id),
                    "data": {"set_id": set_id, "family": family},
                }
                for set_id, family in families.items()
            ],
            **entry,
        )
        self.entry.add_to_hass(self.hass)
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await asyncio.sleep(settle)

    async def start(self, *families, options=None, settle=10, **behaviour):
        chain = await self.wire(*families, **behaviour)
        await self.load(options=options, settle=settle)
        return chain

    async def reload(self):
        assert await self.hass.config_entries.async_reload(self.entry.entry_id)
        await asyncio.sleep(10)

    def entity_id(self, platform, key=None, set_id=1):
        unique_id = f"display{set_id}_{key or platform}"
        return er.async_get(self.hass).async_get_entity_id(platform, DOMAIN, unique_id)

    def entity_ids(self):
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), self.entry.entry_id)
        return {entry.entity_id for entry in entries}

    def device_id(self, set_id):
        devices = dr.async_entries_for_config_entry(dr.async_get(self.hass), self.entry.entry_id)
        return next(d.id for d in devices if d.config_subentry_id == f"display{set_id}")

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def power(self, set_id=1):
        return self.state(f"media_player.display_{set_id}")

    def player(self, set_id=1):
        return self.hass.states.get(f"media_player.display_{set_id}").attributes

    def notifications(self):
        return list(self.hass.data.get("persistent_notification", {}).values())

    def history(self, entity_id):
        """Return a list that collects each new state, attribute changes aside."""
        states = []

        @callback
        def note(event):
            old, new = event.data["old_state"], event.data["new_state"]
            if event.data["entity_id"] == entity_id and new and (not old or old.state != new.state):
                states.append(new.state)

        self.hass.bus.async_listen("state_changed", note)
        return states

    async def call(self, action, entity_id=None, *, response=False, **data):
        domain, service = action.split(".")
        if entity_id:
            data["entity_id"] = entity_id
        return await self.hass.services.async_call(
            domain, service, data, blocking=True, return_response=response
        )

    async def play(self, service, set_id=1, **data):
        await self.call(f"media_player.{service}", f"media_player.display_{set_id}", **data)

    async def act(self, service, *set_ids, **data):
        device_ids = [self.device_id(set_id) for set_id in set_ids]
        return await self.call(f"{DOMAIN}.{service}", device_id=device_ids, response=True, **data)

    async def submit(self, flow, answers=None):
        """Answer a form or a menu, and wait out any progress bar."""
        entries = self.hass.config_entries
        checked(flow)
        manager = entries.subentries if isinstance(flow["handler"], tuple) else entries.flow
        if isinstance(answers, str):
            answers = {"next_step_id": answers}
        flow = checked(await manager.async_configure(flow["flow_id"], answers or {}))
        while flow["type"] == "progress":
            await asyncio.sleep(0.5)
            flow = checked(await manager.async_configure(flow["flow_id"]))
        return flow

    async def new_flow(self, kind):
        flow = await self.hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
        return await self.submit(flow, kind)

    async def reconfigure_flow(self, entry):
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        return await self.hass.config_entries.flow.async_init(DOMAIN, context=context)

    async def add_display_flow(self):
        return await self.hass.config_entries.subentries.async_init(
            (self.entry.entry_id, "display"), context={"source": "user"}
        )

    async def reconfigure_display(self, step, set_id=1):
        flow = await self.entry.start_subentry_reconfigure_flow(self.hass, f"display{set_id}")
        return await self.submit(flow, step)

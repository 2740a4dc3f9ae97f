"""Random commands, faults and cancellations, against what must always hold."""

import asyncio
from collections import defaultdict

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import Fault, Manner, TcpBridge
from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.polling import PolledDisplays
from custom_components.gpo_display.sicp.protocol import FAMILIES, SicpError
from custom_components.gpo_display.sicp.protocol import commands as c
from tests.virtual_time import VirtualTime, now
from tests.wires import make_chain

REGISTERS = {c.VOLUME: "VOL", c.BRIGHTNESS: "DIM"}
set_ids = st.integers(1, 3)
rows = st.sampled_from(list(REGISTERS))


class LineMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.runner = asyncio.Runner(loop_factory=asyncio.SelectorEventLoop)
        self.time = VirtualTime(self.runner.get_loop())
        self.calls = []
        self.presses = 0
        self.executed = defaultdict(list)
        self.runner.run(self.start())

    async def start(self):
        self.emulated = make_chain("dk", "dn", "ts21", warm_up=4, changing=Manner.SILENT)
        self.emulated.on_exchange = lambda _, reply: self.executed[reply].append(now())
        self.bridge = await TcpBridge(self.emulated).__aenter__()
        line = Line(self.bridge.url)
        self.polled = PolledDisplays(line)
        self.displays = {
            d.set_id: Display(line, d.set_id, FAMILIES[d.family]) for d in self.emulated.displays
        }
        for display in self.displays.values():
            display.watch(REGISTERS, lambda: None)
            self.polled.add(display)
        line.start()
        self.ticker = asyncio.create_task(self.tick())

    async def tick(self):
        while True:
            await asyncio.sleep(5)
            self.polled.poll()

    def call(self, coroutine):
        self.calls.append(self.runner.get_loop().create_task(coroutine))
        self.runner.run(asyncio.sleep(0))

    @rule(set_id=set_ids, row=rows, value=st.integers(0, 100))
    def write_then_read(self, set_id, row, value):
        async def exchange():
            line, address = self.polled.line, f"{set_id:03}"
            began = now()
            acknowledgement = await line.send(row.write_request(address, b"%03d" % value))
            assert acknowledgement.payload in (b"%03d#" % value, b"RROR")
            written_at = self.executed[bytes(acknowledgement)[1:-1]][-1]
            reply = await line.send(row.read_request(address))
            assert (reply.address, reply.code) == (address, row.reads[0].code)
            # Only a repeat of the same request may take an earlier one's reply.
            assert self.executed[bytes(reply)[1:-1]][-1] >= min(began, written_at)

        self.call(exchange())

    @rule(set_id=set_ids, row=rows, value=st.integers(0, 100))
    def set(self, set_id, row, value):
        self.call(self.displays[set_id].set(row, value))

    @rule(set_id=set_ids, state=st.sampled_from(["on", "off"]))
    def power(self, set_id, state):
        self.call(self.displays[set_id].set(c.POWER, state))

    @rule(set_id=set_ids)
    def press_key(self, set_id):
        self.presses += 1
        self.call(self.displays[set_id].set(c.REMOTE, "up"))

    @rule(
        fault=st.sampled_from(Fault),
        containing=st.sampled_from([b"", b"VOS", b"DIS", b"W"]),
        times=st.integers(1, 4),
        late_by=st.floats(0.48, 0.62) | st.floats(0.5, 3),
    )
    def damage(self, fault, containing, times, late_by):
        self.emulated.late_by = late_by
        self.emulated.inject(fault, containing, times)

    @rule(set_id=set_ids, dead=st.booleans())
    def pull_plug(self, set_id, dead):
        self.emulated[set_id].behaviour.dead = dead

    @rule(set_id=set_ids, on=st.booleans())
    def use_the_remote(self, set_id, on):
        self.emulated[set_id].switch(on, self.runner.get_loop().time())

    @rule(vanish=st.booleans(), seconds=st.floats(0, 6))
    def reboot_bridge(self, vanish, seconds):
        async def reboot():
            self.bridge.power_off(vanish=vanish)
            self.emulated.close()
            await asyncio.sleep(seconds)
            self.bridge.power_on()

        self.runner.run(reboot())

    @rule(which=st.integers(0, 5))
    def cancel(self, which):
        if waiting := [call for call in self.calls if not call.done()]:
            waiting[which % len(waiting)].cancel()

    @rule(seconds=st.sampled_from([0.01, 0.03, 0.5, 0.6, 2, 11]))
    def wait(self, seconds):
        self.runner.run(asyncio.sleep(seconds))

    @invariant()
    def never_two_requests_in_flight(self):
        assert self.emulated.overlaps == 0

    @invariant()
    def no_key_is_sent_twice(self):
        assert sum(len(d.keys) for d in self.emulated.displays) <= self.presses

    def teardown(self):
        with self.runner:
            self.runner.run(self.settle_and_stop())

    async def settle_and_stop(self):
        try:
            for display in self.emulated.displays:
                display.behaviour.dead = False
            await asyncio.sleep(120)
            self.emulated.forget_planned_faults()
            # A read that the faults got rested comes back after ten minutes.
            await asyncio.sleep(
                620 if any(d.abilities.failing for d in self.displays.values()) else 70
            )
            for call in self.calls:
                assert call.done(), "every call ends"
                if not call.cancelled() and not isinstance(call.exception(), SicpError):
                    call.result()
            for set_id, display in self.displays.items():
                emulated = self.emulated[set_id]
                assert display.available
                assert display.value(c.POWER) == ("on" if emulated.on else "off")
                for row, register in REGISTERS.items() if emulated.on else ():
                    assert display.value(row) == int(emulated.registers[register])
        finally:
            self.ticker.cancel()
            await self.polled.close()
            await self.bridge.__aexit__()
            self.time.stop()


TestLine = LineMachine.TestCase
TestLine.settings = settings(max_examples=60, stateful_step_count=50)

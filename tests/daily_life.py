"""One script of daily life, which checks all the while that we tell the truth about a line."""

import asyncio
import json
import math
from collections import defaultdict
from functools import partial

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import Lacking, TcpBridge
from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.polling import PolledDisplays
from custom_components.gpo_display.sicp.protocol import FAMILIES
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.tasks import (
    Schedule,
    apply_settings,
    power_all,
    scan,
    set_schedule,
)
from tests.virtual_time import now
from tests.wires import make_chain, writes

LINE = ("ts21", "dk", "mk_diamond", "dn", "mk")
DIAMOND = 3
SOURCES = {b"HD1": "hdmi1", b"HD2": "hdmi2"}
# Each value that is watched, and its truth at the emulator.
TRUTHS = {
    c.SOURCE: lambda registers: SOURCES[registers["MIN"]],
    c.VOLUME: lambda registers: int(registers["VOL"]),
    c.BRIGHTNESS: lambda registers: int(registers["DIM"]),
    c.TEMPERATURE: lambda registers: int(registers["TPS"]),
    c.ILLUMINANCE: lambda registers: int(registers["LUX"]),
}
# A change at the display shows within this long. A start takes 12 s of it.
SETTLES = 45


class DailyLife:
    def __init__(self, behaviour):
        self.chain = make_chain(*LINE, **behaviour)
        self.displays = {}
        self.lies = []
        self._held = defaultdict(dict)
        self._polled = None

    async def live(self):
        async with TcpBridge(self.chain) as self._bridge:
            self.chain.on_exchange = lambda *_: self._note_truth()
            try:
                await self._set_up()
                await self._use_each_display()
                await self._change_from_outside()
                await self._restart()
                await self._all_off_and_on()
            finally:
                await self._stop()
        assert not self.lies
        assert {request[7:10] for request in self.chain.requests if request[6:7] == b"R"} == {
            b"000"
        }

    async def _set_up(self):
        async with Line(self._bridge.url) as line:
            found = await scan(line, range(1, 7))
        expected = dict(enumerate(LINE, 1))
        if self.chain[DIAMOND].behaviour.lacking is Lacking.IGNORED:
            del expected[DIAMOND]  # It answers no read at all, so its owner types it in.
        assert {set_id: family.key for set_id, family in found.items()} == expected
        await self._start({})
        await self._settles()
        assert writes(self.chain) == []

    async def _use_each_display(self):
        await self.displays[DIAMOND].set(c.MUTE, False)
        for set_id, display in self.displays.items():
            emulated = self.chain[set_id]
            # Twice, as silence in standby is believed only after two nights.
            for power in ("off", "on", "off"):
                await display.set(c.POWER, power)
                await asyncio.sleep(60)
                assert (emulated.on, display.value(c.POWER)) == (power == "on", power)
            if set_id == DIAMOND:
                await asyncio.gather(display.set(c.POWER, "on"), display.set(c.MUTE, True))
                assert emulated.on and emulated.registers["MUT"] == b"-ON"
                continue
            await asyncio.gather(
                display.set(c.POWER, "on"), display.set(c.SOURCE, "hdmi2"),
                display.set(c.VOLUME, 20), display.set(c.REMOTE, "up"),
            )  # fmt: skip
            registers = emulated.registers
            assert (registers["MIN"], registers["VOL"], emulated.keys) == (b"HD2", b"020", ["-UP"])
            await asyncio.sleep(10)
        await self._settles()
        for set_id in (2, 4):
            await set_schedule(self.displays[set_id], Schedule.parse(on_time="7:30"))
            assert self.chain[set_id].registers["NTM0"][:2] == bytes([7, 30])
            await apply_settings(self.displays[set_id], {c.AMBIENT_MAX: 900, c.AUTO_DIMMING: True})
            assert self.chain[set_id].registers["AMA"] == b"0900"

    async def _change_from_outside(self):
        self.chain[2].registers.update(VOL=b"000", MIN=b"HD1")
        self.chain[4].registers.update(PWR=b"DPM")
        await self._settles()
        self.chain[4].registers.update(PWR=b"-ON")
        for on in (False, True):
            self._note_truth()
            self.chain[2].switch(on, now())
            self.chain[5].switch(on, now())
            await self._settles()

    async def _restart(self):
        await self.displays[5].set(c.POWER, "off")
        memories = {set_id: json.dumps(d.memory()) for set_id, d in self.displays.items()}
        await self._stop()
        await self._start(memories)
        await self._settles()

    async def _all_off_and_on(self):
        for on in (False, True, False, True):
            outcome = await power_all(self._polled.line, self.displays.values(), on=on)
            assert {d.set_id: str(error) for d, error in outcome.failures.items()} == {}, on
            assert [emulated.on for emulated in self.chain.displays] == [on] * 5
            await self._settles(all_known=True)

    async def _start(self, memories):
        line = Line(self._bridge.url)
        self._polled = PolledDisplays(line)
        for set_id, family in enumerate(LINE, 1):
            self.displays[set_id] = display = Display(line, set_id, FAMILIES[family])
            display.recall(json.loads(memories.get(set_id, "{}")))
            display.watch([*TRUTHS, c.SIGNAL, c.AMBIENT_MAX], partial(self._look, display))
            self._polled.add(display)
        line.start()
        self._ticker = asyncio.create_task(self._tick())

    async def _tick(self):
        while True:
            await asyncio.sleep(5)
            self._polled.poll()

    async def _stop(self):
        if self._polled:
            self._ticker.cancel()
            await self._polled.close()
            await asyncio.sleep(1)

    def _truths(self, emulated):
        power = {b"-ON": "on", b"OFF": "off", b"DPM": "power_saving"}[emulated.registers["PWR"]]
        return {c.POWER: power} | {row: of(emulated.registers) for row, of in TRUTHS.items()}

    def _note_truth(self):
        states = [tuple(emulated.registers.values()) for emulated in self.chain.displays]
        if states != getattr(self, "_states", None):
            self._states = states
            for emulated in self.chain.displays:
                for row, value in self._truths(emulated).items():
                    held = self._held[emulated.set_id, row]
                    held.update({old: min(until, now()) for old, until in held.items()})
                    held[value] = math.inf

    def _look(self, display):
        """Whatever is shown must be true, or have been until a moment ago."""
        self._note_truth()
        for row in (c.POWER, *TRUTHS):
            shown = display.value(row) if display.available else None
            true_until = self._held[display.set_id, row].get(shown, -math.inf)
            if shown is not None and now() > true_until + SETTLES + 30 * (row is not c.POWER):
                self.lies.append((display.set_id, row.key, shown, display.power.phase))

    async def _settles(self, all_known=False):
        await asyncio.sleep(SETTLES)
        within_reach = True
        for emulated in self.chain.displays:
            display, truths = self.displays[emulated.set_id], self._truths(emulated)
            self._look(display)
            rows = [c.POWER, *TRUTHS] if truths[c.POWER] == "on" else [c.POWER]
            if emulated.set_id != DIAMOND and (within_reach or all_known):
                assert display.available, (display.set_id, display.power.phase)
                shown = {row.key: display.value(row) for row in rows}
                assert shown == {row.key: truths[row] for row in rows}, (
                    display.set_id,
                    display.power.phase,
                )
            within_reach &= emulated.passes_frames(now())

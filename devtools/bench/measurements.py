"""Each figure of docs/performance.md, and its target."""

import asyncio
import gc
import sys
from collections import Counter
from contextlib import closing
from statistics import median
from time import perf_counter, process_time
from typing import Final, NamedTuple
from urllib.parse import urlsplit

import psutil
from homeassistant.core import HomeAssistant

from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.tasks import scan

from .emulators import Emulators
from .site import Site, p95, wait_until

EXCHANGE_SECONDS: Final = 26 * 10 / 9600
_DEAD: Final = list(range(5, 101, 10))
_CLASSES: Final = {"power": "PWS", "source": "MIS", "temperature": "TPS", "brightness": "DIS"}


class Memory(NamedTuple):
    """The process's size after a collection."""

    kilobytes: float
    blocks: int

    @classmethod
    def now(cls) -> Memory:
        """Measure it."""
        gc.collect()
        return cls(psutil.Process().memory_info().rss / 1000, sys.getallocatedblocks())


async def _cpu_share(seconds: float) -> float:
    began = process_time()
    await asyncio.sleep(seconds)
    return (process_time() - began) / seconds


class Bench:
    """Runs the measurements in order, printing each."""

    def __init__(self, hass: HomeAssistant, emulators: Emulators) -> None:
        self.missed: list[str] = []
        self._hass = hass
        self._emulators = emulators

    def report(self, what: str, value: float, unit: str, most: float | None = None) -> None:
        """Print a figure, and note if it is over its target."""
        verdict = (
            "" if most is None else f"  (target {most:g}: {'met' if value <= most else 'MISSED'})"
        )
        print(f"{what:62}{value:9.2f} {unit}{verdict}", flush=True)
        if most is not None and value > most:
            self.missed.append(what)

    def _report_p95(self, what: str, latencies: list[float], most: float | None) -> None:
        label = f"{what}, p95 of {len(latencies)}"
        self.report(label, p95(latencies) / EXCHANGE_SECONDS, "exchanges", most)

    async def _site(self, count: int = 100) -> Site:
        return Site(self._hass, await self._emulators.call("add", count), count)

    async def bare_loop(self) -> None:
        """Send and wait on a plain socket."""
        address = urlsplit(await self._emulators.call("add", 100))
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        with closing(writer):
            began = perf_counter()
            for set_id in [*range(1, 101)] * 3:
                writer.write(b"\x0f%03dPWSR0000\x0d" % set_id)
                await reader.readexactly(13)
            each = (perf_counter() - began) / 300
        self.report("Bare send-and-wait loop", each / EXCHANGE_SECONDS, "exchanges")

    async def scans(self) -> None:
        """Scan all set IDs, with family detection."""
        for count in (1, 100):
            async with Line(await self._emulators.call("add", count)) as line:
                began = perf_counter()
                assert len(await scan(line)) == count
                self.report(f"Scan, {count} present", perf_counter() - began, "s", 20)

    async def one_line(self) -> Site:
        """Measure the first hundred displays, and their cost."""
        # One display first, so that what is loaded only once is not counted.
        self._single = await self._site(1)
        await self._single.set_up()
        self._idle_cpu = await _cpu_share(30)
        self._idle_memory = Memory.now()

        site = await self._site()
        began = perf_counter()
        await site.set_up()
        self.report("Entry set-up returns", perf_counter() - began, "s")
        await wait_until(lambda: site.all_are("on"))
        self.report("Entry set-up, until all power states show", perf_counter() - began, "s", 5)
        await asyncio.sleep(60)
        self._cost_of_one_line = await self._cost("One line", 100)
        self._report_p95("Volume command while polling", await site.volume_latencies(60), 2.5)
        return site

    async def _cost(self, what: str, count: int, most: tuple[float, ...] = ()) -> tuple[float, ...]:
        cpu = (await _cpu_share(60) - self._idle_cpu) * 1e6 / count
        memory = Memory.now()
        kilobytes = (memory.kilobytes - self._idle_memory.kilobytes) / count
        blocks = (memory.blocks - self._idle_memory.blocks) / count
        # A tenth is allowed for noise.
        limits = [round(1.1 * most[n]) if most else None for n in range(3)]
        self.report(f"{what}: processor time per display", cpu, "µs/s", limits[0])
        self.report(f"{what}: resident memory per display", kilobytes, "kB", limits[1])
        self.report(f"{what}: Python allocations per display", blocks, "blocks", limits[2])
        return cpu, kilobytes, blocks

    async def power(self, site: Site) -> None:
        """Turn all off by address and on from outside, at five points of the poll cycle."""
        offs, ons = [], []
        for phase in range(5):
            offs.append(await site.call("turn_off", list(site.players)))
            assert site.all_are("off")
            await asyncio.sleep(15 + phase - self._hass.loop.time() % 5)
            began = perf_counter()
            await self._emulators.call("switch_on", site.url)
            await wait_until(lambda: site.all_are("on"))
            ons.append(perf_counter() - began)
            await asyncio.sleep(5)
        self.report(
            "All 100 off by address, worst of 5", max(offs) / 100 / EXCHANGE_SECONDS, "x", 1.15
        )
        self.report("All 100 on from outside, until shown, worst of 5", max(ons), "s", 10)

    async def burst(self, site: Site) -> None:
        """Change one display's volume fifty times at once."""
        await self._emulators.call("writes", site.url)
        await asyncio.gather(
            *(site.call("volume_set", [1], volume_level=n / 100) for n in range(1, 51))
        )
        writes = await self._emulators.call("writes", site.url)
        assert writes[-1] == b"001VOLW0500", "the last must win"
        self.report("50 simultaneous volume changes", len(writes), "writes", 6)

    async def dead_displays(self, site: Site) -> None:
        """Measure commands from the moment that ten displays die."""
        await self._emulators.call("kill", site.url, _DEAD)
        dying = await site.volume_latencies(20, _DEAD)
        dead = await site.volume_latencies(90, _DEAD)
        self._report_p95("10 dead: command in the first 20 s", dying, None)
        self._report_p95("10 dead: command in the next 90 s", dead, 3)
        self._report_p95("10 dead: both together", dying + dead, 3)
        await self._emulators.call("kill", site.url, [])
        await wait_until(lambda: site.all_are("on"))

    async def ten_lines(self, first: Site, minutes: float) -> None:
        """Measure a thousand displays, then leave them to run."""
        sites = [first]
        for _ in range(9):
            sites.append(await self._site())
            await sites[-1].set_up()
        await asyncio.sleep(60)
        await self._cost("Ten lines", 1000, self._cost_of_one_line)
        runs = await asyncio.gather(*(site.volume_latencies(60) for site in sites))
        self._report_p95("Ten lines: volume command", [s for run in runs for s in run], 2.5)

        ten = await self._site(10)
        await ten.set_up()
        watched = {1: self._single, 10: ten, 100: sites[-1]}
        await asyncio.sleep(30)
        for site in watched.values():
            await self._emulators.call("gaps", site.url)
        # The first half lets each setting be read once, which fills its records.
        await asyncio.sleep(30 * minutes)
        before = Memory.now()
        await asyncio.sleep(30 * minutes)
        after = Memory.now()
        span = f"over the last {minutes / 2:g} of {minutes:g} minutes"
        self.report(f"Allocations {span}", 100 * (after.blocks / before.blocks - 1), "%", 0.5)
        self.report(
            f"Resident memory {span}", 100 * (after.kilobytes / before.kilobytes - 1), "%", 2
        )
        for count, site in watched.items():
            self._report_freshness(count, await self._emulators.call("gaps", site.url))

    def _report_freshness(self, count: int, gaps: dict[str, Counter[float]]) -> None:
        for name, code in _CLASSES.items():
            if seen := list(gaps.get(code, Counter()).elements()):
                label = f"{count} displays: {name} read every (longest {max(seen):g} s)"
                self.report(label, median(seen), "s")

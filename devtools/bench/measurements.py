"""Measures each figure of docs/performance.md. The targets stand here, and nowhere else."""

import asyncio
import random
from collections import Counter
from contextlib import closing
from functools import partial
from statistics import median
from time import perf_counter
from typing import Final
from urllib.parse import urlsplit

from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event

from custom_components.gpo_display.sicp.emulator import Lacking
from custom_components.gpo_display.sicp.line import Line, Timing
from custom_components.gpo_display.sicp.tasks import scan

from .. import DOMAIN
from ..inside import line_entry
from . import scale
from .baseline import bare_entry, shape_of
from .cost import Cost, Memory, cost_after_restart, cpu_share, median_of_copies
from .emulators import HOT, Emulators, LineKind
from .kiosks import measure_kiosks
from .site import SETTINGS, Site, at_random_moments, p95, wait_until

EXCHANGE_SECONDS: Final = 26 * 10 / 9600
_OPEN: Final = "binary_sensor.open"
_ALARM: Final = "binary_sensor.alarm"
_TAKEOVER: Final = "Benchmark takeover"
_UNTIL_STEADY_SECONDS: Final = 15
_DEAD: Final = list(range(5, 101, 10))
_ONE: Final = LineKind("one", 1)
_MIXED: Final = LineKind("mixed")
_SLOW_HABITS: Final = (
    ("pause", 0.07),
    ("power_ack_delay", 2.5),
    ("source_ack_delay", 2),
    ("lacking", Lacking.IGNORED),
)
# Each kind of line, and whether the targets of freshness are meant for it.
_WATCHED: Final = {
    _MIXED: True,
    LineKind("all dk", families=("dk",)): True,
    LineKind("10 displays", 10): False,
    LineKind("50 ms replies", traits=(("reply_delay", 0.05),)): False,
    LineKind("slow habits", traits=_SLOW_HABITS): False,
}
# What the emulator times, and the target for its median in seconds.
_CLASSES: Final = {
    "power": ("power", 5), "signal": ("SGS", 10), "source": ("MIS", 27), "volume": ("VOS", 27),
    "temperature": ("TPS", 83), "temperature when hot": ("hot", 15), "brightness": ("DIS", 180),
    "auto dimming": ("ADS", None), "timers": ("FTS", None),
}  # fmt: skip


async def _stall_of_a_command() -> float:
    """Wait as a command does, for the exchange under way and its own. Return how late that ends."""
    began = perf_counter()
    for _ in range(2):
        await asyncio.sleep(EXCHANGE_SECONDS)
    return perf_counter() - began - 2 * EXCHANGE_SECONDS


class Bench:
    """Takes measurements, and prints each. A public coroutine is a part of the benchmark."""

    def __init__(self, hass: HomeAssistant, emulators: Emulators, minutes: float) -> None:
        self.missed: list[str] = []
        self._hass = hass
        self._emulators = emulators
        self._minutes = minutes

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

    async def _site(self, kind: LineKind = _MIXED) -> Site:
        return Site(self._hass, await self._emulators.call("add", kind), kind)

    async def _bare_loop(self) -> None:
        """Send and wait on a plain socket."""
        address = urlsplit(await self._emulators.call("add", _MIXED))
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
        await self._bare_loop()
        for count in (1, 100):
            async with Line(await self._emulators.call("add", LineKind("scan", count))) as line:
                began = perf_counter()
                assert len(await scan(line)) == count
                self.report(f"Scan, {count} present", perf_counter() - began, "s", 20)

    async def commands(self) -> None:
        """Measure a hundred displays, and commands to them in each of their states."""
        site = await self._first_line()
        self._report_p95("Volume command while polling", await site.volume_latencies(60), 2.2)
        await self._power(site)
        await self._warm_up(site)
        await self._burst(site)
        await self._overlaps(site)
        await self._dead_displays(site)
        await self._just_set_up(site)

    async def _note_idle_cost(self) -> None:
        """Measure Home Assistant with one display, so that what is loaded once is not counted."""
        await (await self._site(_ONE)).set_up()
        self._idle_cpu = await cpu_share(30)
        self._idle_memory = Memory.now()

    async def _first_line(self) -> Site:
        await self._note_idle_cost()
        site = await self._site()
        began = perf_counter()
        await site.set_up()
        self.report("Entry set-up returns", perf_counter() - began, "s")
        await wait_until(lambda: site.all_are("on"))
        self.report("Entry set-up, until all power states show", perf_counter() - began, "s", 5)
        await wait_until(site.all_have_values, 0.5)
        await asyncio.sleep(_UNTIL_STEADY_SECONDS)
        await self._cost_so_far("One line", 100)
        return site

    async def _cost_so_far(self, what: str, count: int, most_cpu: int | None = None) -> None:
        cpu = (await cpu_share(60) - self._idle_cpu) / count
        # After a first set-up, memory mostly measures the recorder's queue, so it has no target.
        self._report_cost(what, cpu, Memory.now().per_display(self._idle_memory, count), most_cpu)

    def _report_cost(
        self, what: str, cpu: float, memory: Memory, most_cpu: int | None = None
    ) -> None:
        self.report(f"{what}: processor time per display", cpu * 1e6, "µs/s", most_cpu)
        self.report(f"{what}: resident memory per display", memory.kilobytes, "kB")
        self.report(f"{what}: Python allocations per display", memory.blocks, "blocks")

    async def cost(self) -> None:
        """Measure one line after a restart, beside bare entities."""

        async def of_a_line() -> Cost:
            small, full = [
                partial(line_entry, await self._emulators.call("add", kind), kind.by_set_id)
                for kind in (_ONE, _MIXED)
            ]
            return await cost_after_restart(small, full, _MIXED.count)

        ours = await median_of_copies(of_a_line)
        small, full = (partial(bare_entry, shape) for shape in ours.shapes)
        bare = await median_of_copies(partial(cost_after_restart, small, full, _MIXED.count))
        assert bare.shapes == ours.shapes, "the baseline must have as many entities"
        for what, cost in (("One line", ours), ("Bare entities", bare)):
            self._report_cost(f"{what}, after a restart", cost.cpu, cost.memory)
        memory = ours.memory.kilobytes / bare.memory.kilobytes
        self.report("Memory, against bare entities", memory, "x", 1.25)

    async def kiosks(self) -> None:
        """Measure a hundred lines of one display."""
        figures = await measure_kiosks(self._emulators)
        self.report("100 kiosks: from the pasted table until all show on", figures["add"], "s", 60)
        self.report("100 kiosks: from a restart until all show on", figures["start"], "s", 20)
        self.report("100 kiosks: processor time, of one core", 100 * figures["cpu"], "%", 5)
        self.report("100 kiosks: all off", figures["off"], "s", 1)

    async def _power(self, site: Site) -> None:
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
            "All 100 off by address, worst of 5", max(offs) / 100 / EXCHANGE_SECONDS, "x", 1.1
        )
        self.report("All 100 on from outside, until shown, worst of 5", max(ons), "s", 10)

    async def _warm_up(self, site: Site) -> None:
        """Measure commands while each is read back, after `_power`, and wait that time out."""
        half = Timing().warm_up / 2
        latencies = await site.volume_latencies(half)
        self._report_p95("Volume command in the warm-up time", latencies, None)
        await asyncio.sleep(half)

    async def _burst(self, site: Site) -> None:
        """Change one display's volume fifty times at once."""
        await self._emulators.call("writes", site.url)
        await asyncio.gather(
            *(site.call("volume_set", [1], volume_level=n / 100) for n in range(11, 61))
        )
        writes = await self._emulators.call("writes", site.url)
        assert writes[-1] == b"001VOLW0600", "the last must win"
        self.report("50 simultaneous volume changes", len(writes), "writes", 6)

    async def _overlaps(self, site: Site) -> None:
        """Count the requests so far that were sent while a reply was due."""
        count = await self._emulators.call("overlaps", site.url)
        self.report("Requests sent while a reply was due", count, "", 0)

    async def _just_set_up(self, settled: Site) -> None:
        """Measure commands on lines that have only just been added, and on the baseline.

        The slowest ones meet the recorder's first commit, which stalls all of Home Assistant.
        """
        entries, latencies, stalls = self._hass.config_entries, list[float](), list[float]()
        for _ in range(3):
            site = await self._site()
            await site.set_up()
            latencies += await site.volume_latencies(15)
            await entries.async_remove(site.entry.entry_id)
            await asyncio.sleep(_UNTIL_STEADY_SECONDS)
            await entries.async_add(bare := bare_entry(shape_of(self._hass, settled.entry)))
            stalls += await at_random_moments(15, random.Random(len(stalls)), _stall_of_a_command)
            await entries.async_remove(bare.entry_id)
            await asyncio.sleep(_UNTIL_STEADY_SECONDS)
        self._report_p95("Volume command in the first 15 s after set-up", latencies, None)
        self._report_p95("Stall in the first 15 s after bare entities", stalls, None)
        beyond = (p95(latencies) - p95(stalls)) / EXCHANGE_SECONDS
        self.report("The command, beyond that stall", beyond, "exchanges", 2.2)

    async def _dead_displays(self, site: Site) -> None:
        """Measure commands from the moment that ten displays die."""
        await self._emulators.call("kill", site.url, _DEAD)
        dying = await site.volume_latencies(20, _DEAD)
        dead = await site.volume_latencies(90, _DEAD)
        self._report_p95("10 dead: command in the first 20 s", dying, 6)
        self._report_p95("10 dead: command in the next 90 s", dead, 3)
        self._report_p95("10 dead: both together", dying + dead, 3)
        await self._emulators.call("kill", site.url, [])
        await wait_until(lambda: site.all_are("on"))

    async def opening_hours(self) -> None:
        """Open a site whose displays are off and on another source, then disturb it."""
        hass, site = self._hass, await self._site()
        await site.set_up()
        await wait_until(site.all_have_values, 0.5)
        hass.states.async_set(_OPEN, "off")
        line = site.entry.runtime_data.devices.device_id
        data = {"device_id": line, "name": "Benchmark", "hours": _OPEN, "source": "hdmi2"}
        await hass.services.async_call(DOMAIN, "set_opening_hours", data, blocking=True)
        await wait_until(lambda: site.all_are("off"))
        await asyncio.sleep(15)

        seconds_until_right = partial(self._seconds_until_all_show, site, b"HD2")
        hass.states.async_set(_OPEN, "on")
        self.report(
            "Opening hours: all 100 show their source", await seconds_until_right(), "s", 10
        )
        await asyncio.sleep(10)
        await self._emulators.call("writes", site.url)
        await asyncio.sleep(60)
        writes = await self._emulators.call("writes", site.url)
        self.report("Opening hours: writes in 60 s while all is right", len(writes), "", 0)
        delays = []
        # Each goes off just after its poll, which comes before that of the one just put back.
        for set_id in (60, 55, 50, 45, 40):
            await self._emulators.call("put", site.url, set_id, "PWR", b"OFF")
            delays.append(await seconds_until_right())
        self.report("Opening hours: one switched off is back, worst of 5", max(delays), "s", 20)
        await self._takeover(site, line)
        await self._silent_under_a_claim(site)

    async def _takeover(self, site: Site, line: str) -> None:
        """Take a lit site over with a source, a brightness and a volume, three times."""
        hass, delays = self._hass, []
        hass.states.async_set(_ALARM, "off")
        data = {"device_id": line, "name": _TAKEOVER, "when": _ALARM, "source": "hdmi1"}
        data |= {"brightness": "100", "volume": "90"}
        await hass.services.async_call(DOMAIN, "set_takeover", data, blocking=True)
        for _ in range(3):
            await asyncio.sleep(Timing().warm_up + 5)
            hass.states.async_set(_ALARM, "on")
            delays.append(await self._seconds_until_all_show(site, b"HD1"))
            await asyncio.sleep(15)
            # By its switch, as it would be held for five minutes after the third time.
            switch = {"entity_id": "switch.benchmark_takeover_active"}
            await hass.services.async_call("switch", "turn_off", switch, blocking=True)
            hass.states.async_set(_ALARM, "off")
            await self._seconds_until_all_show(site, b"HD2")
        self.report("Takeover: all 100 show its source, worst of 3", max(delays), "s", 4)

    async def _silent_under_a_claim(self, site: Site) -> None:
        """Measure commands while ten dead displays are sent power-on at a takeover's pace."""
        hass = self._hass
        await self._emulators.call("kill", site.url, _DEAD)
        data = {"device_id": site.entry.runtime_data.devices.device_id, "name": "Lit"}
        await hass.services.async_call(DOMAIN, "set_takeover", data | {"when": _OPEN}, True)
        await asyncio.sleep(30)
        latencies = await site.volume_latencies(90, _DEAD)
        self._report_p95("10 dead in a takeover: volume command", latencies, 3)

    async def _seconds_until_all_show(self, site: Site, source: bytes) -> float:
        began = perf_counter()
        async with asyncio.timeout(300):
            while not await self._emulators.call("all_show", site.url, source):  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        return perf_counter() - began

    async def ten_lines(self) -> None:
        """Measure a thousand displays."""
        await self._note_idle_cost()
        sites = [await self._site() for _ in range(10)]
        for site in sites:
            await site.set_up()
        await wait_until(sites[-1].all_have_values, 0.5)
        await asyncio.sleep(_UNTIL_STEADY_SECONDS)
        await self._cost_so_far("Ten lines", 1000, most_cpu=160)
        runs = await asyncio.gather(*(site.volume_latencies(60) for site in sites))
        self._report_p95("Ten lines: volume command", [s for run in runs for s in run], 2.5)

    async def rules_and_reports(self) -> None:
        """Measure a large site against one a tenth of its size. Rare polls keep the noise down."""
        hass, sites, seconds = self._hass, list[Site](), []
        for lines in (1, 10):
            while len(sites) < lines:
                url = await self._emulators.call("add", _MIXED)
                sites.append(Site(hass, url, _MIXED, poll_interval=300))
                await sites[-1].set_up()
            await wait_until(sites[-1].all_have_values, 0.5)
            seconds.append(await scale.seconds_to_add_rules(hass, sites))
        self.report("Adding 400 rules over 1,000 displays: processor time", seconds[1], "s")
        self.report("That, against a tenth of each", seconds[1] / seconds[0], "x", 15)
        resolved = await scale.targets_resolved_for_an_unrelated_entity(hass)
        self.report("An unrelated entity: targets resolved again", resolved, "", 0)
        step = await scale.longest_step_of_a_report(hass, sites)
        self.report("A report over 400 days: longest step of the loop", 1000 * step, "ms", 100)
        step = await scale.longest_step_of_the_history(hass)
        self.report("A full history: longest step of the loop", 1000 * step, "ms", 100)

    async def long_run(self) -> None:
        """Add a line of each kind, and see how fresh its values are."""
        sites, filling, minutes = [], [], self._minutes
        for kind in _WATCHED:
            sites.append(site := await self._site(kind))
            await self._emulators.call("put", site.url, 1, "TPS", HOT)
            began = perf_counter()
            await site.set_up()
            filling.append(asyncio.create_task(self._first_fill(site, began)))
            await asyncio.sleep(10)
        lost: Counter[str] = Counter()

        @callback
        def note(event: Event[EventStateChangedData]) -> None:
            if (state := event.data["new_state"]) and state.state == "unavailable":
                lost.update(site.url for site in sites if state.entity_id in site.players.values())

        stop = async_track_state_change_event(
            self._hass, [player for site in sites for player in site.players.values()], note
        )
        # The first part lets each setting be read once, which fills its records.
        await asyncio.sleep(10 * minutes)
        for site in sites:
            await self._emulators.call("gaps", site.url)
        await asyncio.sleep(20 * minutes)
        # By default this is after the first 15-minute saves, which allocate buffers that stay.
        before = Memory.now()
        await asyncio.sleep(30 * minutes)
        after = Memory.now()
        await asyncio.gather(*filling)
        span = f"over the last {minutes / 2:g} of {minutes:g} minutes"
        self.report(f"Allocations {span}", 100 * (after.blocks / before.blocks - 1), "%", 0.5)
        self.report(
            f"Resident memory {span}", 100 * (after.kilobytes / before.kilobytes - 1), "%", 2
        )
        for site in sites:
            self._report_freshness(site.kind, await self._emulators.call("gaps", site.url))
        latencies = await asyncio.gather(*(site.volume_latencies(30) for site in sites))
        for site, found in zip(sites, latencies, strict=True):
            self._report_p95(f"{site.kind.name}: volume command", found, None)
            self.report(f"{site.kind.name}: displays declared lost", lost[site.url], "", 0)
        stop()
        targeted = [site for site in sites if _WATCHED[site.kind]]
        await asyncio.gather(*map(self._next_change, targeted))
        for site in targeted:
            await self._hass.config_entries.async_reload(site.entry.entry_id)
            self.report(
                f"{site.kind.name}: settings missing straight after a reload",
                not site.all_have_values(SETTINGS),
                "",
                0,
            )

    async def _first_fill(self, site: Site, began: float) -> None:
        await wait_until(site.all_have_values, 1)
        self.report(
            f"{site.kind.name}: until every entity has a value",
            perf_counter() - began,
            "s",
            120 if _WATCHED[site.kind] else None,
        )

    async def _next_change(self, site: Site) -> None:
        """Change one display's source at the display, again and again."""
        delays, chance = [], random.Random(0)
        for code, source in [(b"HD2", "hdmi2"), (b"HD1", "hdmi1")] * 5:
            began = perf_counter()
            await self._emulators.call("put", site.url, 50, "MIN", code)
            await wait_until(partial(site.shows, 50, source))
            delays.append(perf_counter() - began)
            await asyncio.sleep(chance.uniform(0, 3))
        self.report(
            f"{site.kind.name}: next change of source seen, worst of 9", max(delays[1:]), "s", 5
        )

    def _report_freshness(self, kind: LineKind, gaps: dict[str, Counter[float]]) -> None:
        for name, (code, most) in _CLASSES.items():
            if seen := list(gaps.get(code, Counter()).elements()):
                label = f"{kind.name}: {name} read every (longest {max(seen):g} s)"
                # Home Assistant's own ticks wander by a few hundredths of a second.
                self.report(label, round(median(seen)), "s", most if _WATCHED[kind] else None)

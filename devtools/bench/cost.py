"""What Home Assistant spends in processor time and memory."""

import asyncio
import gc
import sys
from collections.abc import Awaitable, Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any, Final, NamedTuple

import psutil
from homeassistant.config_entries import ConfigEntry

from ..configuration import free_port, fresh_folder
from ..inside import home_assistant_in
from .baseline import Shape, install_baseline, shape_of

# Long enough for a full line to read every value.
_SETTLE_SECONDS: Final = 120
# Two processes that run the same code differ by up to a tenth, in time and in memory.
_COPIES: Final = 3
_APART_SECONDS: Final = 7

type NewEntry = Callable[[], ConfigEntry[Any]]


class Memory(NamedTuple):
    """The process's size after a collection."""

    kilobytes: float
    blocks: float

    @classmethod
    def now(cls) -> Memory:
        """Measure it."""
        gc.collect()
        return cls(psutil.Process().memory_info().rss / 1000, sys.getallocatedblocks())

    def per_display(self, without: Memory, count: int) -> Memory:
        """Return what each of `count` displays has added."""
        return Memory(
            (self.kilobytes - without.kilobytes) / count, (self.blocks - without.blocks) / count
        )


class Cost(NamedTuple):
    """What a process, or one display in it, takes. With the shape of each config entry."""

    memory: Memory
    cpu: float
    """As a share of one core."""
    shapes: list[Shape]


async def cpu_share(seconds: float) -> float:
    """Return the median of three parts, as one may hold the recorder's five-minute statistics."""
    shares = []
    for _ in range(3):
        began = process_time()
        await asyncio.sleep(seconds / 3)
        shares.append((process_time() - began) * 3 / seconds)
    return median(shares)


async def median_of_copies(measure: Callable[[], Awaitable[Cost]]) -> Cost:
    """Run several copies of a measurement at the same time, and return their medians."""
    copies = []
    for _ in range(_COPIES):
        copies.append(asyncio.ensure_future(measure()))
        await asyncio.sleep(_APART_SECONDS)  # So that they do not all start at once.
    costs = await asyncio.gather(*copies)
    memory = Memory(*map(median, zip(*(cost.memory for cost in costs), strict=True)))
    return Cost(memory, median(cost.cpu for cost in costs), costs[0].shapes)


async def cost_after_restart(small: NewEntry, full: NewEntry, count: int) -> Cost:
    """Return what each of the `count` displays of the full entry adds to the small one.

    Each is measured in a Home Assistant that has started with the entry in place. The process that
    first sets an entry up keeps the peak of the recorder's first commit, which depends on where in
    the set-up that commit falls.
    """
    loop = asyncio.get_running_loop()
    with (
        fresh_folder(free_port()) as folder,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as process,
    ):
        install_baseline(folder)
        await loop.run_in_executor(process, _start, folder, 0, 0.1, small)
        without = await loop.run_in_executor(process, _start, folder, 20, 30, full)
        cost = await loop.run_in_executor(process, _start, folder, _SETTLE_SECONDS, 90, None)
    memory = cost.memory.per_display(without.memory, count)
    return Cost(memory, (cost.cpu - without.cpu) / count, cost.shapes)


def _start(folder: Path, settle: float, seconds: float, next_entry: NewEntry | None) -> Cost:
    """Run Home Assistant for a while and measure it, then add an entry for the next start."""
    # Or the checkout's integration, or that of the parent's folder, would be the one that runs.
    sys.path[:] = [path for path in sys.path if not Path(path, "custom_components").exists()]

    async def run() -> Cost:
        async with home_assistant_in(folder) as hass:
            await asyncio.sleep(settle)
            cpu, memory = await cpu_share(seconds), Memory.now()
            entries = [entry for entry in hass.config_entries.async_entries() if entry.subentries]
            cost = Cost(memory, cpu, [shape_of(hass, entry) for entry in entries])
            if next_entry:
                await hass.config_entries.async_add(next_entry())
                await hass.async_block_till_done()
            return cost

    cost = asyncio.run(run())
    for name, module in sys.modules.items():
        if name.startswith("custom_components."):
            assert str(module.__file__).startswith(str(folder)), f"{name} is from elsewhere"
    return cost

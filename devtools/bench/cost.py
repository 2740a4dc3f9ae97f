"""What Home Assistant spends in processor time and memory."""

import asyncio
import gc
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from time import process_time
from typing import Final, NamedTuple

import psutil

from ..configuration import free_port, fresh_folder
from ..inside import home_assistant_in, line_entry
from .emulators import Emulators, LineKind

# Long enough for a full line to read every value.
_SETTLE_SECONDS: Final = 120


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


async def cpu_share(seconds: float) -> float:
    """Return the median of three parts, as one may hold the recorder's five-minute statistics."""
    shares = []
    for _ in range(3):
        began = process_time()
        await asyncio.sleep(seconds / 3)
        shares.append((process_time() - began) * 3 / seconds)
    return median(shares)


async def memory_after_restart(emulators: Emulators, kind: LineKind) -> Memory:
    """Return a display's share in a Home Assistant that has started with its line in place.

    The process that first sets a line up keeps the peak of the recorder's first commit,
    which depends on where in the set-up that commit falls.
    """
    one = LineKind("one", 1)
    small, full = [(await emulators.call("add", line), line) for line in (one, kind)]
    loop = asyncio.get_running_loop()
    with (
        fresh_folder(free_port()) as folder,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as process,
    ):
        await loop.run_in_executor(process, _start, folder, 0, small)
        without = await loop.run_in_executor(process, _start, folder, 30, full)
        memory = await loop.run_in_executor(process, _start, folder, _SETTLE_SECONDS, None)
    return memory.per_display(without, kind.count)


def _start(folder: Path, seconds: float, next_line: tuple[str, LineKind] | None) -> Memory:
    """Run Home Assistant for a while and measure it, then add a line for the next start."""

    async def run() -> Memory:
        async with home_assistant_in(folder) as hass:
            await asyncio.sleep(seconds)
            memory = Memory.now()
            if next_line:
                url, kind = next_line
                await hass.config_entries.async_add(line_entry(url, kind.by_set_id))
                await hass.async_block_till_done()
            return memory

    return asyncio.run(run())

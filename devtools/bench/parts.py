"""The parts of the benchmark, each of which has a Home Assistant and emulators of its own."""

import asyncio
import sys
from collections.abc import Awaitable, Callable
from contextlib import closing
from pathlib import Path
from typing import Final

from ..configuration import free_port, fresh_folder
from ..inside import home_assistant_in
from .baseline import install_baseline
from .emulators import Emulators
from .measurements import Bench

PARTS: Final[dict[str, Callable[[Bench], Awaitable[None]]]] = {
    "scans": Bench.scans,
    "commands": Bench.commands,
    "hours": Bench.opening_hours,
    "rules": Bench.rules_and_reports,
    "kiosks": Bench.kiosks,
    "ten-lines": Bench.ten_lines,
    "cost": Bench.cost,
    "freshness": Bench.long_run,
}


def run_part(part: str, minutes: float) -> list[str]:
    """Run one part in a new Home Assistant, and return the figures that miss their targets."""

    async def measure(emulators: Emulators, folder: Path) -> list[str]:
        async with home_assistant_in(folder) as hass:
            await PARTS[part](bench := Bench(hass, emulators, minutes))
        return bench.missed

    with closing(Emulators()) as emulators, fresh_folder(free_port()) as folder:
        install_baseline(folder)
        sys.path.append(str(folder))  # The checkout's `custom_components` is imported already.
        return asyncio.run(measure(emulators, folder))

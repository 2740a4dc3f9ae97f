"""Measures a hundred displays, on one line and on a hundred, through a real Home Assistant."""

import argparse
import asyncio
import sys
from pathlib import Path
from typing import Final

from ..configuration import free_port, fresh_folder
from ..inside import VERSIONS, home_assistant_in
from .baseline import install_baseline
from .emulators import Emulators
from .measurements import Bench

_PARTS: Final = ("scans", "cost", "kiosks", "commands", "hours", "rules", "ten-lines", "freshness")


async def _measure(emulators: Emulators, folder: Path, options: argparse.Namespace) -> list[str]:
    parts = options.parts or _PARTS
    async with home_assistant_in(folder) as hass:
        print(VERSIONS, flush=True)
        bench = Bench(hass, emulators)
        await bench.bare_loop()
        if "scans" in parts:
            await bench.scans()
        if "cost" in parts:
            await bench.cost()
        if "kiosks" in parts:
            await bench.kiosks()
        if "commands" in parts or "ten-lines" in parts:
            site = await bench.one_line()
        if "commands" in parts:
            await bench.power(site)
            await bench.warm_up(site)
            await bench.burst(site)
            await bench.overlaps(site)
            await bench.dead_displays(site)
            await bench.just_set_up(site)
        if "hours" in parts:
            await bench.opening_hours()
        if "rules" in parts:
            await bench.rules_and_reports()
        if "ten-lines" in parts:
            await bench.ten_lines(site)
        if "freshness" in parts:
            await bench.long_run(options.minutes)
    return bench.missed


def main() -> None:
    """Run the benchmark, and exit with an error if a target is missed."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=_PARTS, help="by default, all of them")
    parser.add_argument("--minutes", type=float, default=32, help="for which freshness is timed")
    options = parser.parse_args()
    emulators = Emulators()
    try:
        with fresh_folder(free_port()) as folder:
            install_baseline(folder)
            sys.path.append(str(folder))  # The checkout's `custom_components` is imported already.
            missed = asyncio.run(_measure(emulators, folder, options))
    finally:
        emulators.stop()
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

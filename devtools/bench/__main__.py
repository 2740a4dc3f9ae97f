"""Measures a hundred displays on a paced line, through a real Home Assistant."""

import argparse
import asyncio
import sys

from ..inside import home_assistant
from .emulators import Emulators
from .measurements import Bench


async def _measure(emulators: Emulators, minutes: float) -> list[str]:
    async with home_assistant() as hass:
        bench = Bench(hass, emulators)
        await bench.bare_loop()
        await bench.scans()
        await bench.restart()
        site = await bench.one_line()
        await bench.power(site)
        await bench.warm_up(site)
        await bench.burst(site)
        await bench.dead_displays(site)
        if minutes:
            await bench.ten_lines(site)
            await bench.long_run(minutes)
    return bench.missed


def main() -> None:
    """Run the benchmark, and exit with an error if a target is missed."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument(
        "--minutes", type=float, default=24, help="of the long run; 0 leaves out the ten lines"
    )
    options = parser.parse_args()
    emulators = Emulators()
    try:
        missed = asyncio.run(_measure(emulators, options.minutes))
    finally:
        emulators.stop()
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

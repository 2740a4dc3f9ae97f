"""Measures a hundred displays, on one line and on a hundred, through a real Home Assistant."""

import argparse
import asyncio
import sys
from typing import Final

from ..inside import home_assistant
from .emulators import Emulators
from .measurements import Bench

_PARTS: Final = ("scans", "restart", "kiosks", "commands", "hours", "ten-lines", "freshness")


async def _measure(emulators: Emulators, parts: list[str], minutes: float) -> list[str]:
    async with home_assistant() as hass:
        bench = Bench(hass, emulators)
        await bench.bare_loop()
        if "scans" in parts:
            await bench.scans()
        if "restart" in parts:
            await bench.restart()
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
            await bench.just_set_up()
        if "hours" in parts:
            await bench.opening_hours()
        if "ten-lines" in parts:
            await bench.ten_lines(site)
        if "freshness" in parts:
            await bench.long_run(minutes)
    return bench.missed


def main() -> None:
    """Run the benchmark, and exit with an error if a target is missed."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=_PARTS, help="by default, all of them")
    parser.add_argument("--minutes", type=float, default=24, help="for which freshness is timed")
    options = parser.parse_args()
    emulators = Emulators()
    try:
        missed = asyncio.run(_measure(emulators, options.parts or [*_PARTS], options.minutes))
    finally:
        emulators.stop()
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

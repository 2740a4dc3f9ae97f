"""Measures a hundred displays on a paced line, through a real Home Assistant."""

import argparse
import asyncio
import logging
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from homeassistant import bootstrap, runner
from homeassistant.const import __version__

from ..configuration import free_port, prepare
from .emulators import Emulators
from .measurements import Bench


async def _measure(folder: Path, emulators: Emulators, minutes: float) -> list[str]:
    runner.configure_event_loop(asyncio.get_running_loop())
    hass = await bootstrap.async_setup_hass(runner.RuntimeConfig(str(folder), skip_pip=True))
    assert hass
    # Its log would bury the figures.
    logging.disable(logging.WARNING)
    await hass.async_start()
    print(f"Home Assistant {__version__}, Python {sys.version.split()[0]}")
    bench = Bench(hass, emulators)
    try:
        await bench.bare_loop()
        await bench.scans()
        site = await bench.one_line()
        await bench.power(site)
        await bench.burst(site)
        await bench.dead_displays(site)
        if minutes:
            await bench.ten_lines(site, minutes)
    finally:
        await hass.async_stop()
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
        with TemporaryDirectory(prefix="gpo-bench-") as folder:
            prepare(Path(folder), free_port())
            missed = asyncio.run(_measure(Path(folder), emulators, options.minutes))
    finally:
        emulators.stop()
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

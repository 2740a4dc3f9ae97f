"""Measures a hundred displays, on one line and on a hundred, through a real Home Assistant."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from ..inside import VERSIONS
from .parts import PARTS, run_part


def main() -> None:
    """Run the benchmark, and exit with an error if a target is missed."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=PARTS, help="by default, all of them")
    parser.add_argument("--minutes", type=float, default=32, help="for which freshness is timed")
    options, missed = parser.parse_args(), []
    print(VERSIONS, flush=True)
    # A process for each, so that a part gives the same figures alone as after the others.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as process:
        for part in options.parts or PARTS:
            missed += process.submit(run_part, part, options.minutes).result()
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

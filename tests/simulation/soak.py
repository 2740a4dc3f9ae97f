"""Runs as many random stories as asked, on every core."""

import argparse
import asyncio
import logging
import sys
from collections import defaultdict
from multiprocessing import Pool

from tests.virtual_time import VirtualTime

from .shrinking import explain, kind_of
from .stories import make_story
from .world import live


def on_virtual_time(coroutine):
    async def run():
        clock = VirtualTime(asyncio.get_running_loop())
        clock.start_at_a_fixed_time()
        try:
            return await coroutine
        finally:
            clock.stop()

    return asyncio.run(run())


class Errors(logging.Handler):
    """An exception in a callback or a task is only logged, and must fail the story."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.found = []

    def emit(self, record):
        self.found.append(self.format(record))


def failures_of(seed):
    logging.getLogger().addHandler(errors := Errors())
    try:
        return seed, on_virtual_time(live(make_story(seed))).failures + errors.found
    finally:
        logging.getLogger().removeHandler(errors)


async def explain_seed(seed):
    story = make_story(seed)
    referee = await live(story)
    return await explain(story, referee) if referee.failures else f"{story}\n\nIt passes."


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=10_000, help="how many stories")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--explain", type=int, metavar="SEED", help="shrink and print one story")
    options = parser.parse_args()
    if options.explain is not None:
        print(on_virtual_time(explain_seed(options.explain)))
        return
    failed = defaultdict(list)
    with Pool() as pool:
        seeds = range(options.first, options.first + options.count)
        for done, (seed, failures) in enumerate(pool.imap(failures_of, seeds, 10), 1):
            if failures:
                failed[kind_of(failures[0])].append(seed)
                print(f"seed {seed}: {failures[0]}", flush=True)
            if done % 500 == 0:
                print(f"{done} stories", file=sys.stderr, flush=True)
    for kind, found in failed.items():
        print(f"{len(found):5} x {kind}; try --explain {found[0]}")
    count = sum(map(len, failed.values()))
    print(f"{options.count - count} passed, {count} failed")
    sys.exit(bool(count))


if __name__ == "__main__":
    main()

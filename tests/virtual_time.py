"""An event loop whose clock jumps ahead whenever nothing is left to do.

Sockets and pseudo-terminals stay real, so a day's outage passes over the wire in seconds.
"""

import asyncio
import math
from datetime import timedelta


class VirtualTime:
    def __init__(self, loop):
        self.patience = 0
        """Real seconds to wait for I/O before each jump. Loopback TCP needs none."""
        self._loop = loop
        self._now = float(math.ceil(loop.time()))
        self._freezer = None
        self._jobs = 0
        self._real_select = loop._selector.select
        self._real_run_in_executor = loop.run_in_executor
        loop.time = lambda: self._now
        loop._selector.select = self._select
        loop.run_in_executor = self._run_in_executor
        loop.set_debug(False)

    def start_at_a_fixed_time(self):
        """Round every sum of seconds alike, so that a run repeats exactly."""
        self._now = float(2**22)

    def move_wall_clock_too(self, freezer):
        self._freezer = freezer

    def stall_when_data_arrives(self, seconds):
        """Lose this long just before seeing it, as when another thread holds the interpreter."""

        def select(timeout):
            if not self._real_select(0):
                return self._select(timeout)
            self._loop._selector.select = self._select
            self._now += seconds
            return []

        self._loop._selector.select = select

    def stop(self):
        """Let time stand still, so that tear-down does not run into its time-outs."""
        self._loop._selector.select = self._real_select

    def _run_in_executor(self, *args):
        self._jobs += 1
        future = self._real_run_in_executor(*args)
        future.add_done_callback(self._job_done)
        return future

    def _job_done(self, _):
        self._jobs -= 1

    def _select(self, timeout):
        if timeout == 0:
            return self._real_select(0)
        if self._jobs or timeout is None:
            return self._real_select(0.05)
        if events := self._real_select(self.patience):
            return events
        self._now += timeout + 1e-6
        if self._freezer:
            self._freezer.tick(timedelta(seconds=timeout + 1e-6))
        return []


def now():
    return asyncio.get_running_loop().time()


async def until(condition, within):
    """Wait for a condition, and fail if it takes longer than `within` virtual seconds."""
    deadline = now() + within
    while not condition():
        assert now() < deadline, f"still not so after {within} s"
        await asyncio.sleep(0.05)

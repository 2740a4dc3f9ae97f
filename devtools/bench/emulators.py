"""Emulated lines in a process of their own, so that their work is not measured."""

import asyncio
import multiprocessing
from collections import Counter, defaultdict
from contextlib import AsyncExitStack
from functools import partial
from itertools import cycle
from multiprocessing.connection import Connection
from selectors import SelectSelector
from typing import Any, Final

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

FAMILIES: Final = ("dk", "dn", "mk", "ts21")


def families(count: int) -> dict[int, str]:
    """Return the family of each set ID of a line."""
    return dict(zip(range(1, count + 1), cycle(FAMILIES)))


class _Lines:
    """Its public methods are what `Emulators.call` reaches."""

    def __init__(self, stack: AsyncExitStack) -> None:
        self._stack = stack
        self._bridges: dict[str, TcpBridge] = {}
        self._asked_at: dict[tuple[str, bytes], float] = {}
        self._gaps: defaultdict[str, defaultdict[str, Counter[float]]] = defaultdict(
            lambda: defaultdict(Counter)
        )

    async def add(self, count: int) -> str:
        displays = (EmulatedDisplay(*pair) for pair in families(count).items())
        bridge = await self._stack.enter_async_context(
            TcpBridge(EmulatedChain(displays, paced=True))
        )
        bridge.chain.on_exchange = partial(self._note, bridge.url)
        self._bridges[bridge.url] = bridge
        return bridge.url

    def _note(self, url: str, request: bytes, _reply: bytes) -> None:
        now = asyncio.get_running_loop().time()
        if request[6:7] == b"R":
            if before := self._asked_at.get((url, request)):
                self._gaps[url][request[3:6].decode()][round(now - before, 1)] += 1
            self._asked_at[url, request] = now

    async def gaps(self, url: str) -> dict[str, Counter[float]]:
        """Return the times between reads of the same value, by code, and start anew."""
        return dict(self._gaps.pop(url, {}))

    async def switch_on(self, url: str) -> None:
        for display in self._bridges[url].chain.displays:
            display.switch(True, asyncio.get_running_loop().time())

    async def kill(self, url: str, set_ids: list[int]) -> None:
        for display in self._bridges[url].chain.displays:
            display.behaviour.dead = display.set_id in set_ids

    async def writes(self, url: str) -> list[bytes]:
        """Return the writes since the last call."""
        requests = self._bridges[url].chain.requests
        writes = [request for request in requests if request[6:7] == b"W"]
        requests.clear()
        return writes


async def _serve(pipe: Connection) -> None:
    async with AsyncExitStack() as stack:
        lines = _Lines(stack)
        while message := await asyncio.to_thread(pipe.recv):
            pipe.send(await getattr(lines, message[0])(*message[1:]))


def _main(pipe: Connection) -> None:
    # epoll waits in whole milliseconds, which would make the wire 7% too slow.
    asyncio.run(_serve(pipe), loop_factory=lambda: asyncio.SelectorEventLoop(SelectSelector()))


class Emulators:
    """The other process."""

    def __init__(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        context = multiprocessing.get_context("spawn")
        self._process = context.Process(target=_main, args=(theirs,), daemon=True)
        self._process.start()

    async def call(self, method: str, *arguments: object) -> Any:
        """Call a method of the lines."""
        self._pipe.send((method, *arguments))
        return await asyncio.to_thread(self._pipe.recv)

    def stop(self) -> None:
        """End the process."""
        self._pipe.send(None)
        self._process.join()

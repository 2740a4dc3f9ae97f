"""Emulated lines in a process of their own, so that their work is not measured."""

import asyncio
import gc
import multiprocessing
from collections import Counter, defaultdict
from contextlib import AsyncExitStack
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from multiprocessing.connection import Connection
from selectors import SelectSelector
from typing import Any, Final

from custom_components.gpo_display.sicp.emulator import (
    Behaviour,
    EmulatedChain,
    EmulatedDisplay,
    TcpBridge,
)


@dataclass(frozen=True)
class LineKind:
    """What a line is made of."""

    name: str
    count: int = 100
    families: tuple[str, ...] = ("dk", "dn", "mk", "ts21")
    traits: tuple[tuple[str, Any], ...] = ()

    @property
    def by_set_id(self) -> dict[int, str]:
        """The family of each set ID."""
        return dict(zip(range(1, self.count + 1), cycle(self.families)))


HOT: Final = b"071"
"""Within 10 °C of the emulator's shutdown temperature."""


class _Lines:
    """Its public methods are what `Emulators.call` reaches."""

    def __init__(self, stack: AsyncExitStack) -> None:
        self._stack = stack
        self._bridges: dict[str, TcpBridge] = {}
        self._asked_at: dict[tuple[str, bytes], float] = {}
        self._gaps: defaultdict[str, defaultdict[str, Counter[float]]] = defaultdict(
            lambda: defaultdict(Counter)
        )

    async def add(self, kind: LineKind) -> str:
        displays = (
            EmulatedDisplay(*pair, Behaviour(**dict(kind.traits)))
            for pair in kind.by_set_id.items()
        )
        bridge = await self._stack.enter_async_context(
            TcpBridge(EmulatedChain(displays, paced=True))
        )
        bridge.chain.on_exchange = partial(self._note, bridge.url)
        self._bridges[bridge.url] = bridge
        return bridge.url

    def _note(self, url: str, request: bytes, reply: bytes) -> None:
        if request[6:7] != b"R" or not reply:
            return
        now, code = asyncio.get_running_loop().time(), request[3:6].decode()
        names = [code, *(["power"] if code in ("PWS", "SGS") else [])]
        if code == "TPS" and reply[7:10] == HOT:
            names = ["hot"]
        for name in names:
            key = (url, request[:3] + name.encode() + request[10:])
            if before := self._asked_at.get(key):
                self._gaps[url][name][round(now - before, 1)] += 1
            self._asked_at[key] = now

    async def put(self, url: str, set_id: int, register: str, content: bytes) -> None:
        """Change something at a display, as its remote or the weather would."""
        self._bridges[url].chain[set_id].registers[register] = content

    async def gaps(self, url: str) -> dict[str, Counter[float]]:
        """Return the times between answered reads of the same value, and start anew."""
        return dict(self._gaps.pop(url, {}))

    async def overlaps(self, url: str) -> int:
        return self._bridges[url].chain.overlaps

    async def all_show(self, url: str, source: bytes) -> bool:
        """Whether every display is on, and on this source."""
        displays = self._bridges[url].chain.displays
        return all(display.on and display.registers["MIN"] == source for display in displays)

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
    # A full garbage collection of the imported modules would stall every display for 150 ms.
    gc.freeze()
    # epoll waits in whole milliseconds, which would make the wire 7% too slow.
    asyncio.run(_serve(pipe), loop_factory=lambda: asyncio.SelectorEventLoop(SelectSelector()))


class Emulators:
    """The other process."""

    def __init__(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        context = multiprocessing.get_context("spawn")
        self._process = context.Process(target=_main, args=(theirs,), daemon=True)
        self._process.start()
        self._one_at_a_time = asyncio.Lock()

    async def call(self, method: str, *arguments: object) -> Any:
        """Call a method of the lines."""
        async with self._one_at_a_time:
            self._pipe.send((method, *arguments))
            return await asyncio.to_thread(self._pipe.recv)

    def close(self) -> None:
        """End the process."""
        self._pipe.send(None)
        self._process.join()

"""The one owner of the wire: its connection, queue, time-outs and retries."""

import asyncio
import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Final, Self

from ..protocol import (
    EVERY_DISPLAY,
    SET_IDS,
    Frame,
    Kind,
    NoAnswerError,
    NotConnectedError,
    Priority,
    RefusedError,
    Request,
    public_name,
)
from .exchange import Exchange, Exchanger
from .listeners import Listeners
from .port import Port
from .queue import AS_COMMAND, TRIES, QueuedRequest, RequestOptions, RequestQueue
from .traffic import Traffic

_LOGGER = logging.getLogger(__name__)

REOPEN_AFTER_SILENCE_SECONDS: Final = 20.0
_RECONNECT_DELAYS: Final = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 10.0)
# A bridge refuses a quick reconnect, so the first few refusals are not an outage.
_FORGIVEN_FAILURES: Final = 3
# A bridge that is taken may accept and then close. One that holds this long is ours.
_HOLDS_SECONDS: Final = 3.0
_TIMEOUTS_BEFORE_HURRYING: Final = 4


@dataclass(frozen=True, slots=True)
class Timing:
    """Times in seconds that depend on the installation."""

    reply_timeout: float = 0.5
    command_gap: float = 0.0
    warm_up: float = 30.0


class Line:
    """A serial port or TCP endpoint with displays behind it.

    `async with` opens it or raises. `start` returns at once instead. Either way
    it reconnects by itself until it is closed.
    """

    def __init__(self, target: str, timing: Timing | None = None) -> None:
        self.target = target
        self.timing = timing or Timing()
        self.traffic = Traffic()
        self.queue = RequestQueue()
        self.error: NotConnectedError | None = None
        """Why the line is down, while it is."""
        self.on_change = Listeners()
        """Called when `error` comes or goes."""
        self.on_open = Listeners()
        """Called for each new connection."""
        self._exchanger = Exchanger(self.traffic)
        self._port: Port | None = None
        self._worker: asyncio.Task[None] | None = None
        self._wake = asyncio.Event()
        self._tried = asyncio.Event()
        self._closed = asyncio.Event()
        self._failures = 0
        self._doubtful_wait: float | None = None

    @property
    def is_open(self) -> bool:
        """Whether there is a connection at this moment."""
        return self._port is not None

    @property
    def is_closed(self) -> bool:
        """Whether `close` has been called."""
        return self._closed.is_set()

    def start(self) -> None:
        """Begin connecting in the background."""
        self._worker = asyncio.create_task(self._run(), name="SICP line")

    async def close(self) -> None:
        """Fail whatever waits, and release the port."""
        self._closed.set()
        self.queue.fail_all(NotConnectedError("line_closed"))
        if self._worker:
            self._worker.cancel()
            await asyncio.wait([self._worker])

    async def __aenter__(self) -> Self:
        self.start()
        try:
            await self._tried.wait()
            self._raise_if_down()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def pause(self, seconds: float) -> None:
        """Sleep, but no longer than the line stays open."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._closed.wait()

    def brief_wait(self, address: str) -> float:
        """Return the time to wait for a display that will probably not answer."""
        return min(self.timing.reply_timeout, self.traffic.usual_wait(address))

    async def send(
        self,
        request: Request | Callable[[], Request],
        options: RequestOptions = AS_COMMAND,
        on_reply: Callable[[Frame], None] | None = None,
    ) -> Frame:
        """Send a request and return its reply, which for a write may hold another value.

        A callable builds the request at the moment of sending. `on_reply` sees an accepted
        answer even if the caller has been cancelled, because the display acted all the same.
        """
        self._raise_if_down()
        build = request if callable(request) else lambda: request
        result = asyncio.get_running_loop().create_future()
        queued = QueuedRequest(build, options, options.tries, on_reply, result)
        self.queue.add(queued)
        self._wake.set()
        self._make_way()
        try:
            reply = await queued.result
        except asyncio.CancelledError:
            self.queue.discard(queued)
            raise
        if reply.kind is Kind.REFUSAL:
            raise RefusedError("refused", code=reply.code)
        return reply

    async def exchange(
        self,
        request: Request | Callable[[], Request],
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
        on_reply: Callable[[Frame], None] | None = None,
    ) -> Frame:
        """Do as `send`, with the options spelt out."""
        return await self.send(request, RequestOptions(priority, tries, wait), on_reply)

    async def broadcast(self, request: Request) -> None:
        """Send a request that no display answers."""
        with suppress(NoAnswerError):
            await self.send(request, RequestOptions(tries=1, wait=self.brief_wait(EVERY_DISPLAY)))

    def _raise_if_down(self) -> None:
        if self.is_closed or not self._worker:
            raise NotConnectedError("line_closed")
        if self.error and not self.is_open:
            raise self.error.copy()

    def _make_way(self) -> None:
        """Spare a command the full time-out of a poll that will probably fail."""
        if self._doubtful_wait and self.queue.waiting(Priority.COMMAND):
            self._exchanger.wait_at_most(self._doubtful_wait)
            self._doubtful_wait = None

    async def _run(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            began = loop.time()
            try:
                await self._use_one_connection()
            except NotConnectedError as error:
                _LOGGER.debug("%s", error)
                self._failures += 1
                slow = error.reason == "cannot_open" and loop.time() - began > 1
                if slow or self._failures > _FORGIVEN_FAILURES:
                    self._set_error(error.copy())
                if self.error:
                    self.queue.fail_all(error)
                    self._tried.set()
            step = min(max(self._failures, 1), len(_RECONNECT_DELAYS))
            await asyncio.sleep(_RECONNECT_DELAYS[step - 1])

    def _set_error(self, error: NotConnectedError | None) -> None:
        changed = (error is None) != (self.error is None)
        self.error = error
        if changed:
            self.on_change.notify()

    async def _use_one_connection(self) -> None:
        """Work until the connection is lost, or so silent that it may be dead."""
        port = Port(self.target, self._exchanger.receive, self._interrupt)
        await port.open()
        loop = asyncio.get_running_loop()
        holds = loop.call_later(_HOLDS_SECONDS, self._set_error, None)
        try:
            self._port = port
            self.traffic.connections += 1
            self._tried.set()
            self.on_open.notify()
            await self._serve(port)
        finally:
            self._port = None
            holds.cancel()
            await port.close()

    def _interrupt(self) -> None:
        self._exchanger.wait_at_most(0)
        self._wake.set()

    async def _serve(self, port: Port) -> None:
        loop = asyncio.get_running_loop()
        silent_since = math.inf
        while not port.lost:
            if not (queued := self.queue.take()):
                self._wake.clear()
                await self._wake.wait()
                continue
            if not self.traffic.timeouts_in_a_row:
                silent_since = math.inf
            await self._work_on(queued, port)
            if timeouts := self.traffic.timeouts_in_a_row:
                silent_since = min(silent_since, loop.time())
                all_asked = not self.queue.waiting(Priority.POWER) or timeouts > len(SET_IDS)
                if all_asked and loop.time() - silent_since >= REOPEN_AFTER_SILENCE_SECONDS:
                    self._failures = 0
                    return
            # Let the caller queue its next request, unless an equal already waits: then
            # the caller's work is better done while that one is on the wire.
            if self.timing.command_gap or not self.queue.waiting(queued.options.priority):
                await asyncio.sleep(self.timing.command_gap)
        raise self._lost()

    def _lost(self) -> NotConnectedError:
        return NotConnectedError("connection_lost", target=public_name(self.target))

    async def _work_on(self, queued: QueuedRequest, port: Port) -> None:
        if queued.result.done():
            return
        try:
            self._conclude(queued, await self._try_once(queued, port), port)
        except asyncio.CancelledError:
            queued.finish(NotConnectedError("line_closed"))
            raise
        except Exception as error:  # The caller's own callbacks must not end the line.
            queued.finish(error)

    async def _try_once(self, queued: QueuedRequest, port: Port) -> Exchange:
        request = queued.build()
        address = request.frame.address
        wait = queued.options.wait or self.timing.reply_timeout
        self._doubtful_wait = None
        if queued.options.priority is not Priority.COMMAND:
            if (
                not queued.options.wait
                and self.traffic.timeouts_in_a_row >= _TIMEOUTS_BEFORE_HURRYING
            ):
                wait = self.brief_wait(address)
            elif self.traffic.displays[address].doubtful:
                self._doubtful_wait = self.brief_wait(address)
        exchange = self._exchanger.send(port, request, wait)
        self._make_way()
        await self._exchanger.finish(exchange)
        return exchange

    def _conclude(self, queued: QueuedRequest, exchange: Exchange, port: Port) -> None:
        request = exchange.request
        if reply := exchange.reply or exchange.other_value:
            self._failures = 0
            if queued.on_reply and exchange.reply and reply.kind is Kind.ANSWER:
                asyncio.get_running_loop().call_soon(queued.on_reply, reply)
            queued.finish(reply)
            self._set_error(None)
            return
        queued.tries -= 1
        if queued.tries > 0 and request.repeatable and not queued.result.done():
            self.queue.add_again(queued)
        elif port.lost:
            queued.finish(self._lost())
        else:
            queued.finish(NoAnswerError("no_answer", code=request.frame.code))

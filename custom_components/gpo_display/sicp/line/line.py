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
from .jobs import Job, JobQueue
from .listeners import Listeners
from .port import Port
from .traffic import Traffic
from .wire import Attempt, Wire

_LOGGER = logging.getLogger(__name__)

TRIES: Final = 3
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
        self.queue = JobQueue()
        self.error: NotConnectedError | None = None
        """Why the line is down, while it is."""
        self.on_change = Listeners()
        """Called when `error` comes or goes."""
        self.on_open = Listeners()
        """Called for each new connection."""
        self._wire = Wire(self.traffic)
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

    async def exchange(
        self,
        request: Request | Callable[[], Request],
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
        on_reply: Callable[[Frame], None] | None = None,
    ) -> Frame:
        """Send a request and return its reply, which for a write may hold another value.

        A callable builds the request at the moment of sending. `wait` replaces the
        reply time-out. `on_reply` sees an accepted answer even if the caller has
        been cancelled, because the display acted all the same.
        """
        reply = await self._submit(request, priority, tries, wait, on_reply)
        assert reply, "a request to every display belongs in broadcast()"
        if reply.kind is Kind.REFUSAL:
            raise RefusedError("refused", code=reply.code)
        return reply

    async def broadcast(self, request: Request) -> None:
        """Send a request that no display answers."""
        await self._submit(request, Priority.COMMAND, 1, self.brief_wait(EVERY_DISPLAY), None)

    async def _submit(
        self,
        request: Request | Callable[[], Request],
        priority: Priority,
        tries: int,
        wait: float | None,
        on_reply: Callable[[Frame], None] | None,
    ) -> Frame | None:
        self._raise_if_down()
        build = request if callable(request) else lambda: request
        result = asyncio.get_running_loop().create_future()
        job = Job(build, priority, tries, wait, on_reply, result)
        self.queue.add(job)
        self._wake.set()
        self._make_way()
        try:
            return await job.result
        except asyncio.CancelledError:
            self.queue.discard(job)
            raise

    def _raise_if_down(self) -> None:
        if self.is_closed or not self._worker:
            raise NotConnectedError("line_closed")
        if self.error and not self.is_open:
            raise self.error.copy()

    def _make_way(self) -> None:
        """Spare a command the full time-out of a poll that will probably fail."""
        if self._doubtful_wait and self.queue.waiting(Priority.COMMAND):
            self._wire.wait_at_most(self._doubtful_wait)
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
        port = Port(self.target, self._wire.receive, self._interrupt)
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
        self._wire.wait_at_most(0)
        self._wake.set()

    async def _serve(self, port: Port) -> None:
        loop = asyncio.get_running_loop()
        silent_since = math.inf
        while not port.lost:
            if not (job := self.queue.take()):
                self._wake.clear()
                await self._wake.wait()
                continue
            if not self.traffic.timeouts_in_a_row:
                silent_since = math.inf
            await self._work_on(job, port)
            if timeouts := self.traffic.timeouts_in_a_row:
                silent_since = min(silent_since, loop.time())
                all_asked = not self.queue.waiting(Priority.POWER) or timeouts > len(SET_IDS)
                if all_asked and loop.time() - silent_since >= REOPEN_AFTER_SILENCE_SECONDS:
                    self._failures = 0
                    return
            # Let the caller queue its next request, unless an equal already waits: then
            # the caller's work is better done while that one is on the wire.
            if self.timing.command_gap or not self.queue.waiting(job.priority):
                await asyncio.sleep(self.timing.command_gap)
        raise self._lost()

    def _lost(self) -> NotConnectedError:
        return NotConnectedError("connection_lost", target=public_name(self.target))

    async def _work_on(self, job: Job, port: Port) -> None:
        if job.result.done():
            return
        try:
            self._conclude(job, await self._try_once(job, port), port)
        except asyncio.CancelledError:
            job.finish(NotConnectedError("line_closed"))
            raise
        except Exception as error:  # The caller's own callbacks must not end the line.
            job.finish(error)

    async def _try_once(self, job: Job, port: Port) -> Attempt:
        request = job.build()
        address = request.frame.address
        wait = job.wait or self.timing.reply_timeout
        self._doubtful_wait = None
        if job.priority is not Priority.COMMAND:
            if not job.wait and self.traffic.timeouts_in_a_row >= _TIMEOUTS_BEFORE_HURRYING:
                wait = self.brief_wait(address)
            elif self.traffic.displays[address].doubtful:
                self._doubtful_wait = self.brief_wait(address)
        attempt = self._wire.send(port, request, wait)
        self._make_way()
        await self._wire.finish(attempt)
        return attempt

    def _conclude(self, job: Job, attempt: Attempt, port: Port) -> None:
        request = attempt.request
        if reply := attempt.reply or attempt.other_value:
            self._failures = 0
            if job.on_reply and attempt.reply and reply.kind is Kind.ANSWER:
                asyncio.get_running_loop().call_soon(job.on_reply, reply)
            job.finish(reply)
            self._set_error(None)
            return
        job.tries -= 1
        if job.tries > 0 and request.repeatable and not job.result.done():
            self.queue.add_again(job)
        elif port.lost:
            job.finish(self._lost())
        elif request.frame.address == EVERY_DISPLAY:
            job.finish(None)
        else:
            job.finish(NoAnswerError("no_answer", code=request.frame.code))

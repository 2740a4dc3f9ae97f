"""A line: takes requests, and keeps a connection open for them."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, Self, cast

from ..protocol import (
    EVERY_DISPLAY,
    Frame,
    Kind,
    NoAnswerError,
    NotConnectedError,
    RefusedError,
    Request,
    T,
)
from .listeners import Listeners
from .port import Port
from .queue import AS_COMMAND, QueuedRequest, RequestOptions, RequestQueue
from .sender import Sender, Timing
from .traffic import Traffic

_LOGGER = logging.getLogger(__name__)

_RECONNECT_DELAYS: Final = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 10.0)
# A bridge refuses a quick reconnect, so the first few refusals are not an outage.
_FORGIVEN_FAILURES: Final = 3
# A bridge that is taken may accept and then close. One that holds this long is ours, and
# its hanging up on an idle client is no failure.
_HOLDS_SECONDS: Final = 1.5


class Line:
    """A serial port or TCP endpoint with displays behind it.

    `async with` opens it or raises. `start` returns at once instead. Either way
    it reconnects by itself until it is closed.
    """

    def __init__(self, target: str, timing: Timing | None = None) -> None:
        self.target = target
        timing = timing or Timing()
        self.traffic = Traffic(timing.frame_seconds)
        self.queue = RequestQueue()
        self.error: NotConnectedError | None = None
        """Why the line is down, while it is."""
        self.on_change = Listeners()
        """Called when `error` comes or goes."""
        self.on_open = Listeners()
        """Called for each new connection."""
        self.on_close = Listeners()
        """Called when it is closed for good."""
        self._shared: dict[object, Any] = {}
        self._sender = Sender(self.queue, self.traffic, timing, self._proved_working)
        self.on_room = self._sender.on_room
        self.withdraw_power_on = self._sender.stagger.withdraw
        self._port: Port | None = None
        self._worker: asyncio.Task[None] | None = None
        self._tried = asyncio.Event()
        self._closed = asyncio.Event()
        self._failures = 0

    @property
    def timing(self) -> Timing:
        """The times that depend on the installation."""
        return self._sender.timing

    @timing.setter
    def timing(self, timing: Timing) -> None:
        self._sender.timing = timing
        self.traffic.frame_seconds = timing.frame_seconds

    @property
    def is_open(self) -> bool:
        """Whether there is a connection at this moment."""
        return self._port is not None

    @property
    def is_closed(self) -> bool:
        """Whether `close` has been called."""
        return self._closed.is_set()

    def shared(self, make: Callable[["Line"], T]) -> T:
        """Return the one object of a kind that all users of this line share."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return cast(T, self._shared[make])

    def start(self) -> None:
        """Begin connecting in the background."""
        self._worker = asyncio.create_task(self._run(), name="SICP line")

    async def close(self) -> None:
        """Fail whatever waits, and release the port."""
        self._closed.set()
        self.on_close.notify()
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
        if seconds <= 0:
            return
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
        queued = QueuedRequest(build, options, on_reply, result)
        self.queue.add(queued)
        self._sender.nudge()
        try:
            reply = await queued.result
        finally:
            self.queue.discard(queued)
        if reply.kind is Kind.REFUSAL:
            raise RefusedError("refused", code=reply.code)
        return reply

    async def broadcast(self, request: Request) -> None:
        """Send a request that no display answers."""
        with suppress(NoAnswerError):
            await self.send(
                request,
                RequestOptions(tries=1, wait=self.brief_wait(EVERY_DISPLAY), answer_due=False),
            )

    def _raise_if_down(self) -> None:
        if self.is_closed or not self._worker:
            raise NotConnectedError("line_closed")
        if self.error and not self.is_open:
            raise self.error.copy()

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

    def _proved_working(self) -> None:
        self._failures = 0
        if self.error:
            self._set_error(None)

    def _set_error(self, error: NotConnectedError | None) -> None:
        changed = (error is None) != (self.error is None)
        self.error = error
        if changed:
            self.on_change.notify()

    async def _use_one_connection(self) -> None:
        """Work until the connection is lost, or so silent that it may be dead."""
        port = Port(self.target, self._sender.exchanger.receive, self._sender.interrupt)
        await port.open(self.timing.baud_rate)
        loop = asyncio.get_running_loop()
        holds = loop.call_later(_HOLDS_SECONDS, self._proved_working)
        try:
            self._port = port
            self.traffic.connections += 1
            self._tried.set()
            self.on_open.notify()
            await self._sender.serve(port)
            if port.lost:
                raise port.loss
        finally:
            self._port = None
            holds.cancel()
            await port.close()

"""One exchange at a time: send a request, and pick its reply out of what arrives."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from ..protocol import EVERY_DISPLAY, Debts, Frame, FrameReader, Kind, Request
from .port import Port
from .traffic import Traffic, loop_time

_LOGGER = logging.getLogger(__name__)
_TOO_SOON: Final = 0.8


@dataclass(slots=True)
class Exchange:
    """One request on the wire, and what came of it."""

    request: Request
    sent_at: float
    stray_bytes_before: int
    on_reply: Callable[[Frame], None]
    over: asyncio.Future[None]
    reply: Frame | None = None
    other_value: Frame | None = None
    """An acknowledgement of a value other than the one written."""
    is_settled: bool = False
    """Whether `on_reply` has been given the reply already."""

    def end(self) -> None:
        """Stop waiting for the reply."""
        if not self.over.done():
            self.over.set_result(None)


class Exchanger:
    """Matches incoming replies to requests, also replies that arrive late or after a reconnect."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        self._reader = FrameReader()
        self._debts = Debts()
        self._exchange: Exchange | None = None
        self._timer: asyncio.TimerHandle | None = None

    @property
    def _stray_bytes(self) -> int:
        return self._reader.discarded + len(self._reader.pending)

    @property
    def mid_frame(self) -> bool:
        """Whether the last bytes received are the start of a frame."""
        return bool(self._reader.pending)

    def send(
        self, port: Port, request: Request, wait: float, on_reply: Callable[[Frame], None]
    ) -> Exchange:
        """Put a request on the wire. `finish` must follow."""
        port.write(bytes(request.frame))
        loop = asyncio.get_running_loop()
        now, over = loop.time(), loop.create_future()
        self._exchange = exchange = Exchange(request, now, self._stray_bytes, on_reply, over)
        _LOGGER.debug("> %s", request.frame)
        self._traffic.sent(request.frame, now)
        self._debts.note_sent(request)
        self.wait_at_most(0 if port.lost else wait)
        return exchange

    def wait_at_most(self, seconds: float) -> None:
        """End the current exchange this long after it was sent, unless it is to end sooner."""
        exchange, timer = self._exchange, self._timer
        if not exchange or (timer and timer.when() <= exchange.sent_at + seconds):
            return
        if timer:
            timer.cancel()
        self._timer = asyncio.get_running_loop().call_at(exchange.sent_at + seconds, exchange.end)

    async def finish(self, exchange: Exchange) -> None:
        """Wait until the exchange is answered or its time is up."""
        try:
            await exchange.over
            if not exchange.reply:
                # If the event loop was stalled, the reply may be waiting to be read.
                await asyncio.sleep(0)
        finally:
            if self._timer:
                self._timer.cancel()
            self._exchange = self._timer = None
        request, now = exchange.request, loop_time()
        self._traffic.occupied(exchange.sent_at, now)
        if exchange.reply or request.frame.address == EVERY_DISPLAY:
            return
        if not exchange.other_value:
            garbled = self._stray_bytes > exchange.stray_bytes_before
            self._traffic.timed_out(request.frame, garbled=garbled)
        self._debts.add(request, exchange.sent_at, exchange.on_reply)

    def forget(self, request: Request) -> None:
        """Stop expecting a late reply."""
        self._debts.forgive(request)

    def receive(self, data: bytes) -> None:
        """Take bytes from the port."""
        now = loop_time()
        self._traffic.quiet_since = now
        frames = self._reader.feed(data)
        self._traffic.noise_bytes = self._reader.discarded
        for frame in frames:
            _LOGGER.debug("< %s", frame)
            self._traffic.received(frame, now)
            if frame.is_reply:
                self._credit(frame, now)

    def _credit(self, reply: Frame, now: float) -> None:
        exchange = self._exchange
        if exchange and (exchange.reply or not exchange.request.concerns(reply)):
            exchange = None
        overtook = False
        if debt := self._debts.settle(reply, now):
            if not exchange or not debt.serves(exchange.request, reply):
                self._traffic.displays[reply.address].late_replies += 1
                # If it fits the request in flight too, nobody knows how long it took.
                if not (exchange and exchange.request.accepts(reply)):
                    self._traffic.answered(debt.request.frame, reply, now - debt.sent_at)
                if debt.on_paid and not debt.outdated:
                    debt.on_paid(reply)
                return
            # One of the two is still owed a reply.
            self._debts.add(exchange.request, exchange.sent_at)
            # Sooner than the display ever answers, so the reply to this try is still on its way.
            quickest = min(self._traffic.displays[reply.address].latencies, default=0)
            overtook = now - exchange.sent_at < _TOO_SOON * quickest
        if not exchange:
            return
        if not overtook:
            self._traffic.answered(exchange.request.frame, reply, now - exchange.sent_at)
        if exchange.request.accepts(reply):
            exchange.reply = reply
            if overtook:
                self.wait_at_most(self._traffic.usual_wait(reply.address))
            else:
                exchange.end()
                # Now, so that its caller runs in the same turn of the event loop as the sender.
                exchange.on_reply(reply)
                exchange.is_settled = True
        elif exchange.request.frame.kind is Kind.WRITE:
            exchange.other_value = reply

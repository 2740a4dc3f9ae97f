"""Sends the queued requests one at a time, with timeouts and retries."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Final

from ..protocol import (
    BAUD_RATE,
    EVERY_DISPLAY,
    FRAME_SECONDS,
    SET_IDS,
    Frame,
    Kind,
    NoAnswerError,
    Priority,
    Request,
)
from .exchange import Exchanger
from .listeners import Listeners
from .pause import FULL_PAUSE
from .port import Port
from .queue import QueuedRequest, RequestQueue
from .stagger import Stagger
from .traffic import Traffic, loop_time

REOPEN_AFTER_SILENCE_SECONDS: Final = 20.0
# A late acknowledgement could collide with a poll, and a key has no second try.
_POLLS_GIVE_WAY_SECONDS: Final = 1.0
# A USB adapter may hold bytes back for 16 ms.
_ADAPTER_SECONDS: Final = 0.0165


@dataclass(frozen=True, slots=True)
class Timing:
    """What depends on the installation: times in seconds, and the baud rate."""

    reply_timeout: float = 0.5
    command_gap: float = 0.0
    warm_up: float = 30.0
    power_on_stagger: float = 0.0
    baud_rate: int = BAUD_RATE

    @property
    def frame_seconds(self) -> float:
        """How long one frame takes on the wire."""
        return FRAME_SECONDS * BAUD_RATE / self.baud_rate


class Sender:
    """Takes requests from the queue, sends them and waits for their replies.

    It blocks the line only for as long as the display usually takes to answer, and then sends other
    requests while the timeout runs on. So a dead display delays the others by about 50 ms, and not
    by the full timeout of 500 ms.
    """

    def __init__(
        self, queue: RequestQueue, traffic: Traffic, timing: Timing, on_reply: Callable[[], None]
    ) -> None:
        self.timing = timing
        self.on_room = Listeners()
        """Called when no poll waits any more."""
        self.exchanger = Exchanger(traffic)
        self.stagger = Stagger(self._again)
        self._queue = queue
        self._traffic = traffic
        self._on_reply = on_reply
        self._wake = asyncio.Event()
        self._yields_to_commands: str | None = None
        """The address of the exchange under way, if a command may cut its long wait short."""
        self._awaited: dict[str, QueuedRequest] = {}
        self._silent_since: float | None = None
        self._reopened_at = -math.inf

    def nudge(self) -> None:
        """Take notice of a new request."""
        self._wake.set()
        self._shorten_hold()

    def _shorten_hold(self) -> None:
        if self._yields_to_commands and self._queue.commands:
            self.exchanger.wait_at_most(self._traffic.hold(self._yields_to_commands))
            self._yields_to_commands = None

    def interrupt(self) -> None:
        """Stop waiting, as the connection has ended."""
        self.exchanger.wait_at_most(0)
        self._wake.set()

    async def serve(self, port: Port) -> None:
        """Work until the connection is lost, or so silent that it may be dead."""
        while not port.lost:
            queued = self._queue.take()
            if not self._queue.polls:
                self.on_room.notify()
            if not queued:
                self._wake.clear()
                await self._wake.wait()
            elif not queued.result.done():
                try:
                    if work := self._work_on(queued, port):
                        await work
                except Exception as error:  # The caller's own callbacks must not end the line.
                    queued.finish(error)
                if self._seems_dead():
                    return
                # Let the caller queue its next request, unless an equal already waits: then
                # the caller's work is better done while that one is on the wire.
                equals = self._queue.commands if queued.is_command else self._queue.polls
                if not equals:
                    await asyncio.sleep(0)

    def _seems_dead(self) -> bool:
        if self._silent_since is None or self._traffic.heard_at > self._silent_since:
            self._silent_since = None
            return False
        all_asked = not self._queue.polls or self._traffic.timeouts_in_a_row > len(SET_IDS)
        if not all_asked or loop_time() - self._silent_since < REOPEN_AFTER_SILENCE_SECONDS:
            return False
        self._silent_since, self._reopened_at = None, loop_time()
        return True

    def _work_on(self, queued: QueuedRequest, port: Port) -> Awaitable[None] | None:
        """Return the work of sending a request, or None if it has been put aside until later."""
        request = queued.build()
        earlier = self._awaited.get(request.frame.address, queued)
        # A display that owes an acknowledgement may hear nothing else. One that owes any reply
        # is slow or gone, and is not asked for more values meanwhile.
        if earlier is not queued and (
            earlier.options.linger or queued.options.priority > Priority.POWER
        ):
            earlier.result.add_done_callback(lambda _: self._again(queued))
            return None
        if self.stagger.holds_back(queued, request):
            return None
        pause = max(self.timing.command_gap, self._pause(queued, request))
        if self.exchanger.mid_frame:  # The rest of a reply is on its way.
            pause = max(pause, self.timing.frame_seconds + _ADAPTER_SECONDS)
        if pause and loop_time() < self._traffic.quiet_since + pause:
            return self._try_after(pause, queued, port)
        return self._try_once(queued, request, port)

    async def _try_after(self, pause: float, queued: QueuedRequest, port: Port) -> None:
        if await self._await_quiet(pause, queued, port):
            await self._try_once(queued, queued.build(), port)
        else:
            self._queue.put_back(queued)

    def _pause(self, queued: QueuedRequest, request: Request) -> float:
        if request.frame.address == EVERY_DISPLAY:
            return FULL_PAUSE
        record = self._traffic.displays[request.frame.address]
        only_try = queued.options.tries == 1 or not request.repeatable
        spare = not (only_try or queued.is_command)
        # An answer to another request, between two tries of this one, does not help this one.
        misses = max(record.misses, len(queued.missed))
        return record.pause.before(misses=misses, only_try=only_try, spare=spare)

    async def _await_quiet(self, pause: float, queued: QueuedRequest, port: Port) -> bool:
        """Return False if the request must give way. Constant noise does not stop it."""
        latest = loop_time() + 3 * pause
        while (due := min(latest, self._traffic.quiet_since + pause)) > loop_time():
            self._wake.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout_at(due):
                    await self._wake.wait()
            overtaken = self._wake.is_set() and self._queue.commands and not queued.is_command
            if overtaken or port.lost or queued.result.done():
                return False
        return True

    async def _try_once(self, queued: QueuedRequest, request: Request, port: Port) -> None:
        options, address = queued.options, request.frame.address
        wait, now = options.wait or self.timing.reply_timeout, loop_time()
        hold = min(wait, self.timing.reply_timeout)
        if queued.is_command:
            self._yields_to_commands = address
            hold = max(hold, min(options.linger, _POLLS_GIVE_WAY_SECONDS))
        else:
            hold = min(wait, self._traffic.hold(address))
        quiet = max(0.0, now - self._traffic.quiet_since)
        settle = partial(self._settle, queued, request)
        exchange = self.exchanger.send(port, request, hold, settle)
        self.stagger.sent(queued, request, self.timing.power_on_stagger)
        queued.first_sent_at = queued.first_sent_at or exchange.sent_at
        self._shorten_hold()
        try:
            await self.exchanger.finish(exchange)
        finally:
            self._yields_to_commands = None
        if reply := exchange.reply or exchange.other_value:
            self._traffic.displays[address].pause.answered(quiet, queued.missed)
            if not exchange.is_settled:
                settle(reply)
        else:
            queued.missed.append(quiet)
            self._note_silence(queued)
            self._await_late_reply(queued, request, exchange.sent_at + wait, port)

    def _settle(self, queued: QueuedRequest, request: Request, reply: Frame) -> None:
        # A caller that gave up waiting has been told that it failed, and may have gone on.
        current = not queued.result.done() or queued.result.cancelled()
        if queued.on_reply and current and reply.kind is Kind.ANSWER and request.accepts(reply):
            asyncio.get_running_loop().call_soon(queued.on_reply, reply)
            queued.on_reply = None
        queued.finish(reply)
        self._on_reply()

    def _note_silence(self, queued: QueuedRequest) -> None:
        # A reconnect can lock us out of a bridge, so one that did not help is repeated only
        # for a command.
        worth_it = queued.is_command or self._traffic.heard_at >= self._reopened_at
        if queued.options.answer_due and worth_it and self._silent_since is None:
            self._silent_since = loop_time()

    def _await_late_reply(
        self, queued: QueuedRequest, request: Request, until: float, port: Port
    ) -> None:
        options, address = queued.options, request.frame.address
        then: Callable[[], None]
        if request.repeatable and len(queued.missed) < options.tries:
            then = partial(self._again, queued)
        elif port.lost:
            then = partial(queued.finish, port.loss)
        else:
            until = max(until, (queued.first_sent_at or until) + options.linger)
            then = partial(queued.finish, NoAnswerError("no_answer", code=request.frame.code))
        timer = asyncio.get_running_loop().call_at(0 if port.lost else until, then)
        if options.linger or address not in self._awaited:
            self._awaited[address] = queued

        def tidy(_: object) -> None:
            timer.cancel()
            if self._awaited.get(address) is queued:
                del self._awaited[address]
            # A key has no second try to make up for an acknowledgement that this one took.
            if not request.repeatable:
                self.exchanger.forget(request)

        queued.result.add_done_callback(tidy)

    def _again(self, queued: QueuedRequest) -> None:
        self._queue.add_again(queued)
        self.nudge()

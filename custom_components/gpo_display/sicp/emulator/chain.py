"""An emulated daisy chain: the wire, its pace and its faults."""

import asyncio
import math
import random
import re
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from itertools import zip_longest

from .display import EmulatedDisplay

_REQUEST = re.compile(rb"\x0f((?:[0-9]{3}|FFF)[A-Z0-9]{3}[RW].{4})\x0d", re.DOTALL)

Send = Callable[[bytes], None]


class Fault(StrEnum):
    """Something that goes wrong with one exchange."""

    NOISE = "noise"
    HALF_FRAME = "half-frame"
    LOST_BYTE = "lost-byte"
    ECHO = "echo"
    LATE_REPLY = "late-reply"
    DROP_REQUEST = "drop-request"
    DROP_REPLY = "drop-reply"
    TRICKLE = "trickle"
    """The reply comes a byte at a time."""
    CHANGED_DIGIT = "changed-digit"
    """A number that is written arrives as another. No checksum gives that away."""


class EmulatedChain:
    """Displays on one wire, nearest the controller first."""

    def __init__(
        self,
        displays: Iterable[EmulatedDisplay],
        *,
        paced: bool = False,
        fault_rates: Mapping[Fault, float] | None = None,
        seed: int = 0,
        baud_rate: int = 9600,
    ) -> None:
        self.displays = list(displays)
        self.paced = paced
        self.baud_rate = baud_rate
        """The displays understand no other."""
        self.fault_rates = dict(fault_rates or {})
        self.late_by = 0.7
        self.requests: deque[bytes] = deque(maxlen=100_000)
        """The eleven bytes between STX and ETX of the latest requests."""
        self.overlaps = 0
        """Requests that came while a punctual reply was still due."""
        self.collisions = False
        """Whether a late reply is lost if it meets another exchange."""
        self._last_frame_ends = -math.inf
        self.on_exchange: Callable[[bytes, bytes], None] | None = None
        self._random = random.Random(seed)
        self._planned: list[tuple[Fault, bytes]] = []
        self._unread = b""
        self._replies_due = 0
        self._timers: set[asyncio.TimerHandle] = set()
        self._send: Send | None = None

    def __getitem__(self, set_id: int) -> EmulatedDisplay:
        return next(display for display in self.displays if display.set_id == set_id)

    def inject(self, fault: Fault, containing: bytes = b"", times: int = 1) -> None:
        """Plan a fault for the next requests that contain these bytes."""
        self._planned += [(fault, containing)] * times

    def forget_planned_faults(self) -> None:
        """Drop the injected faults that have not struck yet."""
        self._planned.clear()

    def attach(self, send: Send | None) -> None:
        """Say where replies go, including those still on their way."""
        self._send = send

    def close(self) -> None:
        """Drop the replies that are on their way."""
        while self._timers:
            self._timers.pop().cancel()
        self._replies_due = 0

    def receive(self, data: bytes) -> None:
        """Take bytes from the controller."""
        self._unread += data
        while match := _REQUEST.search(self._unread):
            self._unread = self._unread[match.end() :]
            self._exchange(match[1])
        self._unread = self._unread[-12:]

    def _exchange(self, request: bytes) -> None:
        self.requests.append(request)
        self.overlaps += self._replies_due > 0
        fault = self._next_fault(request)
        if fault is Fault.DROP_REQUEST:
            return
        if fault is Fault.ECHO:
            self._deliver(b"\x0f" + request + b"\x0d")
        if fault is Fault.CHANGED_DIGIT and request[6:7] == b"W" and request[7:10].isdigit():
            digit = (int(request[9:10]) + 1 + len(self.requests) % 9) % 10
            request = b"%s%d%s" % (request[:9], digit, request[10:])
        now, byte_seconds = asyncio.get_running_loop().time(), 10 / self.baud_rate
        addressee = int(request[:3].replace(b"FFF", b"0"))
        quiet = now - self._last_frame_ends
        self._last_frame_ends = now + (13 * byte_seconds if self.paced else 0)
        answers = {
            display: answer
            for display in self._within_reach(now)
            if addressee in (display.set_id, 0)
            and max(quiet, 0) >= display.behaviour.pause
            and (answer := display.answer(request, now))
        }
        if self.on_exchange:
            self.on_exchange(request, b" ".join(answers.values()))
        if not answers or fault is Fault.DROP_REPLY:
            return
        # Replies that collide come out mixed.
        frames = (b"\x0f" + answer + b"\x0d" for answer in answers.values())
        reply = self._damage(bytes(b for column in zip_longest(*frames) for b in column), fault)
        delay = max(display.behaviour.reply_delay for display in answers)
        delay += 26 * byte_seconds if self.paced else 0
        if busy := max(display.busy_for(now) for display in answers):
            self._later(delay + busy, reply, punctual=False, sender=next(iter(answers)))
        elif fault is Fault.LATE_REPLY:
            self._later(delay + self.late_by, reply, punctual=False)
        elif fault is Fault.TRICKLE:
            for n, byte in enumerate(reply):
                self._later(delay + n * byte_seconds, bytes([byte]), punctual=True)
        elif delay:
            self._later(delay, reply, punctual=True)
        else:
            self._deliver(reply)

    def _next_fault(self, request: bytes) -> Fault | None:
        for planned in self._planned:
            if planned[1] in request:
                self._planned.remove(planned)
                return planned[0]
        rates = self.fault_rates.items()
        return next((fault for fault, rate in rates if self._random.random() < rate), None)

    def _damage(self, reply: bytes, fault: Fault | None) -> bytes:
        if fault is Fault.NOISE:
            return self._random.randbytes(9) + b"\x0f\x0d#" + reply + self._random.randbytes(3)
        if fault is Fault.HALF_FRAME:
            return reply[: self._random.randrange(1, 12)]
        if fault is Fault.LOST_BYTE:
            lost = self._random.randrange(len(reply))
            return reply[:lost] + reply[lost + 1 :]
        return reply

    def _within_reach(self, now: float) -> list[EmulatedDisplay]:
        for count, display in enumerate(self.displays, 1):
            if display.behaviour.blocks_in_standby and not display.passes_frames(now):
                return self.displays[:count]
        return self.displays

    def _later(
        self, delay: float, data: bytes, *, punctual: bool, sender: EmulatedDisplay | None = None
    ) -> None:
        loop = asyncio.get_running_loop()

        def deliver() -> None:
            self._timers.discard(timer)
            self._replies_due -= punctual
            collides = self.collisions and not punctual and self._replies_due
            if not collides and (not sender or sender in self._within_reach(loop.time())):
                self._deliver(data)

        self._replies_due += punctual
        timer = loop.call_later(delay, deliver)
        self._timers.add(timer)

    def _deliver(self, data: bytes) -> None:
        self._last_frame_ends = asyncio.get_running_loop().time()
        if self._send:
            self._send(data)

"""What has passed over a line: counts, reply times and the last frames."""

import asyncio
import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median
from typing import Final

from ..protocol import EVERY_DISPLAY, FRAME_SECONDS, Frame, Kind
from ..protocol.commands import POWER
from .pause import Pause

LOAD_SECONDS: Final = 60
_FIRST_GUESS_SECONDS: Final = 0.15
_SHORTEST_WAIT_SECONDS: Final = 0.05
_SLOW_SECONDS: Final = 0.3
_TIMEOUTS_BEFORE_HURRYING: Final = 4
_MISSES_OF_A_SILENT_DISPLAY: Final = 3


def loop_time() -> float:
    """Return the event loop's clock, on which all waits are measured."""
    return asyncio.get_running_loop().time()


@dataclass(slots=True)
class DisplayTraffic:
    """Statistics of one set ID: requests, replies, timeouts and reply times."""

    requests: int = 0
    replies: int = 0
    late_replies: int = 0
    garbled: int = 0
    """Time-outs during which bytes came that made no frame."""
    writes: Counter[str] = field(default_factory=Counter)
    """The write frames sent to it, by code."""
    answered_writes: Counter[str] = field(default_factory=Counter)
    timeouts: Counter[str] = field(default_factory=Counter)
    refusals: Counter[str] = field(default_factory=Counter)
    latencies: deque[float] = field(default_factory=lambda: deque(maxlen=16))
    last_replies: dict[str, Frame] = field(default_factory=dict)
    heard_at: float = -math.inf
    misses: int = 0
    """Time-outs since it was last heard."""
    pause: Pause = field(default_factory=Pause)
    slow_acks: dict[str, float] = field(default_factory=dict)
    """By write code, how long the last acknowledgement took, where that was unusually long."""


class Traffic:
    """Statistics of a line, for timeouts and diagnostics. Its size does not grow with time."""

    def __init__(self, frame_seconds: float = FRAME_SECONDS) -> None:
        self.frame_seconds = frame_seconds
        self.displays: defaultdict[str, DisplayTraffic] = defaultdict(DisplayTraffic)
        self.frames: deque[tuple[float, str, Frame]] = deque(maxlen=200)
        self.trace: Callable[[str, Frame], None] | None = None
        self.connections = 0
        self.noise_bytes = 0
        self.timeouts_in_a_row = 0
        self.heard_at = -math.inf
        self.quiet_since = -math.inf
        self._switched_at: dict[str, float] = {}
        self._latencies: deque[float] = deque(maxlen=32)
        self._busy: deque[list[float]] = deque(maxlen=LOAD_SECONDS)

    def sent(self, frame: Frame, now: float) -> None:
        """Record a request."""
        record = self.displays[frame.address]
        record.requests += 1
        if frame.kind is Kind.WRITE:
            record.writes[frame.code] += 1
        self.quiet_since = now + self.frame_seconds
        if frame.code == POWER.write:
            self._switched_at[frame.address] = now
        self._log(">", frame, now)

    def switched_at(self, address: str) -> float:
        """Return when a power command was last sent to this display, or to all."""
        return max(self._switched_at.get(to, -math.inf) for to in (address, EVERY_DISPLAY))

    def received(self, frame: Frame, now: float) -> None:
        """Record a frame from the line, which may be an echo."""
        self._log("<", frame, now)
        if not frame.is_reply:
            return
        record = self.displays[frame.address]
        record.replies += 1
        record.heard_at = self.heard_at = now
        record.misses = self.timeouts_in_a_row = 0

    def answered(self, request: Frame, reply: Frame, latency: float) -> None:
        """Record the reply to a request."""
        record = self.displays[reply.address]
        # A display that is slow to switch its source is not slow to answer reads.
        if request.kind is Kind.WRITE and latency > self.usual_wait(reply.address) + _SLOW_SECONDS:
            record.slow_acks[request.code] = round(latency, 1)
        else:
            record.latencies.append(latency)
            self._latencies.append(latency)
            if request.kind is Kind.WRITE and reply.kind is Kind.ANSWER:
                record.slow_acks.pop(request.code, None)
        record.last_replies[request.code + request.kind] = reply
        if request.kind is Kind.WRITE:
            record.answered_writes[request.code] += 1
        if reply.kind is Kind.REFUSAL:
            record.refusals[request.code] += 1

    def timed_out(self, request: Frame, *, garbled: bool) -> None:
        """Record a request that got no reply in time."""
        record = self.displays[request.address]
        record.timeouts[request.code] += 1
        record.garbled += garbled
        record.misses += 1
        self.timeouts_in_a_row += 1

    def occupied(self, start: float, end: float) -> None:
        """Record time for which an exchange held the wire."""
        if not self._busy or self._busy[-1][0] != end // 1:
            self._busy.append([end // 1, 0.0])
        self._busy[-1][1] += end - start

    def load(self, now: float) -> float:
        """Return the share of the last minute for which the wire was held."""
        busy = sum(held for second, held in self._busy if now - second <= LOAD_SECONDS)
        return min(1.0, busy / LOAD_SECONDS)

    @property
    def garbled(self) -> int:
        """How many requests, to any display, got only damaged bytes back."""
        return sum(record.garbled for record in self.displays.values())

    def usual_wait(self, address: str) -> float:
        """Return how long a reply can be expected to take, with a margin."""
        if not self._latencies:
            return _FIRST_GUESS_SECONDS
        record = self.displays[address]
        # A reply time includes any stall of our own event loop. Those of a silent display are never
        # replaced, so going by the slowest would make one stall delay the line for good.
        typical = median if record.misses >= _MISSES_OF_A_SILENT_DISPLAY else max
        return max(_SHORTEST_WAIT_SECONDS, 1.5 * typical(record.latencies or self._latencies))

    def hold(self, address: str) -> float:
        """Return how long to keep the wire free for a reply. A later one still counts."""
        if self._latencies or self.timeouts_in_a_row >= _TIMEOUTS_BEFORE_HURRYING:
            return self.usual_wait(address)
        return math.inf

    def _log(self, direction: str, frame: Frame, now: float) -> None:
        self.frames.append((now, direction, frame))
        if self.trace:
            self.trace(direction, frame)

"""Keeps the power-ons of a line apart, as many screens starting at once can trip a breaker."""

import asyncio
import math
from collections.abc import Callable

from ..protocol import EVERY_DISPLAY, Request, SicpError
from .queue import QueuedRequest
from .traffic import loop_time


class Stagger:
    """Delays power-ons so that a minimum time lies between any two, in order of arrival."""

    def __init__(self, release: Callable[[QueuedRequest], None]) -> None:
        self._release = release
        self._held: dict[QueuedRequest, str] = {}
        self._next_at = -math.inf
        self._timer: asyncio.TimerHandle | None = None

    def holds_back(self, queued: QueuedRequest, request: Request) -> bool:
        """Whether a request that is about to be sent must wait. It is released in its turn."""
        if (asked := request.power_asked) == b"OFF":
            self.withdraw(request.frame.address)
        if asked != b"-ON":
            return False
        if loop_time() >= self._next_at and next(iter(self._held), queued) is queued:
            return False
        self._held[queued] = request.frame.address
        queued.result.add_done_callback(lambda _: self._drop(queued))
        self._plan()
        return True

    def sent(self, queued: QueuedRequest, request: Request, gap: float) -> None:
        """Note a request that went onto the wire."""
        if request.power_asked == b"-ON":
            self._next_at = loop_time() + gap
            self._drop(queued)

    def withdraw(self, address: str) -> None:
        """End the wait of a display's power-on, or of all, without sending it."""
        for queued, held in tuple(self._held.items()):
            if address in (held, EVERY_DISPLAY):
                queued.finish(SicpError("withdrawn"))

    def _drop(self, queued: QueuedRequest) -> None:
        if next(iter(self._held), None) is queued and self._timer:
            self._timer.cancel()
            self._timer = None
        self._held.pop(queued, None)
        self._plan()

    def _plan(self) -> None:
        if self._held and not self._timer:
            # A timer may fire a hair early.
            at, first = self._next_at + 0.001, next(iter(self._held))
            self._timer = asyncio.get_running_loop().call_at(
                max(at, loop_time()), self._release, first
            )

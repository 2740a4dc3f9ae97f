"""Requests that wait for the line, and the order in which they go."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Final

from ..protocol import SET_IDS, BusyError, Frame, Priority, Request, SicpError

QUEUE_LIMIT: Final = 500
TRIES: Final = 3

# After this many turns in a row, a class gives one to those below it.
_TURNS: Final = {
    Priority.COMMAND: 50,
    Priority.POWER: 8,
    Priority.STATE: 3,
    Priority.ENVIRONMENT: 2,
}


@dataclass(frozen=True, slots=True)
class RequestOptions:
    """How urgent a request is, and how much patience it gets."""

    priority: Priority = Priority.COMMAND
    tries: int = TRIES
    wait: float | None = None
    """In place of the line's reply time-out."""


AS_COMMAND: Final = RequestOptions()


@dataclass(slots=True, eq=False)
class QueuedRequest:
    """One call to the line, through all its tries."""

    build: Callable[[], Request]
    options: RequestOptions
    tries: int
    on_reply: Callable[[Frame], None] | None
    result: asyncio.Future[Frame]

    def finish(self, outcome: Frame | Exception) -> None:
        """Wake the caller, unless it has left."""
        if self.result.done():
            return
        if isinstance(outcome, Exception):
            self.result.set_exception(outcome)
        else:
            self.result.set_result(outcome)


class RequestQueue:
    """First in, first out within a class; urgent classes first; none starves."""

    def __init__(self) -> None:
        self._waiting: dict[Priority, deque[QueuedRequest]] = {p: deque() for p in Priority}
        self._turns_taken = dict.fromkeys(Priority, 0)
        # Nothing shows until power is known, so the first round of it gives no turn away.
        self._turns_taken[Priority.POWER] = -len(SET_IDS)

    def waiting(self, priority: Priority) -> int:
        """Count the requests of one class."""
        return len(self._waiting[priority])

    def add(self, queued: QueuedRequest) -> None:
        """Queue a new queued, or raise BusyError."""
        if self.waiting(queued.options.priority) >= QUEUE_LIMIT:
            raise BusyError("queue_full", limit=QUEUE_LIMIT)
        self.add_again(queued)

    def add_again(self, queued: QueuedRequest) -> None:
        """Queue another try at the back, so that a dead display delays no other."""
        self._waiting[queued.options.priority].append(queued)

    def discard(self, queued: QueuedRequest) -> None:
        """Forget a queued, if it still waits."""
        with suppress(ValueError):
            self._waiting[queued.options.priority].remove(queued)

    def take(self) -> QueuedRequest | None:
        """Remove and return the queued whose turn it is."""
        classes = [priority for priority, waiting in self._waiting.items() if waiting]
        if not classes:
            return None
        if classes[0] is not Priority.COMMAND:
            self._turns_taken[Priority.COMMAND] = 0
        for priority in classes[:-1]:
            if self._turns_taken[priority] < _TURNS[priority]:
                self._turns_taken[priority] += 1
                return self._waiting[priority].popleft()
            self._turns_taken[priority] = 0
        return self._waiting[classes[-1]].popleft()

    def fail_all(self, error: SicpError) -> None:
        """End every waiting queued, so that none is sent later."""
        for waiting in self._waiting.values():
            while waiting:
                waiting.popleft().finish(error.copy())

"""Work waiting for the wire, and the order in which it goes."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Final

from ..protocol import SET_IDS, BusyError, Frame, Priority, Request, SicpError

QUEUE_LIMIT: Final = 500

# After this many turns in a row, a class gives one to those below it.
_TURNS: Final = {
    Priority.COMMAND: 50,
    Priority.POWER: 8,
    Priority.STATE: 3,
    Priority.ENVIRONMENT: 2,
}


@dataclass(slots=True, eq=False)
class Job:
    """One call to the line, through all its tries."""

    build: Callable[[], Request]
    priority: Priority
    tries: int
    wait: float | None
    on_reply: Callable[[Frame], None] | None
    result: asyncio.Future[Frame | None]

    def finish(self, outcome: Frame | Exception | None) -> None:
        """Wake the caller, unless it has left."""
        if self.result.done():
            return
        if isinstance(outcome, Exception):
            self.result.set_exception(outcome)
        else:
            self.result.set_result(outcome)


class JobQueue:
    """First in, first out within a class; urgent classes first; none starves."""

    def __init__(self) -> None:
        self._waiting: dict[Priority, deque[Job]] = {p: deque() for p in Priority}
        self._turns_taken = dict.fromkeys(Priority, 0)
        # Nothing shows until power is known, so the first round of it gives no turn away.
        self._turns_taken[Priority.POWER] = -len(SET_IDS)

    def waiting(self, priority: Priority) -> int:
        """Count the jobs of one class."""
        return len(self._waiting[priority])

    def add(self, job: Job) -> None:
        """Queue a new job, or raise BusyError."""
        if self.waiting(job.priority) >= QUEUE_LIMIT:
            raise BusyError("queue_full", limit=QUEUE_LIMIT)
        self.add_again(job)

    def add_again(self, job: Job) -> None:
        """Queue another try at the back, so that a dead display delays no other."""
        self._waiting[job.priority].append(job)

    def discard(self, job: Job) -> None:
        """Forget a job, if it still waits."""
        with suppress(ValueError):
            self._waiting[job.priority].remove(job)

    def take(self) -> Job | None:
        """Remove and return the job whose turn it is."""
        classes = [priority for priority, jobs in self._waiting.items() if jobs]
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
        """End every waiting job, so that none is sent later."""
        for jobs in self._waiting.values():
            while jobs:
                jobs.popleft().finish(error.copy())

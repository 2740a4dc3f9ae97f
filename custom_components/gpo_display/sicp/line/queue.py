"""Requests that wait for the line, and the order in which they go."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from ..protocol import SET_IDS, BusyError, Frame, Priority, Request, SicpError

QUEUE_LIMIT: Final = 500
TRIES: Final = 3
# One command for each display of a full line goes through without a poll in between.
_COMMANDS_IN_A_ROW: Final = len(SET_IDS)


@dataclass(frozen=True, slots=True)
class RequestOptions:
    """A request's priority, number of tries and timeouts."""

    priority: Priority = Priority.COMMAND
    tries: int = TRIES
    wait: float | None = None
    """For each try, in place of the line's reply time-out."""
    linger: float = 0.0
    """How long after the first try a reply may come. The display gets nothing else till then."""
    answer_due: bool = True
    """False where silence is normal, and so says nothing about the connection."""


AS_COMMAND: Final = RequestOptions()


@dataclass(slots=True, eq=False)
class QueuedRequest:
    """A request that waits or is being sent, with the future that gets its reply."""

    build: Callable[[], Request]
    options: RequestOptions
    on_reply: Callable[[Frame], None] | None
    result: asyncio.Future[Frame]
    missed: list[float] = field(default_factory=list)
    """The quiet before each try that got no reply in its time."""
    first_sent_at: float | None = None

    @property
    def is_command(self) -> bool:
        """Whether a user waits for it."""
        return self.options.priority is Priority.COMMAND

    def finish(self, outcome: Frame | Exception) -> None:
        """Wake the caller, unless it has left."""
        if self.result.done():
            return
        if isinstance(outcome, Exception):
            self.result.set_exception(outcome)
        else:
            self.result.set_result(outcome)


class RequestQueue:
    """The waiting requests: commands before polls, each in order of arrival. Neither starves."""

    def __init__(self) -> None:
        self.commands: deque[QueuedRequest] = deque()
        self.polls: deque[QueuedRequest] = deque()
        self._unfinished: dict[QueuedRequest, None] = {}
        self._commands_in_a_row = 0

    def _lane(self, queued: QueuedRequest) -> deque[QueuedRequest]:
        return self.commands if queued.is_command else self.polls

    def waiting(self, priority: Priority) -> int:
        """Count the requests of one class."""
        return sum(queued.options.priority is priority for queued in (*self.commands, *self.polls))

    def add(self, queued: QueuedRequest) -> None:
        """Queue a new request, or raise BusyError. `discard` must follow."""
        if len(self._lane(queued)) >= QUEUE_LIMIT:
            raise BusyError("queue_full", limit=QUEUE_LIMIT)
        self._unfinished[queued] = None
        self.add_again(queued)

    def add_again(self, queued: QueuedRequest) -> None:
        """Queue another try at the back, so that a dead display delays no other."""
        if not queued.result.done():
            self._lane(queued).append(queued)

    def put_back(self, queued: QueuedRequest) -> None:
        """Undo `take`."""
        self._lane(queued).appendleft(queued)

    def discard(self, queued: QueuedRequest) -> None:
        """Forget a request whose caller has left."""
        del self._unfinished[queued]
        if queued in (lane := self._lane(queued)):
            lane.remove(queued)

    def take(self) -> QueuedRequest | None:
        """Remove and return the request whose turn it is."""
        if self.commands and (not self.polls or self._commands_in_a_row < _COMMANDS_IN_A_ROW):
            self._commands_in_a_row += 1
            return self.commands.popleft()
        self._commands_in_a_row = 0
        return self.polls.popleft() if self.polls else None

    def fail_all(self, error: SicpError) -> None:
        """End every request, between its tries too, so that none is sent later."""
        for queued in self._unfinished:
            queued.finish(error.copy())

"""Carries out the agenda's reads as the line has room for them."""

import asyncio
from typing import Final

from ..line import Line, loop_time
from .agenda import Agenda
from .poller import Wanted

# With one, the queue would run empty at each exchange, and that costs a turn of the event loop.
# More would fix their order too early.
_POLLS_AHEAD: Final = 2


class Runner:
    """Sends the agenda's reads. Two wait in the queue, so the line is never idle.

    A task that has finished a read takes the next, which is cheaper than a new task for each.
    Another task starts when the queue has run empty.
    """

    def __init__(self, line: Line, agenda: Agenda[Wanted]) -> None:
        self._line = line
        self._agenda = agenda
        self._tasks: set[asyncio.Task[None]] = set()
        self._turn_offered = False
        line.on_room.add(self._on_room)

    def wake(self) -> None:
        """Start on whatever is due, if there is room."""
        if self._has_room:
            task = asyncio.create_task(self._work(), name="SICP polls")
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def finished(self) -> None:
        """Wait for all reads to end."""
        await asyncio.gather(*self._tasks, return_exceptions=True)

    @property
    def _has_room(self) -> bool:
        # A turn that was offered holds even if a scan has queued its next request since.
        is_due = self._turn_offered or len(self._line.queue.polls) < _POLLS_AHEAD
        return is_due and self._line.is_open

    def _on_room(self) -> None:
        self._turn_offered = True
        # By then, the task whose read has just ended has usually taken the turn.
        asyncio.get_running_loop().call_soon(self.wake)

    async def _work(self) -> None:
        while self._has_room:
            self._turn_offered = False
            if not (wanted := self._agenda.take(loop_time())):
                return
            await wanted[0].carry_out(wanted[1])

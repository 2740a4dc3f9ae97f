"""The displays of one line, kept up to date."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from enum import StrEnum
from functools import partial
from typing import Final

from ..display import Display, Event
from ..line import Line, Listeners, loop_time
from .agenda import Agenda
from .cadence import POLL_SECONDS, Freshness
from .poller import Poller, Wanted

# With one, the queue would run empty at each exchange, and that costs a turn of the event loop.
# More would fix their order too early.
_POLLS_AHEAD: Final = 2


class Health(StrEnum):
    """How the line as a whole is doing."""

    OK = "ok"
    MUTE = "mute"
    """Connected, but nothing answers, and something should."""
    DOWN = "down"


class PolledDisplays:
    """Polls a line's displays each time `poll` is called, and after each reconnect."""

    def __init__(self, line: Line, interval: float = POLL_SECONDS) -> None:
        self.line = line
        self.health = Health.OK
        self.on_health = Listeners()
        self.on_status = Listeners()
        """Called when any display's power or reachability changes, or one is removed."""
        self.on_status.add(self._update_health)
        self._agenda: Agenda[Wanted] = Agenda(interval)
        self._runner = Runner(line, self._agenda)
        self.freshness = Freshness()
        self._displays: dict[Display, None] = {}
        self._pollers: dict[Display, Poller] = {}
        line.on_open.add(self._on_open)
        line.on_change.add(self._on_line_change)

    @property
    def displays(self) -> Collection[Display]:
        """The displays that have been added, paused or not."""
        return self._displays.keys()

    @property
    def all_silent(self) -> bool:
        """Whether no display answered its last power query."""
        return bool(self._displays) and all(
            display.power.silences or display.power.lost for display in self._displays
        )

    def add(self, display: Display) -> None:
        """Start polling a display."""
        self._displays[display] = None
        self._pollers[display] = poller = Poller(display, self._agenda, self.freshness)
        display.attach()
        poller.on_stop.append(display.on_status.add(partial(self.poll_values, display)))
        poller.on_stop.append(display.on_status.add(self.on_status.notify))
        if self.line.is_open:
            self.refresh(display)

    async def remove(self, display: Display) -> None:
        """Stop polling a display."""
        display.detach()
        if display in self._displays:
            del self._displays[display]
            await self._stop_polling(display)
            self.on_status.notify()

    @asynccontextmanager
    async def paused(self, display: Display) -> AsyncIterator[None]:
        """Leave a display's last known state as it is for a while, then read it all again."""
        try:
            await self._stop_polling(display)
            yield
        finally:
            if display in self._displays and display not in self._pollers:
                self.add(display)

    async def _stop_polling(self, display: Display) -> None:
        if poller := self._pollers.pop(display, None):
            await asyncio.gather(*poller.stop(), return_exceptions=True)

    async def close(self) -> None:
        """Stop polling and close the line."""
        self._displays.clear()
        while self._pollers:
            self._pollers.popitem()[1].stop()
        await self.line.close()
        await self._runner.finished()

    def poll(self) -> None:
        """Start every read that is due, and return at once."""
        self._update_health()
        if self.line.error is None:
            for poller in self._pollers.values():
                poller.tick()
            self._runner.wake()

    def poll_values(self, display: Display) -> None:
        """Start one display's due reads, as when a setting has become watched."""
        if poller := self._pollers.get(display):
            poller.plan()
            self._runner.wake()

    def refresh(self, display: Display) -> None:
        """Read everything about one display again."""
        if poller := self._pollers.get(display):
            poller.start_over()
            poller.tick()
            self._runner.wake()

    def lost_alone(self, display: Display) -> bool:
        """Whether a display is silent while others answer, so the fault is not the line's."""
        poller = self._pollers.get(display)
        if not poller or (poll := poller.power_poll).silent_at is None:
            return False
        heard_since = self.line.traffic.heard_at > (poll.silent_before or poll.silent_at)
        return display.power.missing and self.health is Health.OK and heard_since

    def _on_open(self) -> None:
        # A bridge that has never sent a byte holds a dead socket for ever: ask at once.
        for poller in self._pollers.values():
            poller.power_poll.silent_at = None
            poller.tick()
        self._runner.wake()

    def _on_line_change(self) -> None:
        if self.line.error:
            for display in self._displays:
                display.power.take(Event.LINE_DOWN, loop_time())
        self._update_health()
        for display in tuple(self._displays):
            display.publish_status()

    def _update_health(self) -> None:
        if self.line.is_closed:
            return
        if self.line.error:
            health = Health.DOWN
        elif self.all_silent and any(display.power.missing for display in self._displays):
            health = Health.MUTE
        else:
            health = Health.OK
        if health is self.health:
            return
        self.health = health
        if health is Health.OK:
            for display in self._pollers:
                self.refresh(display)
        self.on_health.notify()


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

"""Which reads one display is due for, and which of them to rest."""

import asyncio
import math
from collections import Counter
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any, Final

from ..display import NOT_READY, Display, detect_family
from ..line import TRIES, RequestOptions, loop_time
from ..protocol import AUTO, Command, NoAnswerError, Priority, SicpError
from ..protocol import commands as c

PROBE_SECONDS: Final = 30.0
REST_SECONDS: Final = 600.0
_MISSES_UNTIL_RESTED: Final = 3

# In poll intervals. A class that is still at work when it is due simply stretches.
_PERIODS: Final = {Priority.STATE: 2, Priority.ENVIRONMENT: 6, Priority.SETTINGS: 12}


class Poller:
    """Keeps at most one read of each class in the line's queue for its display."""

    def __init__(self, display: Display, interval: float) -> None:
        self.display = display
        self.silent_at: float | None = None
        """When the last power poll ended unanswered, if it did."""
        self._interval = interval
        self._tasks: dict[Priority, asyncio.Task[None]] = {}
        self._failed_at: dict[str, float] = {}
        self._detected_at = -math.inf
        self._misses: Counter[Command[Any]] = Counter()
        self._unconfirmed: set[Command[Any]] = set()
        self._was_awake = False
        self._unlisten = display.on_status.add(self._on_status)

    def poll(self) -> None:
        """Start the reads that are due, and return at once."""
        if self._power_is_due():
            self._start(Priority.POWER, self._poll_power)
        self.poll_values()

    def poll_values(self) -> None:
        """Start the due reads other than power."""
        if not self._awake:
            return
        for priority in _PERIODS:
            if priority not in self._tasks and (
                self._most_overdue(priority) or self._detection_is_due(priority)
            ):
                self._start(priority, partial(self._poll_class, priority))

    def start_over(self) -> None:
        """Make every read due, as after an outage."""
        self.silent_at = None
        self.display.may_have_changed(c.ROWS.values())
        self._detected_at = -math.inf
        self._failed_at.clear()

    def stop(self) -> list[asyncio.Task[None]]:
        """Cancel all reads for good, and return their tasks to wait for."""
        self._unlisten()
        tasks = list(self._tasks.values())
        for task in tasks:
            task.cancel()
        return tasks

    def _start(self, priority: Priority, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        if priority not in self._tasks:
            self._tasks[priority] = task = asyncio.create_task(work(), name="SICP poll")
            task.add_done_callback(lambda _: self._tasks.pop(priority))

    @property
    def _awake(self) -> bool:
        power = self.display.power
        return (
            (power.state is not None or power.assumed)
            and power.state != c.OFF
            and not (power.silences or power.lost)
            and (power.assumed or not power.awaited(loop_time()))
        )

    def _on_status(self) -> None:
        power = self.display.power
        awake = power.state != c.OFF and not power.lost
        if awake and not self._was_awake:
            self.start_over()
        self._was_awake = awake
        if awake:
            self.poll_values()
            return
        self._unconfirmed.clear()
        for priority in self._tasks.keys() - {Priority.POWER}:
            self._tasks[priority].cancel()

    def _elapsed(self, since: float, period: float) -> bool:
        # Polls start on ticks, so the nearest tick counts.
        return loop_time() - since >= period - self._interval / 2

    def _power_is_due(self) -> bool:
        display = self.display
        if self.silent_at is None or not (display.power.lost or display.power.assumed):
            return True
        heard_late = display.line.traffic.displays[display.address].heard_at > self.silent_at
        return heard_late or self._elapsed(self.silent_at, PROBE_SECONDS)

    async def _poll_power(self) -> None:
        power = self.display.power
        doubtful = power.lost or power.silences > 0
        # Only a display that is about to be given up gets all its tries.
        excused = power.lost or power.assumed or power.state == c.OFF or power.changing(loop_time())
        try:
            await self.display.read_power(
                Priority.POWER, brief=doubtful, tries=1 if doubtful and excused else TRIES
            )
        except NoAnswerError:
            self.silent_at = loop_time()
            self._unconfirmed.clear()
            return
        except SicpError:
            pass
        self.silent_at = None
        self._count_misses()
        self.poll_values()

    def _count_misses(self) -> None:
        """Count failed reads, now that the display is known to have been on for them."""
        failed, self._unconfirmed = self._unconfirmed, set()
        if not failed or not self.display.power.settled(loop_time()):
            return
        self._misses.update(failed)
        for row in failed:
            if self._misses[row] >= _MISSES_UNTIL_RESTED:
                for part in self.display.family.sharing(row):
                    self.display.rested.add(part.key)
                    self.display.readings.store(part, None)
        self.display.parts.publish_status()

    def _most_overdue(self, priority: Priority) -> Command[Any] | None:
        display = self.display
        due: list[tuple[float, int, Command[Any]]] = []
        for key, row in display.family.commands.items():
            if row.poll is not priority or not row.reads:
                continue
            if not display.is_watched(row) and display.has(row):
                continue
            if (last := self._failed_at.get(key)) is not None:
                period = REST_SECONDS if key in display.rested else 2 * self._interval
            else:
                last = display.seen_at.get(key, -math.inf)
                period = 0 if key in display.readings.stale else _PERIODS[priority] * self._interval
            if self._elapsed(last, period):
                due.append((last, len(due), row))
        return min(due)[2] if due else None

    async def _poll_class(self, priority: Priority) -> None:
        with suppress(SicpError):
            if self._detection_is_due(priority):
                await self._detect(priority)
            while self._awake and (row := self._most_overdue(priority)):
                await self._poll(row)

    async def _poll(self, row: Command[Any]) -> None:
        display = self.display
        keys = [part.key for part in display.family.sharing(row)]
        # A read that will probably be ignored must not hold up the line.
        doubtful = row.key in self._failed_at or not display.has(row)
        wait = display.line.brief_wait(display.address) if doubtful else None
        tries = 1 if row.key in display.rested else TRIES
        try:
            await display.reader.read(row, RequestOptions(row.poll, tries, wait))
        except NOT_READY as error:
            self._failed_at.update(dict.fromkeys(keys, loop_time()))
            if display.power.settled(loop_time()):
                self._unconfirmed.add(row)
            if isinstance(error, NoAnswerError):
                # Find out whether the display is gone before waiting on it again.
                self._start(Priority.POWER, self._poll_power)
                await asyncio.wait([self._tasks[Priority.POWER]])
        else:
            del self._misses[row]
            for key in keys:
                self._failed_at.pop(key, None)

    def _detection_is_due(self, priority: Priority) -> bool:
        if priority is not Priority.STATE or self.display.family is not AUTO:
            return False
        # Saving power may go on for days, and asking again will tell nothing new.
        saving = self.display.power.state == c.POWER_SAVING
        return self._elapsed(self._detected_at, REST_SECONDS if saving else 2 * self._interval)

    async def _detect(self, priority: Priority) -> None:
        display = self.display
        power, settled = display.power.state, display.power.settled(loop_time())
        family = await detect_family(
            display.line, display.set_id, fully_on=settled, priority=priority
        )
        self._detected_at = loop_time()
        # A display that was switched off meanwhile refuses like one that lacks a command.
        if not display.power.assumed and await display.read_power(priority) != power:
            return
        if display.family is AUTO and family is not AUTO:
            display.family = family

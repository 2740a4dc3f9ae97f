"""Polls one display: schedules its reads, runs them, and backs off from those that keep failing."""

import asyncio
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Final, cast

from ..display import NOT_READY, Display, power_by_signal
from ..line import TRIES, RequestOptions, loop_time
from ..protocol import Command, NoAnswerError, Priority, SicpError
from ..protocol import commands as c
from .agenda import Agenda
from .cadence import AGAIN, FIRST, POWER_CLASS, Facts, Freshness, cadence_of, usual_cadence
from .examination import Examination
from .power_poll import PowerPoll

_MISSES_UNTIL_FAILING: Final = 3
# The order of first reads. Commands wait until a display is known to have started, and after
# that a dark screen is what an owner most wants to know of.
_EXAMINATION_RANK: Final = -2
_RANKS: Final = {key: rank for rank, key in enumerate(c.ROWS)} | {c.SIGNAL.key: -1}
# Only an unanswered power query says something about the connection.
_MAY_GO_UNANSWERED: Final = {
    priority: RequestOptions(priority, answer_due=False) for priority in Priority
}

Wanted = tuple["Poller", Command[Any] | None]
"""A display's read of one row or, for None, the reads that show what state it is in."""


class Poller:
    """Puts one display's due reads on the agenda, and runs each when its turn comes."""

    def __init__(self, display: Display, agenda: Agenda[Wanted], freshness: Freshness) -> None:
        self.display = display
        self.power_poll = PowerPoll(display)
        self.on_stop: list[Callable[[], None]] = []
        self._agenda = agenda
        self._freshness = freshness
        self._polled_at: dict[str, float] = {}
        self._under_way: dict[Command[Any] | None, asyncio.Task[None]] = {}
        self._planned: set[Command[Any]] = set()
        self._planned_for: object = None
        self._failed_at: dict[str, float] = {}
        self._examination = Examination(display)
        self._misses: Counter[Command[Any]] = Counter()
        self._unconfirmed: set[Command[Any]] = set()
        self._state: str | None = None

    def tick(self) -> None:
        """Ask for this interval's reads."""
        power = self.display.power
        if c.POWER not in self._under_way:
            may_never_answer = power.missing or power.assumed
            if self.power_poll.silent_at is not None and may_never_answer:
                self._agenda.plan((self, c.POWER), AGAIN, self.power_poll.silent_at)
            else:
                # It keeps its place in a round that has not reached it yet.
                self._agenda.plan((self, c.POWER), None, 0)
                self._agenda.add_to_round((self, c.POWER))
        self.plan()
        if power.is_steadily_on:  # Its polls tell nobody, but its habits may have changed.
            self.display.publish_status()

    def start_over(self) -> None:
        """Make every read due, as after an outage."""
        self.power_poll.silent_at = None
        self._cancel(c.POWER)
        self.display.readings.may_have_changed(c.ROWS.values())
        self._examination.done_at = None
        self._failed_at.clear()

    def stop(self) -> list[asyncio.Task[None]]:
        """Cancel all reads for good, and return their tasks to wait for."""
        for row in (None, c.POWER, *self._planned):
            self._agenda.drop((self, row))
        self._planned.clear()
        while self.on_stop:
            self.on_stop.pop()()
        return [task for task in self._under_way.values() if task.cancel()]

    def plan(self) -> None:
        """Bring the agenda up to date with what the display is doing."""
        display, now = self.display, loop_time()
        display.power.advance(now)
        self._notice_change()
        answering = not display.power.silences
        # A read that ends plans its own repeat. All else needs planning only if these change.
        situation = (
            display.power.phase,
            display.power.state,
            display.power.settled(now),
            answering,
            display.family,
            display.readings.revision,
            display.habits.naps,
            display.habits.signal_tells_power,
            display.habits.reports_power,
        )
        if situation == self._planned_for:
            return
        self._planned_for = situation
        wanted: list[Command[Any]] = []
        if answering and display.power.readable(now):
            wanted = [
                parts[0]
                for parts in display.family.polled_frames
                if any(display.readings.is_watched(part) or not display.has(part) for part in parts)
            ]
        else:
            self._unconfirmed.clear()
        for row in self._planned.difference(wanted):
            self._agenda.drop((self, row))
            self._cancel(row)
        self._planned = set(wanted)
        for row in wanted:
            self._plan_if_idle(row)
        if None not in self._under_way:
            cadence = self._examination.cadence()
            rank = _EXAMINATION_RANK if cadence is FIRST else 0
            self._agenda.plan((self, None), cadence, self._examination.done_at or now, rank)

    async def carry_out(self, row: Command[Any] | None) -> None:
        """Do a read that the agenda gave. If it stops being wanted, the task is cancelled."""
        self._under_way[row] = task = cast(asyncio.Task[None], asyncio.current_task())
        try:
            if row is None:
                await self._examination.run()
            elif row is c.POWER:
                await self._poll_power()
            else:
                await self._poll_value(row)
        except SicpError:  # The line's own trouble. The next interval plans the read again.
            self._planned -= {row}
            self._planned_for = None
        finally:
            if self._under_way.get(row) is task:
                del self._under_way[row]
        if row is None:
            self._planned_for = None
        elif row is not c.POWER:
            self._plan_if_idle(row)

    def _plan_if_idle(self, row: Command[Any]) -> None:
        if row in self._planned and row not in self._under_way:
            self._plan_row(row, loop_time())

    def _cancel(self, row: Command[Any] | None) -> None:
        if (task := self._under_way.get(row)) and task is not asyncio.current_task():
            del self._under_way[row]
            task.cancel()

    def _notice_change(self) -> None:
        power = self.display.power
        state = None if power.lost else power.state
        if state == self._state:
            return
        before, self._state = self._state, state
        self._polled_at.clear()
        if state in (c.ON, c.POWER_SAVING):
            # Settings do not change in standby, but a lost display may be another one now.
            quick = [row for row in c.ROWS.values() if row.poll is not Priority.SETTINGS]
            self.display.readings.may_have_changed((*quick, c.CLOCK) if before else c.ROWS.values())
            self._examination.done_at = None
            self._failed_at.clear()

    def _plan_row(self, row: Command[Any], now: float) -> None:
        display = self.display
        readings, key = display.readings, row.key
        unlocked_at = readings.new_since.get(row.needs, -math.inf) if row.needs else -math.inf
        if unlocked_at > self._failed_at.get(key, math.inf):
            del self._failed_at[key]
            readings.stale.add(key)
        headroom = readings.headroom
        cadence = cadence_of(
            Facts(
                row,
                unread=key in readings.stale or key not in readings.seen_at,
                failed=key in self._failed_at,
                keeps_failing=key in display.abilities.failing,
                napping=bool(display.habits.naps) and display.power.state == c.POWER_SAVING,
                changed_ago=now - readings.changed_at.get(key, -math.inf),
                headroom=math.inf if headroom is None else headroom,
                signal_stands_in=self.power_poll.signal_stands_in,
            )
        )
        if cadence is FIRST:
            self._agenda.plan((self, row), cadence, now, _RANKS[key])
        else:
            self._agenda.plan(
                (self, row), cadence, self._failed_at.get(key, readings.seen_at.get(key, now))
            )

    async def _poll_power(self) -> None:
        power = self.display.power
        silences = power.silences
        if await self.power_poll.run():
            self._note_gap(c.SIGNAL)
            self._plan_if_idle(c.SIGNAL)
        if silences or power.silences:
            self.plan()
        if not power.silences:
            self._note_gap(c.POWER)
        if self._unconfirmed:
            self._count_misses()

    def _count_misses(self) -> None:
        """Count failed reads, now that the display is known to have been on for them."""
        display = self.display
        failed, self._unconfirmed = self._unconfirmed, set()
        if not display.power.settled(loop_time()):
            return
        self._misses.update(failed)
        for row in failed:
            if self._misses[row] >= _MISSES_UNTIL_FAILING:
                for part in display.family.sharing(row):
                    display.abilities.failing.add(part.key)
                    if not part.read_in_doubt:
                        display.readings.store(part, None)
                self._planned_for = None
        display.publish_status()

    async def _poll_value(self, row: Command[Any]) -> None:
        display = self.display
        options = _MAY_GO_UNANSWERED[row.poll]
        may_lack_it = row.key in self._failed_at or not display.has(row)
        if may_lack_it:
            tries = 1 if row.key in display.abilities.failing else TRIES
            options = replace(display.channel.briefly(row.poll, tries), answer_due=False)
        try:
            await display.reader.read(row, options, first_will_do=True)
        except NOT_READY as error:
            self._failed_at[row.key] = loop_time()
            if display.power.settled(loop_time()):
                self._unconfirmed.add(row)
            self._note_nap(row, answered=False)
            if isinstance(error, NoAnswerError) and c.POWER not in self._under_way:
                # Find out whether the display is gone before waiting on it again.
                self._agenda.add_to_round((self, c.POWER))
        else:
            self._misses.pop(row, None)
            self._failed_at.pop(row.key, None)
            self._note_gap(row)
            self._note_nap(row, answered=True)
            if row is c.SIGNAL and (signal := display.value(row)):
                self.power_poll.compare(power_by_signal(signal))

    def _note_gap(self, row: Command[Any]) -> None:
        """Count the time since a value was last read, for the diagnostics."""
        if before := self._polled_at.get(row.key):
            name = POWER_CLASS if row is c.POWER else usual_cadence(row).name
            self._freshness.note(name, before, loop_time())
        self._polled_at[row.key] = loop_time()

    def _note_nap(self, row: Command[Any], *, answered: bool) -> None:
        display = self.display
        shows_whether_it_naps = row.key == c.SOURCE.key and display.power.state == c.POWER_SAVING
        if shows_whether_it_naps:
            is_there = answered or not display.power.silences
            if is_there:
                display.habits.observe("naps", not answered)
            for sensor in () if answered else (c.TEMPERATURE, c.ILLUMINANCE):
                display.readings.store(sensor, None)

"""One display as callers see it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from typing import Any, Final, cast

from ..line import TRIES, Line, Listeners, RequestOptions, loop_time
from ..protocol import (
    AUTO,
    BadValueError,
    Command,
    Family,
    Frame,
    Kind,
    NoAnswerError,
    Priority,
    Request,
    SicpError,
    SourceCode,
    T,
    plain,
)
from ..protocol import commands as c
from ._cabling import Member
from ._channel import Channel
from ._driver import Driver
from ._goals import READ, READY, Receipt, clock_values
from ._pending import Pending
from ._planner import Client, Planner
from ._writer import FrameWriter
from .abilities import Abilities
from .habits import Habits
from .power import PowerTracker
from .reader import Reader
from .readings import IN_STANDBY, Readings, Values

# Settings, which are shown at once after a restart. A sensor's old reading would mislead.
_KEPT: Final = frozenset(
    key for key, row in c.ROWS.items() if row.portable and row.write and row.reads
)
_WHEN_SENT: Final = "now"

Receipts = dict[Command[Any], Receipt]


class Display:
    """One display on a line, addressed by its set ID.

    `get` reads a setting from the display, and `value` returns the cached one. `set` changes one
    setting and raises in standby. `want` changes several, and keeps them for later in standby.
    Timeouts, retries and waiting for the display to start are handled here.
    """

    def __init__(self, line: Line, set_id: int, family: Family = AUTO) -> None:
        self.line = line
        self.abilities = Abilities(family)
        self.habits = Habits()
        self.power = PowerTracker(line.timing.warm_up, self.habits)
        self.readings = Readings()
        self.channel = Channel(line, c.SET_ID.parse(set_id), self.power)
        self.on_status = Listeners()
        """Called when power, reachability or the set of settings changes."""
        self.volume_lock = asyncio.Lock()
        """Held by whoever changes the volume relative to what it is."""
        self.keys_lock = asyncio.Lock()
        """Held for a sequence of keys, so that no other is mixed into it."""
        self._planner = line.shared(Planner)
        self._member = member = Member(self.channel, self.power, self.habits, self.abilities)
        cabling, publish = self._planner.cabling, self.publish_status
        self.reader = Reader(member, cabling, self.readings, publish)
        self._writer = FrameWriter(member, self.readings, self.reader, publish)
        self._pending = Pending(member, self.readings)
        driver = Driver(member, cabling, self.reader, self._writer, publish)
        self._client = Client(driver, self._pending.note_end, self._own_value)
        self._published: object = None
        self._saved_habits: Habits | None = None
        self.attach()
        self.family = family

    # What the display is

    @property
    def set_id(self) -> int:
        """The number that it is addressed by."""
        return self.channel.set_id

    @set_id.setter
    def set_id(self, set_id: int) -> None:
        self.channel.set_id = set_id

    @property
    def address(self) -> str:
        """The set ID as a frame spells it."""
        return self.channel.address

    @property
    def family(self) -> Family:
        """The display's family, which may be set when it becomes known."""
        return self.abilities.family

    @family.setter
    def family(self, family: Family) -> None:
        self.abilities.family = family
        self.power.must_report = family.reports_power
        self.abilities.failing.clear()
        self.publish_status()

    def has(self, command: Command[Any]) -> bool:
        """Whether this display is known to have the setting."""
        return self.abilities.has(command)

    def can_read(self, command: Command[Any]) -> bool:
        """Whether it has the setting and reports it."""
        return self.abilities.can_read(command)

    def can_write(self, command: Command[Any]) -> bool:
        """Whether it has the setting and lets it be changed."""
        return self.abilities.can_write(command)

    def row(self, command: Command[T]) -> Command[T]:
        """Return this family's form of a row, or raise BadValueError."""
        return self.abilities.row(command)

    @property
    def sources(self) -> tuple[str, ...]:
        """The family's sources and those that the user added."""
        return self.abilities.sources

    # What is known of it

    @property
    def available(self) -> bool:
        """Whether commands can be expected to arrive."""
        return self.line.error is None and not self.power.lost

    def value(self, command: Command[T]) -> T | None:
        """Return the last known value, or the pending one, without asking the display."""
        if command.key == c.POWER.key:
            return cast(T, self.power.shown)
        if command.key in IN_STANDBY and self.power.state == c.OFF:
            return cast(T, IN_STANDBY[command.key])
        if command.key in IN_STANDBY and self._has_gone_silent:
            return None
        pending = self.readings.pending.get(command.key)
        known = pending is None or callable(pending)
        return cast(T | None, self.readings.values.get(command.key) if known else pending)

    @property
    def overheating(self) -> bool | None:
        """Whether it is close to shutting itself down."""
        return None if self._has_gone_silent else self.readings.overheating

    @property
    def _has_gone_silent(self) -> bool:
        return self.power.state is None and bool(self.power.silences)

    @property
    def power_wanted(self) -> str | None:
        """The power state that was last asked for."""
        return self._member.goals.power_wanted

    @property
    def is_busy(self) -> bool:
        """Whether a call for this display is under way."""
        return bool(self._member.goals)

    def is_pending(self, command: Command[Any]) -> bool:
        """Whether a value for this setting waits for the display to come on."""
        return command.key in self.readings.pending

    def watch(
        self, commands: Iterable[Command[Any]], callback: Callable[[], None]
    ) -> Callable[[], None]:
        """Have these settings polled and their changes reported, until undone."""
        commands = tuple(commands)
        self.readings.watch(commands, callback)
        self.on_status.add(callback)
        return partial(self.unwatch, commands, callback)

    def unwatch(self, commands: Iterable[Command[Any]], callback: Callable[[], None]) -> None:
        """Undo `watch`."""
        self.readings.unwatch(commands, callback)
        self.on_status.remove(callback)

    # Asking and changing

    async def get(self, command: Command[T]) -> T:
        """Read a setting now, or as soon as the display has started."""
        row = self._addressable(command)
        if not row.reads:
            raise self.abilities.lacks("not_readable", command)
        if row is c.POWER:
            return cast(T, await self.read_power())
        _raise_any(await self._planner.want(self._client, {row: READ}, keep=False))
        return cast(T, self.readings.values[row.key])

    def check(self, values: Mapping[Command[Any], object]) -> Values:
        """Return values as this display takes them, or raise BadValueError. It sends nothing."""
        return self._parsed(values)

    async def want(
        self, values: Mapping[Command[Any], object], *, keep: bool = True, as_group: bool = False
    ) -> Receipts:
        """Bring the display to these values, power included, in an order that works.

        Return what was sent for each, and what the display took. In standby, values become
        pending. Without `keep`, that is an error instead. A call `as_group` yields to one for this
        display that comes with it.
        """
        return _raise_any(await self.attempt(values, keep=keep, as_group=as_group))

    async def attempt(
        self,
        values: Mapping[Command[Any], object],
        *,
        keep: bool = False,
        as_group: bool = False,
        background: bool = False,
    ) -> Receipts:
        """Do as `want`, but return each setting's failure in its receipt.

        A `background` call is one that no person waits for, and whose caller asks again. Among
        those of a line, sources go first, and a silent display gets only one frame.
        """
        return await self._planner.want(
            self._client, self._parsed(values), keep=keep, as_group=as_group, background=background
        )

    def withdraw(self, command: Command[Any]) -> None:
        """End a background call for a setting, unless a frame has been sent for it already."""
        self._planner.withdraw(self._member, command)

    async def send(self, request: Request) -> Frame:
        """Send any frame, and return the reply. After a write, every setting is read again."""
        reply = await self.line.send(request)
        if request.frame.kind is Kind.WRITE:
            self.readings.may_have_changed(self.family.commands.values())
        return reply

    async def set(self, command: Command[T], value: T) -> None:
        """Change a setting, or raise if the display is in standby. It is then in `value()`."""
        await self.want({command: value}, keep=False)

    async def set_many(self, values: Mapping[Command[Any], object], *, keep: bool = False) -> None:
        """Check all values, then write them in the order given, up to the first that fails."""
        checked = self.check(values)
        frames: defaultdict[tuple[str, int], Values] = defaultdict(dict)
        for row, value in checked.items():
            frames[row.slot][row] = value
        try:
            async with asyncio.timeout_at(self._planner.deadline(self._member, checked)):
                for changes in frames.values():
                    await self.want(changes, keep=keep)
        except TimeoutError:
            raise NoAnswerError("timed_out") from None

    async def await_ready(self) -> None:
        """Wait until a display that is coming on has started, or its time is up."""
        _raise_any(await self._planner.want(self._client, {c.POWER: READY}, keep=False))

    async def read_power(
        self, priority: Priority = Priority.COMMAND, *, brief: bool = False, tries: int = TRIES
    ) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        options = (
            self.channel.briefly(priority, tries) if brief else RequestOptions(priority, tries)
        )
        return await self.reader.read_power(options)

    def on_dropped(self, callback: Callable[[SicpError], None]) -> None:
        """Have a pending value reported that the display did not take once it was on."""
        self._pending.report = callback

    def attach(self) -> None:
        """Count the display as part of its line again, after `detach`."""
        self._planner.cabling.members.add(self._member)

    def detach(self) -> None:
        """End the calls that wait for the display, and write nothing more to it."""
        self._planner.leave(self._member)

    # Across restarts

    def memory(self) -> dict[str, Any]:
        """Return what the display cannot tell after a restart, or not at once."""
        readings = self.readings
        return {
            "power": self.power.remembered,
            "audible_volume": readings.audible_volume,
            "muted": readings.muted,
            "postponed": {  # The stored name of the pending values.
                key: _WHEN_SENT if callable(value) else plain(value)
                for key, value in readings.pending.items()
            },
            "values": {
                key: plain(value)
                for key, value in readings.values.items()
                if value is not None and key in _KEPT
            },
            "habits": asdict(self.habits),
            "answered": sorted(self.abilities.answered),
            "assumed": {
                key: plain(value)
                for key, row in self.family.commands.items()
                if not row.reads and (value := readings.values.get(key)) is not None
            },
        }

    def recall(self, memory: Mapping[str, Any], now: Callable[[], datetime] = datetime.now) -> None:
        """Take back what `memory` returned. `now` gives the local time, for a pending clock."""
        readings, record = self.readings, self.channel.record
        self.power.remembered = memory.get("power")
        self.habits.recall(memory.get("habits", {}))
        record.pause.seconds = self.habits.pause
        record.slow_acks.update(self.habits.slow_acks)
        readings.audible_volume = memory.get("audible_volume", readings.audible_volume)
        readings.muted = memory.get("muted", False)
        self.abilities.answered.update(memory.get("answered", ()))
        for name, values in (
            ("values", readings.values),
            ("assumed", readings.values),
            ("postponed", readings.pending),
        ):
            for key, value in memory.get(name, {}).items():
                with suppress(BadValueError, KeyError):
                    row = self.family.commands[key]
                    # A source was stored as its name or its code, never as another word for it.
                    given = SourceCode(value) if key == c.SOURCE.key else value
                    values[key] = (
                        clock_values(now)[row] if value == _WHEN_SENT else row.parse(given)
                    )

    def start_afresh(self) -> None:
        """Forget what was learned of the display, as another one has taken its place."""
        record = self.channel.record
        self.habits.recall(asdict(Habits()))
        record.pause.seconds = None
        record.slow_acks.clear()
        self.abilities.failing.clear()
        self.abilities.working_reads.clear()
        self.publish_status()

    def publish_status(self) -> None:
        """Tell the listeners if power, reachability or the settings on offer have changed."""
        power, abilities, habits, record = (
            self.power,
            self.abilities,
            self.habits,
            self.channel.record,
        )
        habits.pause = record.pause.seconds
        if habits.slow_acks != record.slow_acks:
            habits.slow_acks = dict(record.slow_acks)
        if habits != self._saved_habits:
            self._saved_habits = replace(habits)
            self.readings.on_memory.notify()
        offer = (abilities.family, len(abilities.answered), frozenset(abilities.failing))
        status = (
            power.phase,
            power.state,
            power.asleep,
            power.assumed,
            self.line.error is None,
            offer,
        )
        if status != self._published:
            self._published = status
            if power.state == c.OFF:
                self.readings.forget(IN_STANDBY)
            self.on_status.notify()
            self.readings.on_memory.notify()
        if self.readings.pending and self._can_be_written_to:
            for goal in self._pending.due(loop_time()):
                self._planner.add(self._client, goal)

    @property
    def _can_be_written_to(self) -> bool:
        return self.line.is_open and self._member in self._planner.cabling.members

    def _own_value(self, row: Command[Any]) -> Any:
        """Return what the display itself last had, whatever is pending."""
        return self.power.shown if row is c.POWER else self.readings.values.get(row.key)

    def _addressable(self, command: Command[T]) -> Command[T]:
        if command.key == c.SET_ID.key:
            raise BadValueError("use_set_id")
        return self.row(command)

    def _parsed(self, values: Mapping[Command[Any], object]) -> Values:
        checked: Values = {}
        for command, given in values.items():
            if not (row := self._addressable(command)).write:
                raise self.abilities.lacks("not_writable", command)
            checked[row] = given if callable(given) else row.parse_for_writing(given)
        return checked


def _raise_any(receipts: Receipts) -> Receipts:
    for receipt in receipts.values():
        if receipt.error:
            raise receipt.error
    return receipts

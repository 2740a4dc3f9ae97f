"""One display as callers see it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any, Final, cast

from ..line import TRIES, Line, RequestOptions
from ..protocol import AUTO, BadValueError, Command, Family, Priority, SourceCode, T, plain
from ..protocol import commands as c
from .abilities import Abilities
from .habits import Habits
from .merging import Values
from .parts import Forward, Parts
from .power import PowerTracker
from .reader import Reader
from .readings import IN_STANDBY
from .switcher import Switcher
from .wiring import Wiring
from .writer import Writer

# Settings, which are shown at once after a restart. A sensor's old reading would mislead.
_KEPT: Final = frozenset(
    key for key, row in c.ROWS.items() if row.portable and row.write and row.reads
)


class Display:
    """A display on a line: typed get and set. Its parts own the state."""

    def __init__(self, line: Line, set_id: int, family: Family = AUTO) -> None:
        self.line = line
        self.habits = Habits()
        self.power = PowerTracker(line.timing.warm_up, self.habits)
        self.abilities = has = Abilities(family)
        self.parts = parts = Parts(line, c.SET_ID.parse(set_id), has, self.habits, self.power)
        self.readings = known = parts.readings
        self.wiring = Wiring.of(line)
        self.wiring.members.add(parts)
        self.reader = Reader(parts, self.wiring)
        self.switcher = Switcher(parts, self.reader, self.wiring)
        self.writer = Writer(parts, self.reader, self.switcher)
        self.volume_lock = asyncio.Lock()
        """Held by whoever changes the volume relative to what it is."""
        self.keys_lock = asyncio.Lock()
        """Held for a sequence of keys, so that no other is mixed into it."""
        self.has, self.can_read, self.can_write = has.has, has.can_read, has.can_write
        self.row, self.lacks, self.working_reads = has.row, has.lacks, has.working_reads
        self.rested, self.answered, self.seen_at = has.rested, has.answered, known.seen_at
        self.is_watched, self.may_have_changed = known.is_watched, known.may_have_changed
        self.publish_status = parts.publish_status
        self.on_status, self.on_memory = parts.on_status, known.on_memory
        self.await_power, self.store, self.stale = self.reader.await_power, known.store, known.stale
        self.family = family

    set_id = Forward[int]("parts")
    address = Forward[str]("parts")
    sources = Forward[tuple[str, ...]]("abilities")
    added_sources = Forward[tuple[str, ...]]("abilities")
    audible_volume = Forward[int]("readings")
    overheating = Forward[bool | None]("readings")

    @property
    def family(self) -> Family:
        """The display's family, which may be set when it becomes known."""
        return self.abilities.family

    @family.setter
    def family(self, family: Family) -> None:
        self.abilities.family = family
        self.power.must_report = family.reports_power
        self.rested.clear()
        self.parts.publish_status()

    @property
    def available(self) -> bool:
        """Whether commands can be expected to arrive."""
        return self.line.error is None and not self.power.lost

    def value(self, command: Command[T]) -> T | None:
        """Return the last known value, without asking the display."""
        if command.key == c.POWER.key:
            return cast(T, self.power.shown)
        if self.power.state == c.OFF and command.key in IN_STANDBY:
            return cast(T, IN_STANDBY[command.key])
        return cast(
            T | None,
            self.readings.postponed.get(command.key, self.readings.values.get(command.key)),
        )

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

    async def read_power(
        self, priority: Priority = Priority.COMMAND, *, brief: bool = False, tries: int = TRIES
    ) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        options = self.parts.briefly(priority, tries) if brief else RequestOptions(priority, tries)
        return await self.reader.read_power(options)

    async def read(
        self,
        row: Command[Any],
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
    ) -> bytes:
        """Read a row's frame without waiting for warm-up, and keep every value in it."""
        return await self.reader.read(row, RequestOptions(priority, tries, wait))

    async def send_power(
        self,
        target: str,
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
    ) -> None:
        """Write the power state without waiting for warm-up."""
        await self.switcher.send(target, RequestOptions(priority, tries, wait))

    async def get(self, command: Command[T]) -> T:
        """Read a setting now."""
        row = self._addressable(command)
        if not row.reads:
            raise self.lacks("not_readable", command)
        if row is c.POWER:
            return cast(T, await self.read_power())
        await self.writer.await_turn_on()
        return row.decode(await self.writer.when_ready(partial(self.reader.read, row)))

    async def set(self, command: Command[T], value: T) -> None:
        """Change a setting. The acknowledged value is then in `value()`."""
        await self.set_many({command: value})

    async def set_many(self, values: Mapping[Command[Any], object]) -> None:
        """Check all values, then write them in order, one write a frame."""
        frames: defaultdict[tuple[str, int], Values] = defaultdict(dict)
        for command, given in values.items():
            row = self._writable(command)
            frames[row.slot][row] = row.parse_for_writing(given)
        for changes in frames.values():
            await self.writer.write(changes)

    async def set_when_sent(self, command: Command[T], produce: Callable[[], T]) -> None:
        """Write a value that is worked out as its frame goes onto the wire."""
        row = self._writable(command)
        send = partial(self.writer.send, row, lambda: row.value.encode(row.parse(produce())))
        await self.writer.await_turn_on()
        await self.writer.when_ready(send)

    def memory(self) -> dict[str, Any]:
        """Return what the display cannot tell after a restart, or not at once."""
        return {
            "power": self.power.remembered,
            "audible_volume": self.audible_volume,
            "muted": self.readings.muted,
            "postponed": {key: plain(value) for key, value in self.readings.postponed.items()},
            "values": {
                key: plain(value)
                for key, value in self.readings.values.items()
                if value is not None and key in _KEPT
            },
            "habits": asdict(self.habits),
            "answered": sorted(self.answered),
            "assumed": {
                key: plain(value)
                for key, row in self.family.commands.items()
                if not row.reads and (value := self.value(row)) is not None
            },
        }

    def recall(self, memory: Mapping[str, Any]) -> None:
        """Take back what `memory` returned. Nothing is written, and polls confirm the values."""
        readings = self.readings
        self.power.recall(memory.get("power"))
        self.parts.recall_habits(memory.get("habits", {}))
        self.audible_volume = memory.get("audible_volume", self.audible_volume)
        self.answered.update(memory.get("answered", ()))
        readings.muted = memory.get("muted", False)
        for name, values in (
            ("values", readings.values),
            ("assumed", readings.values),
            ("postponed", readings.postponed),
        ):
            for key, value in memory.get(name, {}).items():
                with suppress(BadValueError, KeyError):
                    # A source was stored as its name or its code, never as another word for it.
                    values[key] = self.family.commands[key].parse(
                        SourceCode(value) if key == c.SOURCE.key else value
                    )

    def _addressable(self, command: Command[T]) -> Command[T]:
        if command.key == c.SET_ID.key:
            raise BadValueError("use_set_id")
        return self.row(command)

    def _writable(self, command: Command[T]) -> Command[T]:
        if not (row := self._addressable(command)).write:
            raise self.lacks("not_writable", command)
        return row

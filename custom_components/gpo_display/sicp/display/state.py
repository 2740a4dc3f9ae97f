"""What is known about one display, and who is told when it changes. No I/O."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Final, cast

from ..line import Listeners
from ..protocol import AUTO, BadValueError, Command, Family, T, plain
from ..protocol import commands as c
from .power import PowerTracker

OVERHEATING_MARGIN: Final = 5
_UNMUTE_VOLUME: Final = 20

# Readings go stale in standby, when only power is asked for. Settings do not.
_IN_STANDBY: Final[dict[str, object]] = {
    c.SIGNAL.key: c.SIGNAL_POWER_OFF,
    c.TEMPERATURE.key: None,
    c.ILLUMINANCE.key: None,
}


def loop_time() -> float:
    """Return the event loop's clock, on which all waits are measured."""
    return asyncio.get_running_loop().time()


class DisplayState:
    """The last known value of each setting of a display."""

    def __init__(self, family: Family, warm_up: float) -> None:
        self.power = PowerTracker(warm_up)
        self.added_sources: tuple[str, ...] = ()
        self.audible_volume = _UNMUTE_VOLUME
        """The last volume above 0, for families that mute by volume."""
        self.answered: set[str] = set()
        """The tentative settings that this display has turned out to have."""
        self.rested: set[str] = set()
        """Settings whose read keeps failing."""
        self.seen_at: dict[str, float] = {}
        self.stale: set[str] = set()
        """Settings to read at the next poll, however lately they were seen."""
        self.on_status = Listeners()
        """Called when power, reachability or the set of settings changes."""
        self.on_memory = Listeners()
        """Called when `memory()` may have changed."""
        self._values: dict[str, Any] = {}
        self._watchers: defaultdict[str, Listeners] = defaultdict(Listeners)
        self._status: object = None
        self.family = family

    @property
    def family(self) -> Family:
        """The display's family, which may be set when it becomes known."""
        return self._family

    @family.setter
    def family(self, family: Family) -> None:
        self._family = family
        self.power.must_report = family.reports_power
        self.rested.clear()
        self.publish_status()

    @property
    def sources(self) -> tuple[str, ...]:
        """The family's sources and those that the user added."""
        return tuple(dict.fromkeys((*self.family.sources, *self.added_sources)))

    def has(self, command: Command[Any]) -> bool:
        """Whether this display is known to have the setting."""
        if command.key in self.family.tentative:
            return command.key in self.answered
        return command.key in self.family.commands

    def can_read(self, command: Command[Any]) -> bool:
        """Whether the display has the setting and reports it."""
        return self.has(command) and bool(self.row(command).reads)

    def can_write(self, command: Command[Any]) -> bool:
        """Whether the display has the setting and lets it be changed."""
        return self.has(command) and bool(self.row(command).write)

    def row(self, command: Command[T]) -> Command[T]:
        """Return this family's form of a row, or raise BadValueError."""
        if (row := self.family.commands.get(command.key)) is None:
            raise self.lacks("unsupported", command)
        return row

    def lacks(self, reason: str, command: Command[Any]) -> BadValueError:
        """Build the error for something that this family cannot do."""
        if self.family is AUTO:
            return BadValueError("family_unknown")
        return BadValueError(reason, family=self.family.key, setting=command.key)

    def value(self, command: Command[T]) -> T | None:
        """Return the last known value, without asking the display."""
        if command.key == c.POWER.key:
            return cast(T, self.power.shown)
        if self.power.state == c.OFF and command.key in _IN_STANDBY:
            return cast(T, _IN_STANDBY[command.key])
        return self._values.get(command.key)

    @property
    def overheating(self) -> bool | None:
        """Whether the display is close to shutting itself down."""
        temperature = self.value(c.TEMPERATURE)
        limit = self.value(c.SHUTDOWN_TEMPERATURE)
        if temperature is None or limit is None:
            return None
        return temperature >= limit - OVERHEATING_MARGIN

    def watch(
        self, commands: Iterable[Command[Any]], callback: Callable[[], None]
    ) -> Callable[[], None]:
        """Have these settings polled and their changes reported, until undone."""
        undo = [self._watchers[command.key].add(callback) for command in commands]
        undo.append(self.on_status.add(callback))

        def unwatch() -> None:
            for remove in undo:
                remove()

        return unwatch

    def is_watched(self, command: Command[Any]) -> bool:
        """Whether anyone wants this setting polled."""
        return bool(self._watchers.get(command.key))

    def may_have_changed(self, commands: Iterable[Command[Any]]) -> None:
        """Have these settings read at the next poll."""
        self.stale.update(command.key for command in commands)

    def store(self, row: Command[T], value: T | None) -> None:
        """Take a new value, or None for one that is no longer known."""
        self.seen_at[row.key] = loop_time()
        self.stale.discard(row.key)
        if self._values.get(row.key) == value:
            return
        self._values[row.key] = value
        if row.key == c.VOLUME.key and value:
            self.audible_volume = cast(int, value)
        if row.key == c.VOLUME.key or not row.reads:
            self.on_memory.notify()
        if watchers := self._watchers.get(row.key):
            watchers.notify()

    def publish_status(self) -> None:
        """Tell the listeners if power, reachability or the settings on offer changed."""
        power = self.power
        if power.state == c.OFF:
            for key in _IN_STANDBY:
                self._values.pop(key, None)
        status = (
            *(power.shown, power.assumed, power.lost),
            *(self.family, len(self.answered), frozenset(self.rested)),
        )
        if status != self._status:
            self._status = status
            self.on_status.notify()
            self.on_memory.notify()

    def memory(self) -> dict[str, Any]:
        """Return what cannot be read back from the display after a restart."""
        return {
            "power": self.power.state or self.power.remembered,
            "audible_volume": self.audible_volume,
            "answered": sorted(self.answered),
            "assumed": {
                key: plain(self._values[key])
                for key, row in self.family.commands.items()
                if not row.reads and self._values.get(key) is not None
            },
        }

    def recall(self, memory: Mapping[str, Any]) -> None:
        """Take back what `memory` returned. Nothing is written to the display."""
        self.power.remembered = memory.get("power")
        self.audible_volume = memory.get("audible_volume", _UNMUTE_VOLUME)
        self.answered = set(memory.get("answered", ()))
        for key, value in memory.get("assumed", {}).items():
            if (row := self.family.commands.get(key)) and not row.reads:
                with suppress(BadValueError):
                    self._values[key] = row.parse(value)

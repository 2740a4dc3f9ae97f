"""The names by which scripts reach a display's abilities and readings directly."""

from collections.abc import Iterable
from typing import Any

from ..line import Listeners
from ..protocol import BadValueError, Command, Read, T
from .abilities import Abilities
from .readings import Readings


class Shorthands:
    """The attributes of `Display` that only forward to its `abilities` or `readings`."""

    abilities: Abilities
    readings: Readings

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

    @property
    def added_sources(self) -> tuple[str, ...]:
        """The codes of the sources that the user added."""
        return self.abilities.added_sources

    @added_sources.setter
    def added_sources(self, sources: tuple[str, ...]) -> None:
        self.abilities.added_sources = sources

    @property
    def answered(self) -> set[str]:
        """The settings that its family may lack, and that it has answered a read of."""
        return self.abilities.answered

    @property
    def rested(self) -> set[str]:
        """The settings whose read keeps failing, and which are therefore polled only rarely."""
        return self.abilities.rested

    @property
    def working_reads(self) -> dict[tuple[str, int], Read]:
        """The read form that last worked, where a frame has several."""
        return self.abilities.working_reads

    @property
    def audible_volume(self) -> int:
        """The last volume above 0."""
        return self.readings.audible_volume

    @audible_volume.setter
    def audible_volume(self, volume: int) -> None:
        self.readings.audible_volume = volume

    @property
    def seen_at(self) -> dict[str, float]:
        """When each value was last read or written."""
        return self.readings.seen_at

    @property
    def stale(self) -> set[str]:
        """Settings to read at the next poll."""
        return self.readings.stale

    @property
    def on_memory(self) -> Listeners:
        """Called when `memory` may have changed."""
        return self.readings.on_memory

    def lacks(self, reason: str, command: Command[Any]) -> BadValueError:
        """Build the error for something that this family cannot do."""
        return self.abilities.lacks(reason, command)

    def is_watched(self, command: Command[Any]) -> bool:
        """Whether anyone wants this setting polled."""
        return self.readings.is_watched(command)

    def may_have_changed(self, commands: Iterable[Command[Any]]) -> None:
        """Have these settings read at the next poll."""
        self.readings.may_have_changed(commands)

    def store(self, row: Command[T], value: T | None) -> None:
        """Take a value as read."""
        self.readings.store(row, value)

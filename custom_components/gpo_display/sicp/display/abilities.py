"""Which settings one display has. No I/O."""

from dataclasses import dataclass, field
from typing import Any

from ..protocol import AUTO, BadValueError, Command, Family, Read, SourceCode, T
from ..protocol import commands as c


@dataclass
class Abilities:
    """The settings that a display has: those of its family, adjusted by what it has answered."""

    family: Family
    added_sources: tuple[str, ...] = ()
    answered: set[str] = field(default_factory=set)
    """The tentative settings that this display has turned out to have."""
    failing: set[str] = field(default_factory=set)
    """Settings whose read keeps failing."""
    working_reads: dict[tuple[str, int], Read] = field(default_factory=dict)
    """The read form that last worked, where a frame has several."""

    @property
    def sources(self) -> tuple[str, ...]:
        """The family's sources and those that the user added."""
        return tuple(dict.fromkeys((*self.family.sources, *map(SourceCode, self.added_sources))))

    def has(self, command: Command[Any]) -> bool:
        """Whether this display is known to have the setting."""
        if command.key in self.family.tentative:
            return command.key in self.answered
        return command.key in self.family.commands

    def can_read(self, command: Command[Any]) -> bool:
        """Whether the display has the setting and reports it."""
        given_up = command.read_in_doubt and command.key in self.failing
        return self.has(command) and bool(self.row(command).reads) and not given_up

    @property
    def witnesses(self) -> list[Command[Any]]:
        """The reads that can show a display to be awake. One that is not may answer zeros."""
        return [row for row in (c.SOURCE, c.TEMPERATURE, c.VOLUME) if self.can_read(row)]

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

"""What callers want of one display, and how far each goal has got. No I/O."""

import math
from asyncio import Future
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import Enum, auto
from itertools import groupby
from typing import Any, Final, NamedTuple

from ..protocol import Command, SicpError
from ..protocol import commands as c
from .readings import Values

TOGETHER_SECONDS: Final = 0.05
"""Calls this close together count as one request, as those of a scene do."""
READ: Final = object()
"""In place of a value: read the setting, once the display is ready."""
READY: Final = object()
"""In place of a value: only wait until the display is ready, or in standby."""
# A clock that shows whole seconds is, on average, half a second past what it shows.
_HALF_SECOND: Final = timedelta(seconds=0.5)


class Ending(Enum):
    """How a call ended for one setting."""

    TAKEN = auto()
    PENDING = auto()
    REPLACED = auto()
    """A later call for the same setting, or `withdraw`, came first."""
    FAILED = auto()


class Receipt(NamedTuple):
    """What a call sent for one setting, and what the display took."""

    ending: Ending
    took: Any
    """What the display has now, which may be its limit and not the value that was asked for."""
    frames: int
    """The write frames that were sent."""
    answered_frames: int
    error: SicpError | None = None


@dataclass(eq=False, slots=True)
class Goal:
    """One requested change or read of one setting, and its progress.

    The value may be a function, which is called as the frame is sent. The clock is set that way.
    """

    row: Command[Any]
    value: Any
    asked_at: float
    deadline: float = math.inf
    named_at: float = -math.inf
    """When a call last asked for it of this very display, and not of a group."""
    background: bool = False
    """No person waits for it, and its caller asks again if it fails."""
    callers: dict[Future[Ending], bool] = field(default_factory=dict)
    """Those who wait for it, and whether each accepts that it becomes pending."""
    unattended: bool = False
    """It goes on without a caller, as a pending value does."""
    tries: int = 0
    first_try_at: float = math.inf
    try_began_at: float = -math.inf
    tried_at: float = -math.inf
    """When the last try ended."""
    error: SicpError | None = None
    """What the last try ended with."""
    unanswered: int = 0
    was_in_reach: bool = False
    """Whether an unanswered frame was sent while the display was answering."""
    reason: str = ""
    """The reason of the last step that was logged."""
    frames_before: int = 0
    """How many write frames of its setting the display had been sent when it was made."""

    @property
    def is_write(self) -> bool:
        """Whether it sets a value, which a newer one replaces. Keys and reads queue instead."""
        return self.row.repeatable and self.value is not READ and self.value is not READY

    @property
    def is_unsent_source(self) -> bool:
        """Whether it is a background change of source that has not been tried. These go first."""
        return self.row.key == c.SOURCE.key and self.background and not self.tries

    def tried(self, error: SicpError | None, began: float, now: float) -> None:
        """Note how a try ended."""
        self.tries += 1
        self.try_began_at = began
        self.first_try_at, self.tried_at, self.error = min(self.first_try_at, now), now, error


@dataclass(eq=False, slots=True)
class Goals:
    """The goals of one display."""

    power: Goal | None = None
    others: list[Goal] = field(default_factory=list)
    """Values, keys and reads, in order of arrival."""
    busy: Goal | None = None
    """The goal whose step is under way."""
    switching: bool = False
    """Whether that step sends a power command."""
    power_wanted: str | None = None
    """The power state that was last asked for."""
    active_at: float = -math.inf
    """When a goal other than power-off last came or went. Its caller may have more to ask."""
    probed_at: float = -math.inf

    def __bool__(self) -> bool:
        return bool(self.power or self.others or self.busy)

    def __iter__(self) -> Iterator[Goal]:
        return iter([*self.others, self.power] if self.power else [*self.others])

    def writing(self, key: str) -> Goal | None:
        """Return the goal that sets this setting."""
        return next((goal for goal in self if goal.is_write and goal.row.key == key), None)

    def add(self, goal: Goal) -> None:
        """Take a goal for a setting that has none."""
        if goal.row is c.POWER and goal.is_write:
            self.power, self.power_wanted = goal, goal.value
        else:
            self.others.append(goal)

    def remove(self, goal: Goal, now: float) -> None:
        """Forget a goal."""
        if goal is self.power:
            self.power = None
        else:
            self.others.remove(goal)
        if (goal.row, goal.value) != (c.POWER, c.OFF):
            self.active_at = now

    def in_order(self) -> list[Goal]:
        """Return the goals other than power, in an order that works."""
        place = _places([(goal.row, goal.value) for goal in self.others])
        return [goal for _, goal in sorted(zip(place, self.others, strict=True), key=_first)]


def _first(pair: tuple[float, object]) -> float:
    return pair[0]


def _places(values: list[tuple[Command[Any], Any]]) -> list[float]:
    """Put a setting that needs a switch to be on after the switch's on, and before its off."""
    beside = {row.key: n + (0.5 if value else -0.5) for n, (row, value) in enumerate(values)}
    return [beside.get(row.needs or "", n) for n, (row, _) in enumerate(values)]


def in_working_order(values: Values) -> list[list[Command[Any]]]:
    """Group rows by frame, in an order that works."""
    rows = (
        row for _, row in sorted(zip(_places([*values.items()]), values, strict=True), key=_first)
    )
    return [list(frame) for _, frame in groupby(rows, key=lambda row: row.slot)]


def clock_values(now: Callable[[], datetime]) -> Values:
    """Return values for the clock and the date that are right whenever they are sent."""
    return {c.CLOCK: lambda: (now() + _HALF_SECOND).time(), c.DATE: lambda: now().date()}  # noqa: PLW0108

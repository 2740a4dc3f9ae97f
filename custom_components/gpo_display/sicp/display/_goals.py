"""What callers want of one display, and how far each goal has got. No I/O."""

import math
from asyncio import Future
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, Final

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
    by_hand: bool = False
    """Someone asked for it, as opposed to a keeper such as opening hours."""
    callers: dict[Future[bool], bool] = field(default_factory=dict)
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
    """That of the last step that was logged."""

    @property
    def is_write(self) -> bool:
        """Whether it sets a value, which a newer one replaces. Keys and reads queue instead."""
        return self.row.repeatable and self.value is not READ and self.value is not READY

    @property
    def is_automatic(self) -> bool:
        """Whether it is a write that a caller makes by itself, such as one of opening hours."""
        is_a_users = self.by_hand or self.unattended
        return self.is_write and not is_a_users

    @property
    def is_unsent_source(self) -> bool:
        """Whether it is an automatic change of source that has not been tried. These go first."""
        return self.row.key == c.SOURCE.key and self.is_automatic and not self.tries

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

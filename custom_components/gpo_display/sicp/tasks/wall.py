"""Configuring a whole video wall."""

from collections.abc import Iterable, Sequence

from ..display import Display, Values
from ..protocol import BadValueError, Command, T
from ..protocol import commands as c
from .group import Outcome, for_each
from .scanning import Progress, no_progress


async def set_video_wall(
    displays: Sequence[Display],
    columns: int,
    edge_horizontal: int | None = None,
    edge_vertical: int | None = None,
    progress: Progress = no_progress,
    *,
    keep: bool = False,
) -> Outcome[None]:
    """Make a wall of displays given in reading order. All is checked before any write."""
    shared = check_wall(displays, columns, edge_horizontal, edge_vertical)

    async def place(display: Display) -> None:
        position = displays.index(display) + 1
        await display.set_many({**shared, c.WALL_POSITION: position, c.VIDEO_WALL: True}, keep=keep)

    return await for_each(displays, place, progress)


def check_wall(
    displays: Sequence[Display],
    columns: int,
    edge_horizontal: int | None = None,
    edge_vertical: int | None = None,
) -> Values:
    """Return the settings that all displays of a wall share, or raise BadValueError."""
    columns = c.WALL_COLUMNS.value.parse(columns, "columns")
    if len(set(displays)) != len(displays):
        raise BadValueError("wall_duplicate")
    rows, left_over = divmod(len(displays), columns)
    if left_over or not 1 <= rows <= 10:
        raise BadValueError("wall_shape", count=len(displays), columns=columns)
    for display in displays:
        if not display.has(c.WALL_POSITION):
            raise BadValueError("wall_family", set_id=display.set_id, family=display.family.key)
    edges = {c.WALL_EDGE_HORIZONTAL: edge_horizontal, c.WALL_EDGE_VERTICAL: edge_vertical}
    shared: Values = {c.WALL_COLUMNS: columns, c.WALL_ROWS: rows}
    shared |= {row: row.parse(edge) for row, edge in edges.items() if edge is not None}
    return shared


def wall_power(displays: Iterable[Display]) -> str | None:
    """Return on while any display is, else power saving while any does, else off.

    Off is not claimed while a line is down, as the displays on it may be lit.
    """
    displays = list(displays)
    states = {display.value(c.POWER) for display in displays if display.available}
    if any(display.line.error for display in displays):
        states.discard(c.OFF)
    return next((state for state in (c.ON, c.POWER_SAVING, c.OFF) if state in states), None)


def agreed(displays: Iterable[Display], row: Command[T]) -> T | None:
    """Return the value that all displays within reach have, if they have the same."""
    values = {display.value(row) for display in displays if display.available}
    return values.pop() if len(values) == 1 else None

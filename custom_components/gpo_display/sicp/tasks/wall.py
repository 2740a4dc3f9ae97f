"""Configuring a whole video wall."""

from collections.abc import Sequence
from typing import Any

from ..display import Display
from ..protocol import BadValueError, Command
from ..protocol import commands as c
from .group import Outcome, for_each
from .scanning import Progress, no_progress


async def set_video_wall(
    displays: Sequence[Display],
    columns: int,
    edge_horizontal: int | None = None,
    edge_vertical: int | None = None,
    progress: Progress = no_progress,
) -> Outcome[None]:
    """Make a wall of displays given in reading order. All is checked before any write."""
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
    shared: dict[Command[Any], object] = {c.WALL_COLUMNS: columns, c.WALL_ROWS: rows}
    shared |= {row: row.parse(edge) for row, edge in edges.items() if edge is not None}

    async def place(display: Display) -> None:
        position = displays.index(display) + 1
        await display.set_many({**shared, c.WALL_POSITION: position, c.VIDEO_WALL: True})

    return await for_each(displays, place, progress)

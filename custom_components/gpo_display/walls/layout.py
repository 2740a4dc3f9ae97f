"""A video wall's layout: which place each panel has, and how to write that."""

from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple
from zlib import crc32

from homeassistant.core import HomeAssistant

from ..const import CONF_COLUMNS, CONF_EDGES, CONF_MEMBERS, DOMAIN, SUBENTRY_WALL
from ..devices.display import DisplayDevice
from ..devices.registry import active_devices
from ..errors import failed, failure_of, raise_failures
from ..sicp.display import Display, Values
from ..sicp.protocol import Command
from ..sicp.protocol import commands as c
from ..sicp.tasks import Outcome, for_each
from ..storage.site import LEFT, PANELS, Placed

_PLACE: Final = (c.WALL_COLUMNS, c.WALL_ROWS, c.WALL_POSITION)
_EDGES: Final = (c.WALL_EDGE_HORIZONTAL, c.WALL_EDGE_VERTICAL)
_ALL_ROWS: Final[tuple[Command[Any], ...]] = (*_PLACE, *_EDGES, c.VIDEO_WALL)


class Layout(NamedTuple):
    """What a wall's subentry holds: its panels in reading order, its columns and its edges."""

    data: Mapping[str, Any]

    @property
    def signature(self) -> str:
        """The same for layouts that give every panel the same place."""
        words = (str(self.data[CONF_COLUMNS]), *self.data[CONF_MEMBERS])
        return f"{crc32(' '.join(words).encode()):08x}"

    def values_for(self, panel: DisplayDevice) -> Values:
        """Return the settings that put a panel in its place."""
        members, columns = self.data[CONF_MEMBERS], self.data[CONF_COLUMNS]
        return {
            c.WALL_COLUMNS: columns,
            c.WALL_ROWS: len(members) // columns,
            **{c.ROWS[f"wall_{name}"]: self.data[name] for name in CONF_EDGES if name in self.data},
            c.WALL_POSITION: members.index(panel.id) + 1,
            c.VIDEO_WALL: True,
        }

    def holds(self, panel: DisplayDevice) -> bool:
        """Whether a panel has its place in this layout, as far as we know what it was given."""
        if panel.id not in self.data[CONF_MEMBERS]:
            return False
        placed, wanted = panel.hass.data[PANELS].placed.get(panel.id), self.values_for(panel)
        is_ours = placed is None or placed.layout == self.signature
        return is_ours and all(panel.display.value(row) in (None, wanted[row]) for row in _PLACE)

    async def async_write(self, panels: Sequence[DisplayDevice], wall: str | None) -> Outcome[None]:
        """Give these panels their places, past any that fails."""
        by_display = {panel.display: panel for panel in panels}

        async def place(display: Display) -> None:
            panel = by_display[display]
            await display.set_many(self.values_for(panel), keep=True)
            panel.hass.data[PANELS].put(panel.id, Placed(self.signature, wall))

        return await for_each(by_display, place)

    async def async_write_whole(self, panels: Sequence[DisplayDevice], wall: str | None) -> None:
        """Give every panel its place or, if one fails, leave them all as they were and raise."""
        raise_failures(panels, await for_each((panel.display for panel in panels), _require_answer))
        store = panels[0].hass.data[PANELS]
        placed, before = dict(store.placed), {p.display: _wall_values(p.display) for p in panels}
        if not (error := failure_of(panels, await self.async_write(panels, wall))):
            return

        async def put_back(display: Display) -> None:
            changed = {row: v for row, v in before[display].items() if display.value(row) != v}
            await display.set_many(changed, keep=True)

        stuck = (await for_each(before, put_back)).failures
        for panel in (panel for panel in panels if panel.display not in stuck):
            store.put(panel.id, placed.get(panel.id))
        if names := [panel.name for panel in panels if panel.display in stuck]:
            raise failed("wall_half_written", cause=str(error), displays=", ".join(names))
        raise failed("wall_put_back", cause=str(error))


def wall_layouts(hass: HomeAssistant) -> dict[str, Layout]:
    """Return the layout of every wall by its signature, also on lines that are not loaded."""
    entries = hass.config_entries.async_entries(DOMAIN)
    walls = (wall for entry in entries for wall in entry.get_subentries_of_type(SUBENTRY_WALL))
    return {(layout := Layout(wall.data)).signature: layout for wall in walls}


def rows_of_its_wall(display: DisplayDevice) -> tuple[Command[Any], ...]:
    """Return the settings that a display's wall decides, or did, and so its saved copy does not."""
    placed = display.hass.data[PANELS].placed.get(display.id)
    return _ALL_ROWS if placed and (placed.wall or placed == LEFT) else ()


def with_its_walls_layout(display: DisplayDevice, saved: Values) -> Values:
    """Return saved settings with the layout that the display's wall has now, if it has one."""
    if not (rows := rows_of_its_wall(display)):
        return saved
    hass, placed = display.hass, display.hass.data[PANELS].placed
    own = {row: value for row, value in saved.items() if row not in rows}
    if not (layout := wall_layouts(hass).get(placed[display.id].layout)):
        return own
    edges = {row: value for row, value in saved.items() if row in _EDGES}
    others = (
        one.display.value(c.VIDEO_WALL)
        for one in active_devices(hass).values()
        if one is not display and layout.holds(one)
    )
    is_switched_off = {*others} - {None} == {False}
    return {**own, **edges, **layout.values_for(display), c.VIDEO_WALL: not is_switched_off}


async def async_separate(panels: Sequence[DisplayDevice]) -> Outcome[None]:
    """Take panels out of wall mode, and out of the layout that they were given."""
    by_display = {panel.display: panel for panel in panels}

    async def separate(display: Display) -> None:
        await display.want({c.VIDEO_WALL: False})
        by_display[display].hass.data[PANELS].put(by_display[display].id, LEFT)

    return await for_each(by_display, separate)


def _wall_values(display: Display) -> Values:
    known: Values = {row: value for row in _ALL_ROWS if (value := display.value(row)) is not None}
    return {**known, c.VIDEO_WALL: bool(display.value(c.VIDEO_WALL))}


async def _require_answer(display: Display) -> None:
    """Read a panel's wall mode. One in standby passes, as it takes its place when it is next on."""
    if display.power.missing:
        await display.get(c.POWER)  # It may have been plugged in just now.
    if display.value(c.POWER) != c.OFF:
        await display.get(c.VIDEO_WALL)

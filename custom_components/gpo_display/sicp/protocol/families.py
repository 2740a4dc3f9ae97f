"""What each family of displays has."""

from collections.abc import Iterable
from typing import Any, Final

from . import commands as c
from .commands import Command


class Family:
    """A series of displays with one manual."""

    def __init__(
        self,
        key: str,
        label: str,
        commands: Iterable[Command[Any]],
        *,
        sources: Iterable[str] = (),
        tentative: Iterable[Command[Any]] = (),
        reports_power: bool = True,
    ) -> None:
        """`tentative` rows count for a display only once it has answered them."""
        self.key = key
        self.label = label
        self.sources = tuple(sources)
        self.reports_power = reports_power
        self.tentative = frozenset(command.key for command in tentative)
        own = {command.key: command for command in (*commands, *tentative)}
        self.commands = {key: own[key] for key in c.ROWS if key in own}
        self._frames: dict[tuple[str, int], list[Command[Any]]] = {}
        for row in self.commands.values():
            self._frames.setdefault(row.slot, []).append(row)
        self.polled_frames = [
            rows
            for rows in self._frames.values()
            if rows[0].reads and rows[0] not in (c.POWER, c.SET_ID)
        ]
        """The rows of each frame that can be read, other than power."""

    def sharing(self, command: Command[Any]) -> list[Command[Any]]:
        """Return the rows held in the same frame as this one, itself included."""
        return self._frames.get(command.slot, [])


_BASIC: Final[tuple[Command[Any], ...]] = (c.POWER, c.REMOTE, c.SOURCE, c.VOLUME)
_LOCKS: Final = (c.REMOTE_LOCK, c.KEYPAD_LOCK)
_SENSING: Final[tuple[Command[Any], ...]] = (
    c.TEMPERATURE,
    c.ILLUMINANCE,
    c.FAN_START_TEMPERATURE,
    c.FAN_HYSTERESIS,
    c.BRIGHTNESS,
    c.AUTO_DIMMING,
)
_MK_AND_DK: Final[tuple[Command[Any], ...]] = (
    c.MUTE,
    c.SIGNAL,
    c.read_only(c.FAN_MODE),
    c.SHUTDOWN_TEMPERATURE,
    c.CLOCK,
    c.ON_TIMER,
    c.OFF_TIMER,
)
_DK_ONLY: Final[tuple[Command[Any], ...]] = (
    c.AMBIENT_MIN,
    c.AMBIENT_MAX,
    c.VIDEO_WALL,
    c.DISPLAYPORT_SPEED,
)
_TIMES: Final = (c.ON_TIME, c.OFF_TIME)
_TIMES_WITHOUT_SECONDS: Final = tuple(map(c.without_seconds, _TIMES))
_DIGITAL_SOURCES: Final = ("hdmi1", "hdmi2", "hdmi3", "displayport1", "displayport2")

MK: Final = Family(
    "mk",
    "MK kiosk",
    (*_BASIC, *_LOCKS, *_SENSING, *_MK_AND_DK, *_TIMES, c.SET_ID, c.write_only(c.AMBIENT_MAX)),
    sources=_DIGITAL_SOURCES,
)
MK_DIAMOND: Final = Family(
    "mk_diamond",
    "MK Diamond",
    # Its manual names the source command but no source: users add their own codes.
    (c.POWER, c.AUTO_ADJUST, c.write_only(c.MUTE), c.write_only(c.SOURCE), *_LOCKS),
    reports_power=False,
)
DK: Final = Family(
    "dk",
    "DK / TS 4K",
    (
        *_BASIC,
        *_LOCKS,
        *_SENSING,
        *_MK_AND_DK,
        *_DK_ONLY,
        *_TIMES,
        c.SET_ID,
        c.WALL_COLUMNS,
        c.WALL_ROWS,
        c.WALL_POSITION,
        c.WALL_EDGE_HORIZONTAL,
        c.WALL_EDGE_VERTICAL,
    ),
    sources=_DIGITAL_SOURCES,
)
DN: Final = Family(
    "dn",
    "DN",
    (
        *_BASIC,
        *_LOCKS,
        *_SENSING,
        *_TIMES_WITHOUT_SECONDS,
        c.FAN_MODE,
        c.SHUTDOWN_TEMPERATURE,
        c.AMBIENT_MIN,
        c.AMBIENT_MAX,
        c.CLOCK,
        c.DATE,
        c.ON_TIMER_REPEAT,
        c.OFF_TIMER_REPEAT,
        c.ON_TIMER_SOURCE,
        c.ON_TIMER_VOLUME,
    ),
    sources=c.TIMER_SOURCES.codes,
)
TS21: Final = Family(
    "ts21",
    'TS 21"',
    (
        *_BASIC,
        *_LOCKS,
        *_SENSING,
        c.SIGNAL,
        c.also_read_by_write_code(c.FAN_MODE),
        c.also_read_by_write_code(c.AMBIENT_MIN),
        c.also_read_by_write_code(c.AMBIENT_MAX),
    ),
    sources=("pc", "hdmi1", "hdmi2", "dvi"),
)
GENERIC: Final = Family(
    "generic",
    "Other series",
    (*_BASIC, *_LOCKS),
    sources=c.SOURCES.codes,
    # A timer's third byte may be seconds or a repeat, so it is left as it is.
    tentative=(*_SENSING, *_MK_AND_DK, *_DK_ONLY, *_TIMES_WITHOUT_SECONDS),
)
AUTO: Final = Family("auto", "Not detected yet", _BASIC, sources=("hdmi1", "hdmi2"))

FAMILIES: Final = {family.key: family for family in (AUTO, MK, MK_DIAMOND, DK, DN, TS21, GENERIC)}

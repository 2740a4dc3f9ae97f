"""How often each value is read. No I/O."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from ..protocol import Command, Priority
from ..protocol import commands as c

POLL_SECONDS: Final = 5.0


class Cadence(NamedTuple):
    """How often one kind of value is polled. The periods are in poll intervals."""

    name: str
    with_room: float
    """On a line that has room."""
    when_full: float
    """On a full line. One that is fuller still stretches all of these in proportion."""
    head_start: float = 0.0
    """In `when_full` periods that it counts as having waited already."""


# A hundred DK displays with their default entities fill a line at the `when_full` periods.
# fmt: off
FIRST       = Cadence("first",        0,   12, head_start=3)
LIVELY      = Cadence("lively",       1,    0.5)
SIGNAL      = Cadence("signal",       2,    1.9)
HOT         = Cadence("hot",          2,    2.4)
STATE       = Cadence("state",        2,    5.2)
BESIDE      = Cadence("beside power", 4,    5.2)
AGAIN       = Cadence("again",        1,    6)
RETRY       = Cadence("retry",        2,    6)
ENVIRONMENT = Cadence("environment",  6,   16)
BRIGHTNESS  = Cadence("brightness",  12,   34)
SETTINGS    = Cadence("settings",    12,  120)
SET_ONCE    = Cadence("set once",    12,  240)
RESTED      = Cadence("rested",     120,  120)
# fmt: on

LIVELY_SECONDS: Final = 120
_HOT_DEGREES: Final = 10
_USUAL: Final[dict[str, Cadence]] = {
    **{row.key: STATE for row in c.ROWS.values() if row.poll is Priority.STATE},
    **{row.key: ENVIRONMENT for row in c.ROWS.values() if row.poll is Priority.ENVIRONMENT},
    **dict.fromkeys((c.AUTO_DIMMING.key, c.FAN_MODE.key, c.VIDEO_WALL.key, c.CLOCK.key), SETTINGS),
    c.SIGNAL.key: SIGNAL,
    c.BRIGHTNESS.key: BRIGHTNESS,
}


def usual_cadence(row: Command[Any]) -> Cadence:
    """Return a setting's class."""
    return _USUAL.get(row.key, SET_ONCE)


class Facts(NamedTuple):
    """What is known about one value of one display."""

    row: Command[Any]
    unread: bool
    failed: bool
    rested: bool
    napping: bool
    changed_ago: float
    headroom: float
    signal_stands_in: bool


_RULES: Final[tuple[tuple[Callable[[Facts], bool], Cadence | None], ...]] = (
    # One read now and then shows whether it still naps.
    (lambda f: f.napping and f.row.key == c.SOURCE.key, RESTED),
    (lambda f: f.napping and f.row is not c.SIGNAL, None),
    (lambda f: f.failed and f.rested, RESTED),
    (lambda f: f.failed, RETRY),
    (lambda f: f.unread, FIRST),
    (lambda f: f.changed_ago < LIVELY_SECONDS and f.row.poll is Priority.STATE, LIVELY),
    (lambda f: f.row is c.TEMPERATURE and f.headroom <= _HOT_DEGREES, HOT),
    (lambda f: f.row is c.SIGNAL and f.signal_stands_in, BESIDE),
)


def cadence_of(facts: Facts) -> Cadence | None:
    """Return how often to read a value, by the first rule that applies. None is never."""
    for applies, cadence in _RULES:
        if applies(facts):
            return cadence
    return usual_cadence(facts.row)

"""How often each value should be read, and how often it really is. No I/O."""

from collections import Counter, defaultdict
from collections.abc import Callable
from statistics import median_high
from typing import Any, Final, NamedTuple

from ..protocol import Command, Priority
from ..protocol import commands as c

POLL_SECONDS: Final = 5.0
POWER_CLASS: Final = "power"
# The rarest reads of a slow line are over an hour apart.
_SPAN_SECONDS: Final = 3600

_Gaps = defaultdict[str, Counter[int]]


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
RARELY      = Cadence("rarely",     120,  120)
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
    keeps_failing: bool
    napping: bool
    changed_ago: float
    headroom: float
    signal_stands_in: bool


_RULES: Final[tuple[tuple[Callable[[Facts], bool], Cadence | None], ...]] = (
    # One read now and then shows whether it still naps.
    (lambda f: f.napping and f.row.key == c.SOURCE.key, RARELY),
    (lambda f: f.napping and f.row is not c.SIGNAL, None),
    (lambda f: f.failed and f.keeps_failing, RARELY),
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


class Freshness:
    """Counts the times between two polls of the same value, while its display was on.

    They are counted in whole seconds, for this hour and the last. That needs little memory on a
    line of any size, and still shows a brief delay.
    """

    def __init__(self) -> None:
        self._gaps: _Gaps = defaultdict(Counter)
        self._earlier: _Gaps = defaultdict(Counter)
        self._span_ends = 0.0

    def note(self, name: str, since: float, now: float) -> None:
        """Take one gap."""
        if now >= self._span_ends:
            self._earlier, self._gaps = self._gaps, defaultdict(Counter)
            self._span_ends = now + _SPAN_SECONDS
        self._gaps[name][round(now - since)] += 1

    def summary(self) -> dict[str, dict[str, int]]:
        """Return the median and the longest gap of each class, in seconds."""
        both: _Gaps = defaultdict(Counter)
        for name, gaps in (*self._earlier.items(), *self._gaps.items()):
            both[name] += gaps
        return {
            name: {"median": median_high(gaps.elements()), "longest": max(gaps)}
            for name, gaps in both.items()
        }

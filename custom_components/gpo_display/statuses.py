"""Every status of a display or a wall, and how each is treated. `health/assess.py` applies them."""

from enum import StrEnum, auto
from typing import Final, NamedTuple


class Status(StrEnum):
    """How a display or a wall is doing."""

    OK = auto()
    STANDBY = auto()
    STARTING = auto()
    NO_SIGNAL = auto()
    OVERHEATING = auto()
    NOT_ANSWERING = auto()
    LINE_DOWN = auto()
    UNEXPECTEDLY_OFF = auto()
    WRONG_SOURCE = auto()
    UNEXPECTEDLY_ON = auto()
    INCOMPLETE = auto()
    ON_BACKUP = auto()
    HOURS_UNKNOWN = auto()
    OUT_OF_SERVICE = auto()


class Row(NamedTuple):
    """How one status is treated."""

    is_problem: bool = False
    lasts: float | None = 0
    """The seconds for which it must hold before it is shown. None is the line's warm-up time."""
    stays_away: float = 0
    """The seconds for which it must be gone before it clears, so that flapping is told once."""
    while_closed: Status | None = None
    """What it shows as while the site is closed, when nobody needs to act on it."""
    downtime: str | None = None
    """The cause under which it counts as downtime, while the display should show a picture."""
    counts_after: float = 0
    """The seconds for which it must hold before that. They then count too."""
    counts_while_on: bool = True


S = Status
TURNED_OFF: Final = "turned_off"

# Several may hold at once. The first that does is shown, and the first that has a cause is counted.
# - A wrong source explains a lost signal, so it stands above that.
# - A source change drops the signal for a few seconds, which is no problem.
# - Unknown hours are told within five minutes, of which the last poll takes 5 s.
# fmt: off
TABLE: Final[dict[Status, Row]] = {
    #                       problem lasts away  while closed  downtime
    S.OUT_OF_SERVICE:   Row(),
    S.LINE_DOWN:        Row(True,   0,    0,    S.STANDBY,    S.LINE_DOWN),
    S.NOT_ANSWERING:    Row(True,   0,    0,    S.STANDBY,    S.NOT_ANSWERING),
    S.OVERHEATING:      Row(True,   0,    0,    None,         S.OVERHEATING, counts_while_on=False),
    S.UNEXPECTEDLY_OFF: Row(True,   120,  120,  None,         S.UNEXPECTEDLY_OFF),
    S.UNEXPECTEDLY_ON:  Row(True,   120,  120),
    S.INCOMPLETE:       Row(True,   None),
    S.HOURS_UNKNOWN:    Row(True,   295),
    S.STARTING:         Row(False,  0,    0,    None,         S.STARTING),
    S.STANDBY:          Row(False,  0,    0,    None,         TURNED_OFF),
    S.WRONG_SOURCE:     Row(True,   120,  120,  None,         S.WRONG_SOURCE),
    S.NO_SIGNAL:        Row(True,   7,    0,    S.OK,         S.NO_SIGNAL, counts_after=7),
    S.ON_BACKUP:        Row(True,   0,    0,    S.OK),
    S.OK:               Row(),
}
# fmt: on
PROBLEMS: Final = tuple(status for status in Status if TABLE[status].is_problem)
CAUSES: Final = tuple(
    str(cause) for status in dict.fromkeys((*PROBLEMS, *TABLE)) if (cause := TABLE[status].downtime)
)
"""The causes of downtime, in the order of the report's columns."""

"""Pure functions that combine a display's own status with its opening hours."""

from typing import Final

from ..sicp.display import Display
from ..sicp.polling import PROBLEMS, Status
from ..sicp.protocol import commands as c
from ..storage.record import LIT, OBSERVED, OPEN
from .hours import Standing

# What each problem shows as while the site is closed, when nobody needs to act on it.
QUIET_WHILE_CLOSED: Final = {
    Status.NO_SIGNAL: Status.OK,
    Status.NOT_ANSWERING: Status.STANDBY,
    Status.LINE_DOWN: Status.STANDBY,
}
# These outrank a problem with the hours. A lost signal does not, as a wrong source explains it.
_WORSE: Final = (Status.OVERHEATING, Status.NOT_ANSWERING, Status.LINE_DOWN)
TURNED_OFF: Final = "turned_off"
CAUSES: Final = (
    *(p.value for p in PROBLEMS if p not in (Status.UNEXPECTEDLY_ON, Status.INCOMPLETE)),
    Status.STARTING.value,
    TURNED_OFF,
)
"""The causes of downtime."""


def status_of(own: Status | None, standing: Standing | None) -> Status | None:
    """Return the status to show."""
    if standing and standing.problem and standing.wrong and own not in _WORSE:
        return standing.wrong
    return own


def problem_of(own: Status | None, standing: Standing | None) -> Status | None:
    """Return the problem to announce. One with the hours lasts through a short recovery."""
    if standing and standing.problem and own not in _WORSE:
        return standing.problem
    return own if own in PROBLEMS else None


def condition_of(display: Display, own: Status | None, standing: Standing | None) -> frozenset[str]:
    """Return the names under which a display's time counts at this moment."""
    if own is None or (display.power.shown is None and own not in PROBLEMS):
        return frozenset()
    names = [OBSERVED]
    if display.power.shown == c.ON and own not in (Status.NOT_ANSWERING, Status.LINE_DOWN):
        names.append(LIT)
    if not standing:
        return frozenset(names + [own.value] * (own in PROBLEMS))
    if standing.is_open:
        names += [OPEN, *filter(None, [_why_not_showing(own, standing)])]
    return frozenset(names)


def _why_not_showing(own: Status, standing: Standing) -> str | None:
    if own in (Status.NOT_ANSWERING, Status.LINE_DOWN, Status.STARTING):
        return own.value
    if standing.wrong in (Status.UNEXPECTEDLY_OFF, Status.WRONG_SOURCE):
        return (Status.STARTING if standing.is_due else standing.wrong).value
    return {Status.STANDBY: TURNED_OFF, Status.NO_SIGNAL: own.value}.get(own)

"""Says which problems have one cause. No I/O."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Final

from ...statuses import Status
from ...storage.incidents import Incident

TOGETHER_SECONDS: Final = 60


def incident_for(
    problem: Status, since: str, related: Collection[str], incidents: Iterable[Incident]
) -> Incident | None:
    """Return the incident that a new problem belongs to, if any.

    `related` are the displays behind the same break in the chain, or under the same opening hours.
    """
    began = datetime.fromisoformat(since)

    def began_with_it(incident: Incident) -> bool:
        first = min(datetime.fromisoformat(case.since) for case in incident.cases.values())
        return abs((began - first).total_seconds()) <= TOGETHER_SECONDS

    alike = [incident for incident in incidents if incident.problem is problem]
    same_cause = (incident for incident in alike if incident.open.keys() & related)
    return next(same_cause, None) or next(filter(began_with_it, alike), None)


def break_in(is_silent: Sequence[bool | None]) -> int | None:
    """Return the place of the first display behind a break, in a chain from near to far.

    None stands for a display that may be silent by itself. A break leaves one in front of it
    answering, and at least two behind it silent: one alone has more likely lost its mains.
    """
    answering = [place for place, silent in enumerate(is_silent) if silent is False]
    if not answering or sum(map(bool, is_silent[answering[-1] :])) < 2:
        return None
    return answering[-1] + 1

"""Says which problems have one cause, such as a break in the chain."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Final, NamedTuple

from ..devices.display import DisplayDevice
from ..devices.registry import LoadedLine
from ..statuses import Status
from ..storage.incidents import Incident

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


class Break(NamedTuple):
    """Where a chain stops answering."""

    in_front: DisplayDevice
    behind: list[DisplayDevice]


def break_of(line: LoadedLine) -> Break | None:
    """Return the break in a line's chain, if its silent displays look like one."""
    devices = {device.display: device for device in line.active}
    chain = [devices[display] for display in sorted(devices, key=lambda one: one.set_id)]
    place = break_in([_is_silent(device) for device in chain])
    return None if place is None else Break(chain[place - 1], chain[place:])


def _is_silent(device: DisplayDevice) -> bool | None:
    power = device.display.power
    if power.assumed or power.asleep:
        return None
    return None if power.silences and device.is_out_of_service else bool(power.silences)

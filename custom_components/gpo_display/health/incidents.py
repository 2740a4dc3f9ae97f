"""The site's open problems, gathered by cause."""

from collections.abc import Callable, Collection
from enum import StrEnum, auto
from typing import Final, NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
from ..sicp.line import Listeners
from ..statuses import Status
from ..storage.incidents import Case, Fate, Incident, IncidentStore
from .causes import incident_for


class ProblemEvent(StrEnum):
    """What has happened to a problem. Each has a trigger."""

    STARTED = auto()
    CLEARED = auto()
    LASTS = auto()
    """Home Assistant has restarted, and the problem was announced before that."""


class ProblemChange(NamedTuple):
    """A problem of a display, of a wall or, without `device`, of the whole line."""

    line: LineDevice
    device: SubentryDevice | None
    problem: Status
    event: ProblemEvent

    @property
    def key(self) -> str:
        """The ID under which the problem is kept."""
        return self.device.id if self.device else self.line.entry.entry_id


SIGNAL_PROBLEM: Final[SignalType[ProblemChange]] = SignalType(f"{DOMAIN}_problem")
_KEY: HassKey[Incidents] = HassKey(f"{DOMAIN}_incidents")


class Incidents:
    """Keeps every incident until its last problem is over. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.store = IncidentStore(hass)
        self.on_change = Listeners()

    @staticmethod
    async def async_of(hass: HomeAssistant) -> Incidents:
        """Return the one for this Home Assistant."""
        return await _async_load(hass)

    @property
    def all(self) -> list[Incident]:
        """The incidents that are not over, the oldest first."""
        return list(self.store.incidents.values())

    def of(self, key: str) -> dict[Status, Incident]:
        """Return the incidents in which a display, a wall or a line has an open problem."""
        return {
            incident.problem: incident
            for incident in self.store.incidents.values()
            if key in incident.cases and incident.cases[key].fate is Fate.OPEN
        }

    def start(self, key: str, problem: Status, case: Case, related: Collection[str] = ()) -> None:
        """Add a problem to the incident that has its cause, or begin a new one."""
        if not (incident := incident_for(problem, case.since, related, self.all)):
            # Earlier releases named a notification like this, and a clearing must still find it.
            name = f"{case.device_id}_{problem}"
            while name in self.store.incidents:
                name += "_again"
            incident = Incident(name, problem, dt_util.utcnow().timestamp())
            self.store.incidents[name] = incident
        incident.cases[key] = case
        self._changed()

    def end(self, key: str, problem: Status, fate: Fate) -> None:
        """End a problem, and its incident if it was the last."""
        incident = self.of(key)[problem]
        incident.cases[key].fate = fate
        if not incident.open:
            del self.store.incidents[incident.id]
        self._changed()

    def drop(self, line_id: str, is_gone: Callable[[str], bool] = lambda _: True) -> None:
        """End the problems of a line's devices that are no longer watched."""
        for incident in self.all:
            for key, case in incident.open.items():
                if case.line == line_id and is_gone(key):
                    self.end(key, incident.problem, Fate.UNWATCHED)

    def _changed(self) -> None:
        self.store.changed()
        self.on_change.notify()


@singleton(_KEY, async_=True)
async def _async_load(hass: HomeAssistant) -> Incidents:
    incidents = Incidents(hass)
    await incidents.store.async_load()
    return incidents

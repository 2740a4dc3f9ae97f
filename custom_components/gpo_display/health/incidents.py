"""The site's open problems, gathered by cause."""

from collections.abc import Callable, Collection
from enum import StrEnum, auto
from typing import Final, NamedTuple

from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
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
SIGNAL_INCIDENTS: Final[SignalType[Incidents]] = SignalType(f"{DOMAIN}_incident")
"""An incident has begun, grown, ended or been snoozed."""
_KEY: HassKey[Incidents] = HassKey(f"{DOMAIN}_incidents")


class Incidents:
    """Keeps every incident until its last problem has stayed away. The whole site has one."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.store = IncidentStore(hass)
        self._hass = hass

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
        if incident := next((one for one in self.all if self._is_return(key, problem, one)), None):
            incident.returns += 1
        elif not (incident := incident_for(problem, case.since, related, self.all)):
            # Earlier releases named a notification like this, and a clearing must still find it.
            name = f"{case.device_id}_{problem}"
            while name in self.store.incidents:
                name += "_again"
            incident = Incident(name, problem, dt_util.utcnow().timestamp())
            self.store.incidents[name] = incident
        incident.cases[key] = case
        self._changed()

    def end(self, key: str, problem: Status, fate: Fate) -> None:
        """End a problem. If it was the last, its incident goes unless the problem comes back."""
        incident = self.of(key)[problem]
        incident.cases[key].fate, incident.ended_at[key] = fate, self._hass.loop.time()
        if not incident.open:
            self.close_later(incident, incident.quiet_seconds if fate is Fate.SOLVED else 0)
        self._changed()

    def close_later(self, incident: Incident, seconds: float) -> None:
        """Forget an incident after this time, unless something has happened in it by then."""
        ended_at = dict(incident.ended_at)

        @callback
        def close(_: object) -> None:
            if incident.ended_at == ended_at and not incident.open and incident in self.all:
                del self.store.incidents[incident.id]
                self._changed()

        async_call_later(self._hass, seconds, HassJob(close, cancel_on_shutdown=True))

    def snooze(self, keys: Collection[str], seconds: float) -> bool:
        """Stop the reminders of the open problems of these devices. Return whether any has one."""
        now = dt_util.utcnow().timestamp()
        cases = [(incident, key) for incident in self.all for key in incident.cases if key in keys]
        for incident, key in cases:
            incident.snoozed[key] = [now, now + seconds]
        self._changed()
        return bool(cases)

    def _is_return(self, key: str, problem: Status, incident: Incident) -> bool:
        if incident.problem is not problem or key not in incident.ended_at:
            return False
        is_soon = self._hass.loop.time() - incident.ended_at[key] < incident.quiet_seconds
        return is_soon and incident.cases[key].fate is Fate.SOLVED

    def drop(self, line_id: str, is_gone: Callable[[str], bool] = lambda _: True) -> None:
        """End the problems of a line's devices that are no longer watched."""
        for incident in self.all:
            for key, case in incident.open.items():
                if case.line == line_id and is_gone(key):
                    self.end(key, incident.problem, Fate.UNWATCHED)

    def _changed(self) -> None:
        self.store.changed()
        async_dispatcher_send(self._hass, SIGNAL_INCIDENTS, self)


@singleton(_KEY, async_=True)
async def _async_load(hass: HomeAssistant) -> Incidents:
    incidents = Incidents(hass)
    await incidents.store.async_load()
    for incident in incidents.all:
        if not incident.open:
            incidents.close_later(incident, incident.quiet_seconds)
    return incidents

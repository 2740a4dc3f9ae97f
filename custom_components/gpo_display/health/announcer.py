"""Announces the problems of one line: of its displays, its walls and itself."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.core import CoreState, HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util

from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..devices.names import own_name
from ..devices.subentry import SubentryDevice
from ..rules.coverage import Coverage
from ..statuses import Status
from ..storage.incidents import Case, Fate, Incident
from ..storage.old_formats import problems_from_notes
from ..wall_clock import loop_to_wall
from .causes import break_of
from .incidents import SIGNAL_PROBLEM, Incidents, ProblemChange, ProblemEvent


class Announcer:
    """Tells the triggers of each problem that starts or clears. A device of None is the line."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, incidents: Incidents) -> None:
        self._hass = hass
        self._line = line
        self._incidents = incidents
        self._from_notes: dict[str, dict[str, str | None]] = {}

    def catch_up(self, old_notes: Mapping[str, Any]) -> None:
        """At set-up, drop the problems of deleted devices, and import those of old formats."""
        entry = self._line.entry
        self._incidents.drop(
            entry.entry_id, lambda key: key not in (entry.entry_id, *entry.subentries)
        )
        self._from_notes = problems_from_notes(old_notes)

    def announced(self, device: SubentryDevice | None) -> dict[Status, Incident]:
        """Return the problems that have started and not yet cleared."""
        key = self._key(device)
        for problem, since in self._from_notes.pop(key, {}).items():
            if problem not in self._incidents.of(key):
                self._start(device, Status(problem), since or dt_util.utcnow().isoformat())
        return self._incidents.of(key)

    def since(self, device: SubentryDevice | None, problem: Status) -> str | None:
        """Return when a problem began."""
        incident = self.announced(device).get(problem)
        return incident.cases[self._key(device)].since if incident else None

    def announce(self, device: SubentryDevice | None, problems: Mapping[Status, float]) -> None:
        """Take a device's problems, each with its beginning by the event loop's clock."""
        before = self.announced(device)
        # Until Home Assistant has started, no automation is listening.
        if problems.keys() == before.keys() or self._hass.state is not CoreState.running:
            return
        cleared = [problem for problem in before if problem not in problems]
        started = [problem for problem in problems if problem not in before]
        for problem in cleared:
            fate = Fate.SOLVED if self._is_watched(device) else Fate.UNWATCHED
            self._incidents.end(self._key(device), problem, fate)
        for problem in started:
            began = dt_util.utc_from_timestamp(problems[problem] + loop_to_wall())
            self._start(device, problem, began.isoformat(timespec="seconds"))
        self._send(device, cleared, ProblemEvent.CLEARED)
        self._send(device, started, ProblemEvent.STARTED)

    def recall(self, devices: Iterable[SubentryDevice | None]) -> None:
        """Fire the triggers for the problems that were announced before a restart."""
        for device in devices:
            self._send(device, self.announced(device), ProblemEvent.LASTS)

    def _key(self, device: SubentryDevice | None) -> str:
        return device.id if device else self._line.entry.entry_id

    def _is_watched(self, device: SubentryDevice | None) -> bool:
        displays = device.displays if device else self._line.active
        exists = device is None or device in self._line.in_use
        return exists and not all(display.is_out_of_service for display in displays)

    def _start(self, device: SubentryDevice | None, problem: Status, since: str) -> None:
        entry, at_fault = self._line.entry, device or self._line
        name = device.name if device else own_name(self._hass, entry) or entry.title
        case = Case(entry.entry_id, at_fault.device_id, name, since)
        related = {one.id for one in self._with_the_same_cause(device, problem)}
        self._incidents.start(self._key(device), problem, case, related)

    def _with_the_same_cause(
        self, device: SubentryDevice | None, problem: Status
    ) -> list[DisplayDevice]:
        if not isinstance(device, DisplayDevice):
            return []
        coverage = Coverage.of(self._hass)
        if problem is Status.HOURS_UNKNOWN and (hours := coverage.hours_of(device)):
            return coverage.displays_of(hours)
        broken = break_of(self._line) if problem is Status.NOT_ANSWERING else None
        return broken.behind if broken and device in broken.behind else []

    def _send(
        self, device: SubentryDevice | None, problems: Iterable[Status], event: ProblemEvent
    ) -> None:
        for problem in problems:
            change = ProblemChange(self._line, device, problem, event)
            async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)

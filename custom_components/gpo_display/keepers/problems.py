"""Announces problems to the triggers, and remembers them so that a restart repeats none."""

from collections.abc import Iterable
from enum import StrEnum, auto
from typing import Final, NamedTuple

from homeassistant.core import CoreState, HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
from ..sicp.polling import Status
from ..storage.memory import Memory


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


SIGNAL_PROBLEM: Final[SignalType[ProblemChange]] = SignalType(f"{DOMAIN}_problem")
_PROBLEM: Final = "problem"
_SINCE: Final = "since"


class Announcer:
    """The announced problems of one line. A device of None means the line itself."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, memory: Memory) -> None:
        self._hass = hass
        self._line = line
        self._memory = memory

    def announced(self, device: SubentryDevice | None) -> Status | None:
        """Return the problem that has started and not yet cleared."""
        problem = self._memory.notes(self._key(device)).get(_PROBLEM)
        return Status(problem) if problem else None

    def since(self, device: SubentryDevice | None) -> str | None:
        """Return when that problem began."""
        return self._memory.notes(self._key(device)).get(_SINCE)

    def announce(
        self, device: SubentryDevice | None, problem: Status | None, began: float | None = None
    ) -> None:
        """Take a device's present problem, and fire the triggers if it is a new one."""
        if self._hass.state is not CoreState.running:
            return  # No automation is listening.
        key, before = self._key(device), self.announced(device)
        # An earlier release stored problems without their time.
        if problem != before or (problem and not self.since(device)):
            since = dt_util.utc_from_timestamp(began) if began else dt_util.utcnow()
            self._memory.note(key, _SINCE, problem and since.isoformat(timespec="seconds"))
        if problem != before:
            self._memory.note(key, _PROBLEM, problem and problem.value)
            self._send(device, before, ProblemEvent.CLEARED)
            self._send(device, problem, ProblemEvent.STARTED)

    def recall(self, devices: Iterable[SubentryDevice | None]) -> None:
        """Fire the triggers for the problems that were announced before a restart."""
        for device in devices:
            self._send(device, self.announced(device), ProblemEvent.LASTS)

    def _key(self, device: SubentryDevice | None) -> str:
        return device.id if device else self._line.entry.entry_id

    def _send(
        self, device: SubentryDevice | None, problem: Status | None, event: ProblemEvent
    ) -> None:
        if problem:
            change = ProblemChange(self._line, device, problem, event)
            async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)

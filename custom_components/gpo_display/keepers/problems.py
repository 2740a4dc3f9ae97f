"""Announces problems to the triggers, and remembers them so that a restart repeats none."""

from collections.abc import Iterable, Mapping
from enum import StrEnum, auto
from typing import Final, NamedTuple

from homeassistant.core import CoreState, HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
from ..statuses import Status
from ..storage.problems import Began, ProblemStore
from ..wall_clock import clock_offset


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


class Announcer:
    """The announced problems of one line. A device of None means the line itself."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, store: ProblemStore) -> None:
        self._hass = hass
        self._line = line
        self._store = store

    def announced(self, device: SubentryDevice | None) -> Began:
        """Return the problems that have started and not yet cleared."""
        return self._store.of(self._key(device))

    def announce(self, device: SubentryDevice | None, problems: Mapping[Status, float]) -> None:
        """Take a device's problems, each with its beginning by the event loop's clock."""
        before = self.announced(device)
        # Until Home Assistant has started, no automation is listening.
        if problems.keys() == before.keys() or self._hass.state is not CoreState.running:
            return
        offset = clock_offset(self._hass)
        self._store.put(
            self._key(device),
            {
                problem: before.get(problem)
                or dt_util.utc_from_timestamp(began + offset).isoformat(timespec="seconds")
                for problem, began in problems.items()
            },
        )
        self._send(device, (one for one in before if one not in problems), ProblemEvent.CLEARED)
        self._send(device, (one for one in problems if one not in before), ProblemEvent.STARTED)

    def recall(self, devices: Iterable[SubentryDevice | None]) -> None:
        """Fire the triggers for the problems that were announced before a restart."""
        for device in devices:
            self._send(device, self.announced(device), ProblemEvent.LASTS)

    def _key(self, device: SubentryDevice | None) -> str:
        return device.id if device else self._line.entry.entry_id

    def _send(
        self, device: SubentryDevice | None, problems: Iterable[Status], event: ProblemEvent
    ) -> None:
        for problem in problems:
            change = ProblemChange(self._line, device, problem, event)
            async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)

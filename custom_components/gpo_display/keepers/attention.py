"""Keeps each display's status, and announces problems as they start and clear."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Final, NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..sicp.line import Listeners
from ..sicp.polling import PROBLEMS, STATUS_ROWS, Health, Status, StatusJudge
from ..storage.memory import Memory


class ProblemChange(NamedTuple):
    """A problem of a display or, without `device`, of the whole line."""

    line: LineDevice
    device: DisplayDevice | None
    problem: Status
    started: bool


SIGNAL_PROBLEM: Final[SignalType[ProblemChange]] = SignalType(f"{DOMAIN}_problem")
_PROBLEM: Final = "problem"


class Attention:
    """Problems are remembered, so that a restart or a reload announces none again."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, memory: Memory) -> None:
        self.on_change = Listeners()
        self._hass = hass
        self._line = line
        self._memory = memory
        self._judges: dict[DisplayDevice, StatusJudge] = {}
        self._due: set[DisplayDevice] = set()
        line.on_change.add(self.check_soon)

    @property
    def problems(self) -> dict[DisplayDevice, Status]:
        """The displays that need attention, and why."""
        return {d: d.status for d in self._judges if d.status and d.status in PROBLEMS}

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Judge a display until the result is called. That has its signal and heat polled."""
        problem = self._memory.notes(device.id).get(_PROBLEM)
        self._judges[device] = StatusJudge(device.display, Status(problem) if problem else None)
        unwatch = device.display.watch(STATUS_ROWS, partial(self.check_soon, [device]))
        self.check_soon([device])

        def forget() -> None:
            unwatch()
            del self._judges[device]
            self.on_change.notify()

        return forget

    def check_soon(self, devices: Iterable[DisplayDevice] | None = None) -> None:
        """Judge these displays, or all, once whatever is happening to the line has happened."""
        if not self._due:
            self._hass.loop.call_soon(self._check)
        self._due.update(self._judges if devices is None else devices)

    def check_unsettled(self) -> None:
        """Judge the displays whose status time alone may change."""
        self.check_soon([device for device, judge in self._judges.items() if not judge.is_settled])

    def _check(self) -> None:
        due, self._due = self._due, set()
        line, polled = self._line, self._line.polled
        if polled.line.is_closed:
            return
        down = polled.health is not Health.OK
        # Just after a start, the line has shown nothing yet either way.
        if (
            down
            or polled.line.traffic.heard_at > -math.inf
            or any(d.power.asleep for d in polled.displays)
        ):
            self._announce(None, line.entry.entry_id, Status.LINE_DOWN if down else None)
        for device in due & self._judges.keys():
            judge = self._judges[device]
            status = judge.judge(polled) if device.display in polled.displays else None
            self._announce(device, device.id, judge.verdict if judge.verdict in PROBLEMS else None)
            device.show_status(status)
        self.on_change.notify()

    def _announce(self, device: DisplayDevice | None, key: str, problem: Status | None) -> None:
        before = self._memory.notes(key).get(_PROBLEM)
        if problem == before:
            return
        self._memory.note(key, _PROBLEM, problem and problem.value)
        for which, started in ((before, False), (problem, True)):
            if which:
                change = ProblemChange(self._line, device, Status(which), started)
                async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)

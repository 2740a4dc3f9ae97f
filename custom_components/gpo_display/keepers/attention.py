"""Keeps each display's status, and announces problems as they start and clear."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from typing import Final, NamedTuple

from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..sicp.line import Listeners
from ..sicp.polling import PROBLEMS, STATUS_ROWS, Health, Status, StatusJudge
from ..storage.memory import Memory
from .hours import Standing
from .verdicts import QUIET_WHILE_CLOSED, condition_of, problem_of, status_of


class ProblemChange(NamedTuple):
    """A problem of a display or, without `device`, of the whole line."""

    line: LineDevice
    device: DisplayDevice | None
    problem: Status
    started: bool
    lasts: bool = False
    """Whether it was announced before Home Assistant restarted."""


SIGNAL_PROBLEM: Final[SignalType[ProblemChange]] = SignalType(f"{DOMAIN}_problem")
_PROBLEM: Final = "problem"
_SINCE: Final = "since"
# Displays and players on a smart plug get their mains as the site opens.
_AFTER_OPENING_SECONDS: Final = 60


class Attention:
    """Problems are remembered, so that a restart or a reload announces none again."""

    def __init__(
        self,
        hass: HomeAssistant,
        line: LineDevice,
        memory: Memory,
        on_condition: Callable[[DisplayDevice, frozenset[str]], None],
    ) -> None:
        self.on_change = Listeners()
        self._hass = hass
        self._line = line
        self._memory = memory
        self._on_condition = on_condition
        self._judges: dict[DisplayDevice, StatusJudge] = {}
        self._standings: dict[DisplayDevice, Standing | None] = {}
        self._quiet_until: dict[DisplayDevice, float] = {}
        self._due: set[DisplayDevice] = set()
        line.on_change.add(self.check_soon)

    @property
    def problems(self) -> dict[DisplayDevice, Status]:
        """The displays that need attention, and why."""
        return {d: d.status for d in self._judges if d.status and d.status in PROBLEMS}

    def since(self, device: DisplayDevice) -> str | None:
        """Return when a display's problem began."""
        key = self._line.entry.entry_id if device.status is Status.LINE_DOWN else device.id
        return self._memory.notes(key).get(_SINCE)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Judge a display until the result is called. That has its signal and heat polled."""
        problem = self._memory.notes(device.id).get(_PROBLEM)
        own = problem in (Status.NO_SIGNAL, Status.OVERHEATING, Status.NOT_ANSWERING)
        self._judges[device] = StatusJudge(device.display, Status(str(problem)) if own else None)
        unwatch = device.display.watch(STATUS_ROWS, partial(self.check_soon, [device]))
        self.check_soon([device])

        def forget() -> None:
            unwatch()
            for known in (self._judges, self._standings, self._quiet_until):
                known.pop(device, None)
            self.on_change.notify()

        return forget

    def take_standing(self, device: DisplayDevice, standing: Standing | None) -> None:
        """Take how a display stands against its opening hours, if it has any in force."""
        if device in self._standings and standing == self._standings[device]:
            return
        self._standings[device] = standing
        if not standing:
            self._quiet_until.pop(device, None)
        elif not standing.is_open:
            self._quiet_until[device] = math.inf
        elif self._quiet_until.get(device) == math.inf:
            self._quiet_until[device] = self._hass.loop.time() + _AFTER_OPENING_SECONDS
        self.check_soon([device])

    def check_soon(self, devices: Iterable[DisplayDevice] | None = None) -> None:
        """Judge these displays, or all, once whatever is happening to the line has happened."""
        if not self._due:
            self._hass.loop.call_soon(self._check)
        self._due.update(self._judges if devices is None else devices)

    @callback
    def begin(self, _: HomeAssistant) -> None:
        """Once Home Assistant has started, recall the problems that last, and announce new ones."""
        for device in (None, *self._judges):
            key = device.id if device else self._line.entry.entry_id
            if problem := self._memory.notes(key).get(_PROBLEM):
                change = ProblemChange(self._line, device, Status(problem), True, lasts=True)
                async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)
        self.check_soon()

    def check_unsettled(self) -> None:
        """Judge the displays whose status time alone may change."""
        down = self._line.polled.health is not Health.OK
        self.check_soon([d for d, judge in self._judges.items() if down or not judge.is_settled])

    def _check(self) -> None:
        due, self._due = self._due, set()
        polled, key = self._line.polled, self._line.entry.entry_id
        if polled.line.is_closed:
            return
        down = polled.health is not Health.OK
        # Just after a start, the line has shown nothing yet either way.
        if (
            down
            or polled.line.traffic.heard_at > -math.inf
            or any(d.power.asleep for d in polled.displays)
        ):
            active = self._line.active if down else []
            quiet = active and all(self._is_quiet(d, Status.LINE_DOWN) for d in active)
            self._announce(None, key, Status.LINE_DOWN if down and not quiet else None)
        for device in due & self._standings.keys():
            self._judge(device)
        self.on_change.notify()

    def _judge(self, device: DisplayDevice) -> None:
        judge, polled, standing = self._judges[device], self._line.polled, self._standings[device]
        own = judge.judge(polled) if device.display in polled.displays else None
        self._on_condition(device, condition_of(device.display, own, standing))
        problem, status = problem_of(judge.verdict, standing), status_of(own, standing)
        began = standing.wrong_since if standing and problem is standing.wrong else None
        self._announce(
            device, device.id, None if self._is_quiet(device, problem) else problem, began
        )
        device.show_status(
            QUIET_WHILE_CLOSED[status] if status and self._is_quiet(device, status) else status
        )

    def _is_quiet(self, device: DisplayDevice, problem: Status | None) -> bool:
        """Whether a problem waits for the opening. One that was announced already stays."""
        key = self._line.entry.entry_id if problem is Status.LINE_DOWN else device.id
        closed = self._hass.loop.time() < self._quiet_until.get(device, 0)
        return (
            closed
            and problem in QUIET_WHILE_CLOSED
            and problem != self._memory.notes(key).get(_PROBLEM)
        )

    def _announce(
        self,
        device: DisplayDevice | None,
        key: str,
        problem: Status | None,
        began: float | None = None,
    ) -> None:
        if self._hass.state is not CoreState.running:
            return  # No automation is listening.
        notes = self._memory.notes(key)
        before = notes.get(_PROBLEM)
        # An earlier release stored problems without their time.
        if problem != before or (problem and not notes.get(_SINCE)):
            since: datetime = dt_util.utc_from_timestamp(began) if began else dt_util.utcnow()
            self._memory.note(key, _SINCE, problem and since.isoformat(timespec="seconds"))
        if problem == before:
            return
        self._memory.note(key, _PROBLEM, problem and problem.value)
        for which, started in ((before, False), (problem, True)):
            if which:
                change = ProblemChange(self._line, device, Status(which), started)
                async_dispatcher_send(self._hass, SIGNAL_PROBLEM, change)

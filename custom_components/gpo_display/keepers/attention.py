"""Keeps the status of each display of a line, and the list of what needs attention."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Final

from homeassistant.core import HomeAssistant, callback

from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
from ..sicp.line import Listeners
from ..sicp.polling import PROBLEMS, STATUS_ROWS, Health, Status, StatusJudge
from .hours import Standing
from .problems import Announcer
from .verdicts import QUIET_WHILE_CLOSED, condition_of, problem_of, status_of

# Displays and players on a smart plug get their mains as the site opens.
_AFTER_OPENING_SECONDS: Final = 60


class Attention:
    """Works out a display's status again whenever its power, signal, heat or hours change."""

    def __init__(
        self,
        hass: HomeAssistant,
        line: LineDevice,
        announcer: Announcer,
        on_condition: Callable[[DisplayDevice, frozenset[str]], None],
    ) -> None:
        self.on_change = Listeners()
        self._hass = hass
        self._line = line
        self._announcer = announcer
        self._on_condition = on_condition
        self._judges: dict[DisplayDevice, StatusJudge] = {}
        self._standings: dict[DisplayDevice, Standing | None] = {}
        self._quiet_until: dict[DisplayDevice, float] = {}
        self._due: set[DisplayDevice] = set()
        line.on_change.add(self.check_soon)

    @property
    def problems(self) -> dict[SubentryDevice, Status]:
        """The displays and walls that need attention, and why."""
        devices = (*self._judges, *self._line.walls.values())
        return {d: d.own_status for d in devices if d.own_status and d.own_status in PROBLEMS}

    def since(self, device: SubentryDevice) -> str | None:
        """Return when a device's problem began."""
        return self._announcer.since(None if device.own_status is Status.LINE_DOWN else device)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Judge a display until the result is called. That has its signal and heat polled."""
        problem = self._announcer.announced(device)
        own = problem in (Status.NO_SIGNAL, Status.OVERHEATING, Status.NOT_ANSWERING)
        self._judges[device] = StatusJudge(device.display, problem if own else None)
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
        self._announcer.recall((None, *self._judges, *self._line.walls.values()))
        self.check_soon()

    def check_unsettled(self) -> None:
        """Judge the displays whose status time alone may change."""
        down = self._line.polled.health is not Health.OK
        self.check_soon([d for d, judge in self._judges.items() if down or not judge.is_settled])

    def _check(self) -> None:
        due, self._due = self._due, set()
        polled = self._line.polled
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
            self._announcer.announce(None, Status.LINE_DOWN if down and not quiet else None)
        # A check turns its display off, which may cut off those behind it.
        checking = any(device.is_in_check for device in self._judges)
        for device in due & self._standings.keys():
            if down or not (device.is_in_check or (checking and device.display.power.silences)):
                self._judge(device)
        self.on_change.notify()

    def _judge(self, device: DisplayDevice) -> None:
        judge, polled, standing = self._judges[device], self._line.polled, self._standings[device]
        own = judge.judge(polled) if device.display in polled.displays else None
        self._on_condition(device, condition_of(device.display, own, standing))
        problem, status = problem_of(judge.verdict, standing), status_of(own, standing)
        began = standing.wrong_since if standing and problem is standing.wrong else None
        self._announcer.announce(
            device, None if self._is_quiet(device, problem) else problem, began
        )
        device.show_status(
            QUIET_WHILE_CLOSED[status] if status and self._is_quiet(device, status) else status
        )

    def _is_quiet(self, device: DisplayDevice, problem: Status | None) -> bool:
        """Whether a problem waits for the opening. One that was announced already stays."""
        owner = None if problem is Status.LINE_DOWN else device
        closed = self._hass.loop.time() < self._quiet_until.get(device, 0)
        return (
            closed and problem in QUIET_WHILE_CLOSED and problem != self._announcer.announced(owner)
        )

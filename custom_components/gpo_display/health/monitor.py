"""Keeps the status of each display of a line, and the list of what needs attention."""

from collections.abc import Callable
from functools import partial

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..devices.rechecks import Rechecks
from ..devices.subentry import SubentryDevice
from ..plan.controller import PlanResult
from ..plan.observation import STATUS_ROWS, observe
from ..plan.ranks import Plan
from ..sicp.line import Listeners
from ..sicp.protocol import commands as c
from ..statuses import PROBLEMS, Status
from ..storage.closings import Closings, ClosingsStore
from ..storage.incidents import Incident
from .announcer import Announcer
from .assess import Counted, Findings, History, counted, findings_of, is_long_silent, judge


class HealthMonitor:
    """Assesses a display whenever its readings or its plan have news, and passes the result on."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, announcer: Announcer) -> None:
        self.on_change = Listeners()
        self.on_counted: list[Callable[[DisplayDevice, Counted], None]] = []
        self.rechecks = Rechecks(hass, self._check)
        self.closings = ClosingsStore(hass, line.entry.entry_id)
        self._hass = hass
        self._line = line
        self._announcer = announcer
        self._histories: dict[DisplayDevice, History] = {}
        self._results: dict[DisplayDevice, PlanResult | None] = {}

    @property
    def problems(self) -> dict[SubentryDevice, Status]:
        """The displays and walls that need attention, and why."""
        devices = (*self._histories, *self._line.walls.values())
        return {d: d.own_status for d in devices if d.own_status and d.own_status in PROBLEMS}

    def since(self, device: SubentryDevice) -> str | None:
        """Return when the problem that a device shows began."""
        at_fault = None if device.own_status is Status.LINE_DOWN else device
        return self._announcer.since(at_fault, device.own_status or Status.OK)

    def snoozed_until(self, device: SubentryDevice) -> str | None:
        """Return until when no reminder is sent of the problem that a device shows."""
        key = self._line.entry.entry_id if device.own_status is Status.LINE_DOWN else device.id
        until = (incident := self.incident_of(device)) and incident.snoozed_until(key)
        return dt_util.utc_from_timestamp(until).isoformat(timespec="seconds") if until else None

    def incident_of(self, device: SubentryDevice) -> Incident | None:
        """Return the incident to which the problem that a device shows belongs."""
        at_fault = None if device.own_status is Status.LINE_DOWN else device
        return self._announcer.announced(at_fault).get(device.own_status or Status.OK)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Keep a display's status. Call the result when the display is deleted."""
        problems = (*self._announcer.announced(device), *self._announcer.announced(None))
        self._histories[device] = History(announced=dict.fromkeys(problems, self._hass.loop.time()))
        unwatch = device.display.watch(STATUS_ROWS, partial(self.rechecks.soon, [device]))

        def forget() -> None:
            unwatch()
            del self._histories[device]
            self._results.pop(device, None)
            self.closings.put(device.id, Closings())
            self._announcer.announce(device, {})
            self._announce_line()
            self.on_change.notify()

        return forget

    def take_plan(self, device: DisplayDevice, result: PlanResult | None) -> None:
        """Take a display's newest plan, or None if it is disabled."""
        self._results[device] = result
        self.rechecks.soon([device])

    def recall(self) -> None:
        """Once Home Assistant has started, recall the problems that last."""
        self._announcer.recall((None, *self._histories, *self._line.walls.values()))

    def _check(self, devices: list[DisplayDevice]) -> list[DisplayDevice]:
        is_checking = any(device.is_in_check for device in self._histories)
        unsettled = [d for d in devices if d in self._results and not self._assess(d, is_checking)]
        self._announce_line()
        self.on_change.notify()
        return unsettled

    def _assess(self, device: DisplayDevice, is_checking: bool) -> bool:
        """Bring a display's status up to date. Return whether only news can change it."""
        if not (result := self._results[device]):
            self._publish(device, Plan(), History(), Counted())
            return True
        display, now = device.display, self._hass.loop.time()
        seen = observe(display, self._line.polled, now)
        # A check turns its display off, which may cut off those behind it.
        is_disturbed = device.is_in_check or (is_checking and display.power.silences)
        if is_disturbed and not seen.line_down:
            return False
        closings = self.closings.of[device.id]
        if device.is_out_of_service:
            found = Findings(now, {Status.OUT_OF_SERVICE: True})
        else:
            warm_up = display.power.allowance(c.ON)
            found = findings_of(seen, result, warm_up, stays_powered=closings.stays_powered)
        history = judge(found, self._histories[device])
        if result.plan and result.hours:
            is_closed, is_silent = result.hours.is_open is False, is_long_silent(seen, history)
            at = dt_util.utcnow().timestamp()
            self.closings.put(
                device.id, closings.after(at, is_closed=is_closed, is_silent=is_silent)
            )
        count = counted(seen, result, found, history)._replace(temperature=seen.temperature)
        self._publish(device, result.plan or Plan(), history, count)
        # Each poll may tell more about why it is silent.
        is_silence_open = seen.is_unheard and not (seen.asleep or device.is_out_of_service)
        return history.is_settled and not is_silence_open

    def _publish(self, device: DisplayDevice, plan: Plan, history: History, count: Counted) -> None:
        self._histories[device] = history
        for tell in self.on_counted:
            tell(device, count)
        device.show_status(history.shown, plan.reason, plan.held_by)
        own = dict(history.announced)
        own.pop(Status.LINE_DOWN, None)
        self._announcer.announce(device, own)

    def _announce_line(self) -> None:
        """Announce a line that is down once, for all its displays."""
        began = [
            history.announced[Status.LINE_DOWN]
            for history in self._histories.values()
            if Status.LINE_DOWN in history.announced
        ]
        self._announcer.announce(None, {Status.LINE_DOWN: min(began)} if began else {})

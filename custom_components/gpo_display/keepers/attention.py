"""Keeps the status of each display of a line, and the list of what needs attention."""

from collections.abc import Callable, Mapping

from homeassistant.core import HomeAssistant

from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..devices.subentry import SubentryDevice
from ..sicp.line import Listeners
from ..sicp.protocol import commands as c
from ..statuses import PROBLEMS, Status
from ..storage.incidents import Incident
from .assess import History, assess
from .plan import Plan, Standing
from .problems import Announcer

type Count = Callable[[DisplayDevice, frozenset[str], float], None]
"""Takes the names under which a display's time counts, and seconds of downtime just past."""


class Attention:
    """Assesses each display when its plan has been decided, and passes the result on."""

    def __init__(
        self, hass: HomeAssistant, line: LineDevice, announcer: Announcer, count: Count
    ) -> None:
        self.on_change = Listeners()
        self._hass = hass
        self._line = line
        self._announcer = announcer
        self._count = count
        self._histories: dict[DisplayDevice, History] = {}

    @property
    def problems(self) -> dict[SubentryDevice, Status]:
        """The displays and walls that need attention, and why."""
        devices = (*self._histories, *self._line.walls.values())
        return {d: d.own_status for d in devices if d.own_status and d.own_status in PROBLEMS}

    def since(self, device: SubentryDevice) -> str | None:
        """Return when the problem that a device shows began."""
        owner = None if device.own_status is Status.LINE_DOWN else device
        return self._announcer.since(owner, device.own_status or Status.OK)

    def incident_of(self, device: SubentryDevice) -> Incident | None:
        """Return the incident to which the problem that a device shows belongs."""
        owner = None if device.own_status is Status.LINE_DOWN else device
        return self._announcer.announced(owner).get(device.own_status or Status.OK)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Keep a display's status. Call the result when the display is deleted."""
        problems = (*self._announcer.announced(device), *self._announcer.announced(None))
        self._histories[device] = History(announced=dict.fromkeys(problems, self._hass.loop.time()))

        def forget() -> None:
            del self._histories[device]
            self._announcer.announce(device, {})
            self._announce_line()
            self.on_change.notify()

        return forget

    def recall(self) -> None:
        """Once Home Assistant has started, recall the problems that last."""
        self._announcer.recall((None, *self._histories, *self._line.walls.values()))

    def take(self, standings: Mapping[DisplayDevice, Standing | None]) -> list[DisplayDevice]:
        """Assess these displays. Return those whose status time alone may change."""
        # A check turns its display off, which may cut off those behind it.
        is_checking = any(device.is_in_check for device in self._histories)
        unsettled = []
        for device, standing in standings.items():
            is_disturbed = device.is_in_check or (is_checking and device.display.power.silences)
            must_wait = standing and is_disturbed and not standing.seen.line_down
            is_settled = not must_wait and self._assess(device, standing).is_settled
            if standing and not is_settled:
                unsettled.append(device)
        self._announce_line()
        self.on_change.notify()
        return unsettled

    def _assess(self, device: DisplayDevice, standing: Standing | None) -> History:
        history, missed, warm_up = History(), 0.0, device.display.power.allowance(c.ON)
        if standing:
            history, missed = assess(standing, warm_up, self._histories[device])
        self._histories[device] = history
        self._count(device, history.counted, missed)
        plan = (standing.plan if standing else None) or Plan()
        device.show_status(history.shown, plan.reason, plan.held_by)
        own = dict(history.announced)
        own.pop(Status.LINE_DOWN, None)
        self._announcer.announce(device, own)
        return history

    def _announce_line(self) -> None:
        """Announce a line that is down once, for all its displays."""
        began = [
            history.announced[Status.LINE_DOWN]
            for history in self._histories.values()
            if Status.LINE_DOWN in history.announced
        ]
        self._announcer.announce(None, {Status.LINE_DOWN: min(began)} if began else {})

"""What a trigger or a condition watches, and the trigger that fires for each problem."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later

from ..devices.subentry import SubentryDevice
from ..devices.targets import devices_watched_by, with_all_spelled_out
from ..rules.coverage import Coverage
from ..statuses import PROBLEMS, Status
from ..texts import text
from ..walls.device import enabled_walls
from .incidents import SIGNAL_PROBLEM, Incidents, ProblemChange, ProblemEvent
from .wording import all_clear_for, areas_of, as_code, message_for

LOOK_AGAIN_SECONDS: Final = 60
"""How soon a reminder that is due looks again whether the site has opened, or its snooze ended."""

CONF_PROBLEMS: Final = "problems"
PROBLEMS_FIELD: Final = {
    vol.Optional(CONF_PROBLEMS): vol.All(cv.ensure_list, [vol.In([p.value for p in PROBLEMS])])
}

type Details = dict[str, Any]
type Fire = Callable[[Details], None]


@dataclass(frozen=True)
class Watch:
    """The target and the options of a trigger or a condition. Times are seconds."""

    hass: HomeAssistant
    target: Mapping[str, Any]
    problems: Collection[str]
    wait: float = 0
    repeat: float = 0

    def devices(self) -> dict[str, list[SubentryDevice]]:
        """Return what it watches, by the ID under which a problem is kept.

        That is each display, each wall and each line, with the devices that its problem affects.
        """
        watched = devices_watched_by(self.hass, with_all_spelled_out(self.hass, self.target))
        found: dict[str, list[SubentryDevice]] = {}
        for display in watched:
            found[display.id] = [display]
            if not display.is_out_of_service:
                found.setdefault(display.entry.entry_id, []).append(display)
        for wall in enabled_walls(self.hass):
            # One panel does not stand for its wall, but the line that counts the wall does.
            panels = [one for one in wall.displays if one.entry is wall.entry] or wall.displays
            if panels and all(panel.id in found for panel in panels):
                found[wall.id] = [wall]
        return found

    def is_open_for(self, devices: Sequence[SubentryDevice]) -> bool:
        """Whether any of these is where the site is open, or not known to be closed."""
        coverage = Coverage.of(self.hass)
        hours = (coverage.hours_of(display) for device in devices for display in device.displays)
        return any(not one or not one.active or one.is_open is not False for one in hours)


def of_a_problem(
    problem: Status, devices: Sequence[SubentryDevice], *, comes_and_goes: bool = False
) -> Details:
    """Return the trigger's variables for a problem that these devices have."""
    more = f" {text('common.comes_and_goes')}" if comes_and_goes else ""
    return _listed(problem, devices) | {
        "message": message_for(problem, devices) + more,
        "markdown": message_for(problem, devices, as_code) + more,
    }


def of_an_end(
    problem: Status, solved: Sequence[SubentryDevice], unwatched: Sequence[str] = ()
) -> Details:
    """Return the trigger's variables for a problem that is over."""
    names = [device.name for device in solved]
    return _listed(problem, solved) | {
        "names": [*names, *unwatched],
        "message": all_clear_for(problem, names, unwatched),
        "markdown": all_clear_for(problem, names, unwatched, as_code),
    }


def _listed(problem: Status, devices: Sequence[SubentryDevice]) -> Details:
    return {
        "problem": problem.value,
        "names": [device.name for device in devices],
        "areas": areas_of(devices),
        "device_ids": [device.device_id for device in devices],
        "repeated": False,
    }


def _key(change: ProblemChange) -> tuple[str, Status]:
    return change.key, change.problem


class OneByOne:
    """Follows one kind of event, from when it is made until `stop`."""

    def __init__(self, watch: Watch, incidents: Incidents, event: ProblemEvent, fire: Fire) -> None:
        self._watch = watch
        self._incidents = incidents
        self._event = event
        self._fire = fire
        self._waiting: dict[tuple[str, Status], CALLBACK_TYPE] = {}
        self._disconnect = async_dispatcher_connect(watch.hass, SIGNAL_PROBLEM, self._changed)

    @callback
    def stop(self) -> None:
        """Fire no more."""
        self._disconnect()
        for cancel in self._waiting.values():
            cancel()

    @callback
    def _changed(self, change: ProblemChange) -> None:
        watch = self._watch
        self._waiting.pop(_key(change), lambda: None)()
        if change.problem not in watch.problems:
            return
        if change.event is self._event and watch.wait:
            self._later(change, watch.wait, repeated=False)
        elif change.event is self._event:
            self._tell(change, repeated=False)
        elif change.event is ProblemEvent.LASTS and watch.repeat:
            self._later(change, watch.repeat, repeated=True)  # A restart ended its reminders.

    def _later(self, change: ProblemChange, seconds: float, *, repeated: bool) -> None:
        job = HassJob(partial(self._tell, change, repeated=repeated), cancel_on_shutdown=True)
        self._waiting[_key(change)] = async_call_later(self._watch.hass, seconds, job)

    @callback
    def _tell(self, change: ProblemChange, _: object = None, *, repeated: bool) -> None:
        watch, device_id = self._watch, (change.device or change.line).device_id
        self._waiting.pop(_key(change), None)
        device = dr.async_get(watch.hass).async_get(device_id)
        if not device or device.disabled or not (affected := watch.devices().get(change.key)):
            return
        incident = self._incidents.of(change.key).get(change.problem)
        is_snoozed = incident and incident.snoozed_until(change.key)
        if repeated and (is_snoozed or not watch.is_open_for(affected)):
            self._later(change, LOOK_AGAIN_SECONDS, repeated=True)
            return
        if change.event is not ProblemEvent.CLEARED:
            details = of_a_problem(change.problem, affected)
        elif affected[0].own_status is Status.OUT_OF_SERVICE:
            details = of_an_end(change.problem, [], [affected[0].name])
        else:
            details = of_an_end(change.problem, affected)
        name = device.name_by_user or device.name
        self._fire(details | {"name": name, "device_id": device_id, "repeated": repeated})
        if watch.repeat:
            self._later(change, watch.repeat, repeated=True)

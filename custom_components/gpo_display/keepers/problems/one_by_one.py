"""Fires a trigger for each problem of each display, wall or line."""

from functools import partial

from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later

from ...statuses import Status
from .incidents import SIGNAL_PROBLEM, ProblemChange, ProblemEvent
from .watch import LOOK_AGAIN_SECONDS, Fire, Watch, of_a_problem, of_an_end


def _key(change: ProblemChange) -> tuple[str, Status]:
    return change.key, change.problem


class OneByOne:
    """Follows one kind of event, from when it is made until `stop`."""

    def __init__(self, watch: Watch, event: ProblemEvent, fire: Fire) -> None:
        self._watch = watch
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
        if repeated and not watch.is_open_for(affected):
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

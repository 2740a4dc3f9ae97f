"""Fires a trigger once for each incident.

These triggers look at the open incidents, and not at events. So they also find one that began
before their automation was made, or while Home Assistant restarted.
"""

import json
import math
from abc import ABC, abstractmethod
from collections import Counter
from itertools import chain, count
from typing import Final, override
from zlib import crc32

from homeassistant.core import CALLBACK_TYPE, CoreState, HassJob, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..devices.registry import SIGNAL_DISPLAYS_CHANGED
from ..devices.subentry import SubentryDevice
from ..storage.incidents import Fate, Incident
from .causes import TOGETHER_SECONDS
from .incidents import SIGNAL_INCIDENTS, SIGNAL_PROBLEM, Incidents, ProblemChange, ProblemEvent
from .watch import LOOK_AGAIN_SECONDS, Details, Fire, Watch, of_a_problem, of_an_end

# After a start, it takes a round of polls to see whether a stored problem still lasts.
_CONFIRM_SECONDS: Final = 30
# On a long chain, the displays behind a break are found silent one after the other.
_QUIET_SECONDS: Final = 15
_LONGEST_GATHERING_SECONDS: Final = 180
# An all-clear waits this long at most for the message about a problem that has followed.
_LONGEST_HOLD_SECONDS: Final = 300
_HOLD_STEP_SECONDS: Final = 5.0
_NAMES_IN_USE: HassKey[set[str]] = HassKey(f"{DOMAIN}_grouping_triggers")

type _Watched = dict[str, list[SubentryDevice]]


def _digest(*parts: object) -> str:
    return f"{crc32(json.dumps(parts, sort_keys=True, default=str).encode()):08x}"


class _Grouped(ABC):
    """Reviews the incidents whenever they change, or a time has come."""

    def __init__(self, watch: Watch, incidents: Incidents, fire: Fire) -> None:
        self._watch = watch
        self._incidents = incidents
        self._fire = fire
        self._loop = watch.hass.loop
        self._subject = _digest(watch.target, sorted(watch.problems))
        """The same for the triggers of one automation that start and clear the same incidents."""
        self._cancel: CALLBACK_TYPE = lambda: None
        self._undo = [
            async_dispatcher_connect(watch.hass, SIGNAL_INCIDENTS, self._review_soon),
            async_dispatcher_connect(watch.hass, SIGNAL_DISPLAYS_CHANGED, self._review_soon),
            async_at_started(watch.hass, self._review_soon),
        ]

    @callback
    def stop(self) -> None:
        """Fire no more."""
        for undo in (*self._undo, self._cancel):
            undo()

    @abstractmethod
    def _review(self, incidents: list[Incident], watched: _Watched) -> float:
        """Fire what is due. Return the seconds until something else may be."""

    def _tell(self, incident: Incident, keys: list[str], details: Details) -> None:
        first = incident.cases[keys[0]]
        self._fire(
            details | {"name": first.name, "device_id": first.device_id, "incident": incident.id}
        )

    @callback
    def _review_soon(self, _: object = None) -> None:
        self._review_in(0)

    def _review_in(self, seconds: float) -> None:
        self._cancel()
        if seconds < math.inf:
            job = HassJob(self._review_now, cancel_on_shutdown=True)
            self._cancel = async_call_later(self._watch.hass, seconds + 0.01, job)

    @callback
    def _review_now(self, _: object) -> None:
        if self._watch.hass.state is CoreState.running:
            incidents = [one for one in self._incidents.all if one.problem in self._watch.problems]
            self._review_in(self._review(incidents, self._watch.devices()))


def _affected(keys: list[str], watched: _Watched) -> list[SubentryDevice]:
    devices = (device for key in keys for device in watched.get(key, ()))
    return sorted(
        devices, key=lambda one: (one.entry.title, min(d.display.set_id for d in one.displays))
    )


class GroupedStarted(_Grouped):
    """Fires when an incident has lasted and settled, again if it grows, and to remind."""

    def __init__(self, watch: Watch, incidents: Incidents, fire: Fire) -> None:
        super().__init__(watch, incidents, fire)
        # A trigger has no ID that outlasts a restart, so its options name it. Twins are numbered.
        in_use = watch.hass.data.setdefault(_NAMES_IN_USE, set())
        prefix = f"{self._subject} {watch.wait:g} "
        # The editor attaches a twin too. So after a restart, take the number that has told most.
        told = Counter(
            name for one in incidents.all for name in one.told_at if name.startswith(prefix)
        )
        names = chain(dict(told.most_common()), (f"{prefix}{twin}" for twin in count()))
        self._name = next(name for name in names if name not in in_use)
        in_use.add(self._name)
        self._undo.append(lambda: in_use.discard(self._name))
        self._from_before = set(incidents.all)
        self._due: dict[Incident, _Due] = {}

    @override
    def _review(self, incidents: list[Incident], watched: _Watched) -> float:
        now = self._loop.time()
        cases = {one: [key for key in one.open if key in watched] for one in incidents}
        # One that comes and goes keeps its times while it is away.
        followed = (one for one in incidents if cases[one] or one in self._due)
        self._due = {one: self._due.get(one) or self._first_due(one) for one in followed}
        present = {one: due for one, due in self._due.items() if cases[one]}
        for incident, due in present.items():
            keys, told = cases[incident], self._told_of(incident)
            affected, repeated = _affected(keys, watched), {*keys} <= {*told}
            if repeated:
                due.stop_gathering()
            else:
                is_everyone = {*affected} >= {d for own in watched.values() for d in own}
                due.gather(len(affected), now, self._watch.wait, is_everyone=is_everyone)
            if due.at > now:
                continue
            is_snoozed = all(map(incident.snoozed_until, keys))
            if repeated and (is_snoozed or not self._watch.is_open_for(affected)):
                due.remind_at(now + LOOK_AGAIN_SECONDS)
                continue
            due.remind_at(now + (self._watch.repeat or math.inf))
            incident.told_of[self._name] = [*dict.fromkeys((*told, *keys))]
            incident.told_at[self._name] = dt_util.utcnow().timestamp()
            self._incidents.store.changed()
            details = of_a_problem(
                incident.problem, affected, comes_and_goes=bool(incident.returns)
            )
            self._tell(incident, keys, details | {"repeated": repeated})
        return min((due.at for due in present.values()), default=math.inf) - now

    def _told_of(self, incident: Incident) -> list[str]:
        """Return the cases that this trigger has named. Format version 5 stored only when."""
        if self._name in incident.told_at:
            return incident.told_of.setdefault(self._name, [*incident.cases])
        return []

    def _first_due(self, incident: Incident) -> _Due:
        due, now, told_at = _Due(), self._loop.time(), incident.told_at.get(self._name)
        if incident in self._from_before:
            passed = max(0, dt_util.utcnow().timestamp() - (told_at or incident.announced_at))
            if told_at is None:
                due.begin_gathering(now - passed, max(self._watch.wait, passed + _CONFIRM_SECONDS))
            else:
                due.remind_at(
                    now + max((self._watch.repeat or math.inf) - passed, _CONFIRM_SECONDS)
                )
        return due


class _Due:
    """When a trigger next fires for an incident, by the event loop's clock."""

    def __init__(self) -> None:
        self.at = self._reminder_at = math.inf
        self._earliest: float | None = None
        """When cases that have not been told will have lasted long enough, while there are any."""
        self._gathered_at = math.inf
        self._size = 0

    def remind_at(self, moment: float) -> None:
        """Fire again at this time, unless the incident grows first."""
        self._reminder_at = moment
        self.stop_gathering()

    def stop_gathering(self) -> None:
        """Wait for the reminder, as every open case has been told."""
        self.at, self._earliest = self._reminder_at, None

    def begin_gathering(self, began: float, wait: float) -> float:
        """Start the wait for cases that have not been told, and return when it is over."""
        self._earliest, self._gathered_at, self._size = began + wait, began + TOGETHER_SECONDS, 0
        return self._earliest

    def gather(self, size: int, now: float, wait: float, *, is_everyone: bool) -> None:
        """Wait for the others that have the same cause, so that one message names them all."""
        earliest = self.begin_gathering(now, wait) if self._earliest is None else self._earliest
        if size > self._size > 0:
            latest = earliest + _LONGEST_GATHERING_SECONDS
            self._gathered_at = min(max(self._gathered_at, now + _QUIET_SECONDS), latest)
        self._size = size
        self.at = earliest if is_everyone else max(earliest, self._gathered_at)


class GroupedLasts(_Grouped):
    """Fires after a restart, for each incident that began before it."""

    def __init__(self, watch: Watch, incidents: Incidents, fire: Fire) -> None:
        super().__init__(watch, incidents, fire)
        self._recalled: dict[Incident, float] = {}
        self._undo.append(async_dispatcher_connect(watch.hass, SIGNAL_PROBLEM, self._on_problem))

    @callback
    def _on_problem(self, change: ProblemChange) -> None:
        if change.event is ProblemEvent.LASTS:
            incident = self._incidents.of(change.key)[change.problem]
            self._recalled.setdefault(incident, self._loop.time() + self._watch.wait)
            self._review_soon()

    @override
    def _review(self, incidents: list[Incident], watched: _Watched) -> float:
        now = self._loop.time()
        for incident in [one for one, at in self._recalled.items() if at <= now]:
            del self._recalled[incident]
            keys = [key for key in incident.open if key in watched]
            if keys and incident in incidents:
                self._tell(incident, keys, of_a_problem(incident.problem, _affected(keys, watched)))
        return min(self._recalled.values(), default=math.inf) - now


class GroupedCleared(_Grouped):
    """Fires when the last watched problem of an incident has stayed away for long enough."""

    def __init__(self, watch: Watch, incidents: Incidents, fire: Fire) -> None:
        super().__init__(watch, incidents, fire)
        # A display that is disabled or deleted is in no target any more, so it must be remembered.
        self._followed: dict[Incident, dict[str, None]] = {}
        self._ending_at_start = {one for one in incidents.all if not one.open}
        self._follow(
            [one for one in incidents.all if one.problem in watch.problems], watch.devices()
        )

    def _follow(self, incidents: list[Incident], watched: _Watched) -> None:
        for incident in incidents:
            cases = incident.cases if incident in self._ending_at_start else incident.open
            if any(key in watched for key in cases):
                keys = (key for key in incident.cases if key in watched)
                self._followed.setdefault(incident, {}).update(dict.fromkeys(keys))
                self._ending_at_start.discard(incident)

    @override
    def _review(self, incidents: list[Incident], watched: _Watched) -> float:
        self._follow(incidents, watched)
        now, waits = self._loop.time(), []
        for incident, keys in list(self._followed.items()):
            if not incident.open.keys().isdisjoint(keys):
                continue
            is_solved = any(incident.cases[key].fate is Fate.SOLVED for key in keys)
            away = max(self._watch.wait, incident.quiet_seconds if is_solved else 0)
            left = max(incident.ended_at[key] for key in keys) + away - now
            if -_LONGEST_HOLD_SECONDS < left <= 0 and self._has_news_to_come(incident, watched):
                waits.append(_HOLD_STEP_SECONDS)
            elif left <= 0:
                self._tell_the_end(incident, list(self._followed.pop(incident)), watched)
            elif any(incident.problem in self._incidents.of(key) for key in keys):
                del self._followed[incident]  # It is back as another, whose end will be told.
            else:
                waits.append(left)
        return min(waits, default=math.inf)

    def _was_told(self, incident: Incident | None) -> bool:
        return any(
            name.startswith(self._subject) for name in (incident.told_at if incident else ())
        )

    def _has_news_to_come(self, incident: Incident, watched: _Watched) -> bool:
        """Whether a display has another problem by now, which an all-clear alone would hide."""
        statuses = ((one.id, one.own_status) for one in _affected([*incident.cases], watched))
        return self._was_told(incident) and any(
            not self._was_told(self._incidents.of(key).get(status))
            for key, status in statuses
            if status and status is not incident.problem and status in self._watch.problems
        )

    def _tell_the_end(self, incident: Incident, keys: list[str], watched: _Watched) -> None:
        solved = [k for k in keys if incident.cases[k].fate is Fate.SOLVED and k in watched]
        unwatched = [incident.cases[key].name for key in keys if key not in solved]
        details = of_an_end(incident.problem, _affected(solved, watched), unwatched)
        self._tell(incident, keys, details | {"was_told": self._was_told(incident)})

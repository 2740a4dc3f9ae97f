"""Makes the entries of the history from incidents, takeovers, and what people do to displays."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Final

from homeassistant.const import ATTR_NAME
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict
from homeassistant.util.ulid import ulid_now

from ..const import DOMAIN
from ..devices.deeds import SIGNAL_DEED, Act, Deed
from ..devices.registry import loaded_lines
from ..devices.subentry import SubentryDevice
from ..health.incidents import SIGNAL_INCIDENTS, Incidents
from ..health.wording import hint_for
from ..rules.coverage import Coverage
from ..rules.takeover import Takeover
from ..storage.history import Entry, HistoryStore, Kind, Member
from ..storage.incidents import Fate, Incident
from ..wall_clock import is_unset, loop_to_wall

HISTORY: Final[HassKey[History]] = HassKey(f"{DOMAIN}_history")
_OF_SERVICE: Final = (Act.OUT_OF_SERVICE, Act.NOTE, Act.IN_SERVICE, Act.REPLACED)
_OF_HEAT: Final = (Act.DIMMED_FOR_HEAT, Act.COOL_AGAIN)
_TOGETHER_SECONDS: Final = 60
_MOST_DEEDS: Final = 6
# An automation may wait for hours before it acts, while others run.
_MOST_RUNS: Final = 5000


class History:
    """Records what happens. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.store = HistoryStore(hass)
        self._hass = hass
        self._runs: LimitedSizeDict[str, str] = LimitedSizeDict(size_limit=_MOST_RUNS)
        """The name of the automation or the script that each context belongs to."""
        self._collecting: dict[object, tuple[float, Entry]] = {}
        """By caller, the entry that takes its further changes, and until when."""
        self._incidents: Incidents | None = None
        self._is_saving = False

    async def async_start(self) -> None:
        """Read what was stored, and begin to record."""
        await self.store.async_load()
        for event_type in ("automation_triggered", "script_started"):
            self._hass.bus.async_listen(event_type, self._on_run)
        async_dispatcher_connect(self._hass, SIGNAL_DEED, self._on_deed)
        async_dispatcher_connect(self._hass, SIGNAL_INCIDENTS, self._on_incidents)
        self._on_incidents(await Incidents.async_of(self._hass))

    def follow_takeover(self, takeover: Takeover) -> Callable[[], None]:
        """Keep an entry for each time that a takeover is in force. Return how to stop."""
        key = takeover.entry.entry_id

        def note() -> None:
            if not takeover.active:
                self.end_takeover(key)
                return
            if not (entry := self._following(Kind.TAKEOVER).get(key)):
                entry = self._add(Kind.TAKEOVER, takeover.switched_by, takeover.name, key)
            self._join(entry, Coverage.of(self._hass).displays_of(takeover))

        undo = [takeover.on_change.add(note), takeover.on_displays.add(note)]
        note()

        def stop() -> None:
            for one in undo:
                one()
            if takeover.entry.disabled_by:
                self.end_takeover(key)

        return stop

    def end_takeover(self, key: str) -> None:
        """End the entry of a takeover, by the ID of its config entry."""
        if entry := self._following(Kind.TAKEOVER).get(key):
            entry.follows, entry.ended = None, self._now()
            self._changed()

    @callback
    def _on_run(self, event: Event) -> None:
        # A script has the context of the automation that calls it.
        self._runs.setdefault(event.context.id, event.data.get(ATTR_NAME, ""))

    @callback
    def _on_deed(self, deed: Deed) -> None:
        kind = Kind.SERVICE if deed.act in _OF_SERVICE else Kind.CHANGE
        context, now = deed.context, self._hass.loop.time()
        who = context and (context.user_id or self._runs.get(context.id) or "a call")
        caller = (kind, who, deed.act in _OF_HEAT)
        until, entry = self._collecting.get(caller, (now, None))
        if entry is None or now >= until:
            entry = self._add(kind, context)
            self._collecting[caller] = (now + _TOGETHER_SECONDS, entry)
        device, done = deed.device, f"{deed.act} {deed.value}"
        earlier = entry.members[device.id].deeds if device.id in entry.members else ()
        deeds = (*(one for one in earlier if one != done), done)[-_MOST_DEEDS:]
        entry.members[device.id] = Member(device.device_id, device.name, deeds)
        self._changed()

    @callback
    def _on_incidents(self, incidents: Incidents) -> None:
        """Look at the incidents once all problems of this moment have been announced."""
        if self._incidents is None:
            self._hass.loop.call_soon(self._follow_incidents)
        self._incidents = incidents

    def _follow_incidents(self) -> None:
        incidents, self._incidents = self._incidents, None
        entries = self._following(Kind.PROBLEM)
        for incident in incidents.all if incidents else ():
            entry = entries.pop(incident.id, None) or self._add_problem(incident)
            ended = None if incident.open else max(incident.ended_at.values()) + loop_to_wall()
            entry.ended, entry.returns = ended and (entry.ended or ended), incident.returns
            self._note_own_times(entry, incident)
            self._join_cases(entry, incident)
        for entry in entries.values():
            entry.follows, entry.ended = None, entry.ended or self._now()
            with_the_last = entry.ended - _TOGETHER_SECONDS
            entry.ended_sooner = {k: t for k, t in entry.ended_sooner.items() if t < with_the_last}
        if entries or (incidents and incidents.all):
            self._changed()

    def _add_problem(self, incident: Incident) -> Entry:
        entry = self._add(Kind.PROBLEM, None, incident.problem.value, incident.id)
        began = min(
            datetime.fromisoformat(one.since).timestamp() for one in incident.cases.values()
        )
        entry.time = entry.time if is_unset(began) else began
        return entry

    def _note_own_times(self, entry: Entry, incident: Incident) -> None:
        """Note who got the problem later or lost it sooner. One cause may hit them weeks apart."""
        later, sooner = dict(entry.began_later), dict(entry.ended_sooner)
        for key, case in incident.cases.items():
            line = self._hass.config_entries.async_get_entry(key)
            began = datetime.fromisoformat(case.since).timestamp()
            for member in line.subentries if line else (key,):
                if member not in entry.members and began > entry.time + _TOGETHER_SECONDS:
                    later[member] = began
                if case.fate is Fate.OPEN:
                    sooner.pop(member, None)
                elif not is_unset(ended := incident.ended_at[key] + loop_to_wall()):
                    sooner.setdefault(member, ended)
        entry.began_later, entry.ended_sooner = later, sooner

    def _join_cases(self, entry: Entry, incident: Incident) -> None:
        """Add the displays and walls of an incident. A line stands for its displays."""
        lines = {line.entry.entry_id: line for line in loaded_lines(self._hass)}
        lasting = {
            key: lines[case.line] for key, case in incident.open.items() if case.line in lines
        }
        of_lines = (one for key in lasting if key in lines for one in lines[key].active)
        devices: list[SubentryDevice] = [one for one in of_lines if not one.is_out_of_service]
        cases = ((key, case) for key, case in incident.cases.items() if key != case.line)
        entry.members = {key: Member(one.device_id, one.name) for key, one in cases} | entry.members
        self._join(entry, devices)
        devices += filter(None, (line.find(key) for key, line in lasting.items()))
        if devices and len(devices) == len(entry.members):
            hint = hint_for(incident.problem, devices)
            entry.hint = hint.in_words() if hint else entry.hint

    def _join(self, entry: Entry, devices: Iterable[SubentryDevice]) -> None:
        if new := {d.id: Member(d.device_id, d.name) for d in devices if d.id not in entry.members}:
            entry.members = entry.members | new
            self._changed()

    def _following(self, kind: Kind) -> dict[str, Entry]:
        return {one.follows: one for one in self.store.recent if one.follows and one.kind is kind}

    def _add(
        self, kind: Kind, context: Context | None, about: str = "", follows: str | None = None
    ) -> Entry:
        entry = Entry(ulid_now(), self._now(), kind, about=about, follows=follows)
        if context and context.user_id:
            self._hass.async_create_task(self._async_name_user(entry, context.user_id))
        elif context:
            entry.by = self._runs.get(context.id) or None
        self.store.recent.append(entry)
        self._changed()
        return entry

    async def _async_name_user(self, entry: Entry, user_id: str) -> None:
        if user := await self._hass.auth.async_get_user(user_id):
            entry.by, entry.is_by_a_user = user.name, True

    def _now(self) -> float:
        """Return the time or, while the clock is not set, that of the last entry."""
        now = dt_util.utcnow().timestamp()
        last = self.store.recent[-1:] or self.store.archived[-1:]
        return last[0].time if last and is_unset(now) else now

    def _changed(self) -> None:
        if not self._is_saving:
            self._is_saving = True
            self._hass.loop.call_soon(self._save)

    def _save(self) -> None:
        self._is_saving, now = False, self._hass.loop.time()
        self._collecting = {key: one for key, one in self._collecting.items() if now < one[0]}
        growing = {entry for _, entry in self._collecting.values()}
        self.store.changed([e for e in self.store.recent if not e.follows and e not in growing])

"""Keeps the displays of one line to their plans."""

import asyncio
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Final

from homeassistant.core import CoreState, HomeAssistant
from homeassistant.util import dt as dt_util

from ...devices.display import DisplayDevice
from ...devices.line import LineDevice
from ...sicp.display import Values
from ...sicp.protocol import BadValueError, Command
from ...sicp.protocol import commands as c
from ...storage.plans import Backup, PlanStore, Remembered, Settings
from ..owners import TIMER_ROWS, Coverage
from . import by_hand, daylight, takeover, usual
from .borrowing import UsualReader
from .claims import KEYS, POWER, SOURCE, Plan, Rank
from .decide import Standing, decide, differences, plan_of
from .seen import STATUS_ROWS, Seen, seen_of
from .tries import Result
from .trouble import Trouble
from .wishes import wishes_for
from .writer import Writer, async_give_back

_TICK_SECONDS: Final = 5
# On a full line, it takes this long to see a brightness that was changed through the menu.
_AFTER_A_KEY_SECONDS: Final = 200
_KEYS_THAT_CHANGE_NOTHING: Final = ("menu", "exit")

type Assess = Callable[[Mapping[DisplayDevice, Standing | None]], Collection[DisplayDevice]]
"""Takes standings, or None for a disabled display. Returns those that time alone may change."""


@dataclass(slots=True)
class _Watch:
    writer: Writer
    reader: UsualReader
    on_change: Callable[[], None]
    rows: frozenset[Command[Any]] = field(default_factory=frozenset)
    keyed_at: float = -math.inf
    was_hot_when_asked: bool = False


class PlanKeeper:
    """Decides for a display whenever it, its opening hours or its takeovers change.

    While something is timed for a display, such as the wait before a retry, it also does so every
    few seconds. Each decision ends with the display's status being assessed.
    """

    def __init__(
        self, hass: HomeAssistant, line: LineDevice, store: PlanStore, assess: Assess
    ) -> None:
        self._hass = hass
        self._line = line
        self._store = store
        self._assess = assess
        self._coverage = Coverage.of(hass)
        self._trouble = Trouble(hass, line.entry.entry_id)
        self._watches: dict[DisplayDevice, _Watch] = {}
        self._due: dict[DisplayDevice, None] = {}
        self._unsettled: set[DisplayDevice] = set()
        self._timer: asyncio.TimerHandle | None = None
        self._is_stopped = False
        line.entry.async_on_unload(self._coverage.on_change.add(self.check_soon))
        line.on_change.add(self.check_soon)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Keep a display to its plan. Call the result when the display is deleted."""
        check_soon, display = partial(self.check_soon, [device]), device.display
        writer = Writer(self._hass, device, self._store, check_soon)
        reader = UsualReader(self._hass, device, writer.progress, check_soon)
        self._watches[device] = _Watch(writer, reader, check_soon)
        display.on_status.add(check_soon)
        display.check_by_hand = partial(self._before_by_hand, device)
        display.on_set_by_hand = partial(self._note_by_hand, device)
        self._remember(device, self._store.remembered[device.id])
        self._have_polled(device, STATUS_ROWS)
        check_soon()

        def forget() -> None:
            writer.stop()
            reader.stop()
            self._give_back(device)
            self._have_polled(device, ())
            display.on_status.remove(check_soon)
            del self._watches[device]
            self._unsettled.discard(device)
            self._trouble.forget(device)
            self._store.forget(device.id)

        return forget

    def stop(self) -> None:
        """Decide and write no more, as the line is closing."""
        self._is_stopped = True
        for watch in self._watches.values():
            watch.writer.stop()
            watch.reader.stop()
        if self._timer:
            self._timer.cancel()
        self._trouble.withdraw()

    def check_soon(self, devices: Iterable[DisplayDevice] | None = None) -> None:
        """Decide for these displays, or all, after whatever is happening to the line just now."""
        was_idle = not self._due
        self._due.update(dict.fromkeys(self._watches if devices is None else devices))
        if was_idle and self._due:
            self._hass.loop.call_soon(self._check_due)

    def check_silent(self) -> None:
        """Decide for the displays that are silent, as each poll may tell more about why."""
        self.check_soon(device for device in self._watches if device.display.power.silences)

    def set_out_of_service(self, device: DisplayDevice, is_out: bool) -> None:
        """Take a display out of service, or back into it."""
        kept = self._store.remembered[device.id]
        since = kept.out_of_service_since or dt_util.utcnow().isoformat(timespec="seconds")
        self._remember(device, replace(kept, out_of_service_since=since if is_out else None))
        self.check_soon([device])

    def leave_backup(self, device: DisplayDevice) -> None:
        """Give a display's usual source another chance, and its player the time to boot."""
        kept = self._store.remembered[device.id]
        self._remember(
            device, replace(kept, backup=Backup.UNUSED, lit_since=None, blank_since=None)
        )
        self.check_soon([device])

    def usual_values(self, device: DisplayDevice) -> Settings:
        """Return what a display will get back when the claims that have borrowed it end."""
        return self._store.remembered[device.id].usual

    def divert_restore(self, device: DisplayDevice, saved: Values, *, dry_run: bool) -> Values:
        """Return the saved settings to write now. Those that opening hours hold become usual."""
        lower = self._plan_now(device).below(Rank.BY_HAND)
        given = {row.key: value for row, value in saved.items()}
        held = {key: value for key, value in given.items() if lower.is_above(key, Rank.USUAL)}
        if not dry_run:
            self._before_by_hand(device, saved)
            self._remember(device, usual.restored(self._store.remembered[device.id], given, held))
            self.check_soon([device])
        return {row: value for row, value in saved.items() if row.key not in held}

    def _check_due(self) -> None:
        due, self._due = self._due, {}
        polled = self._line.polled
        if self._is_stopped:
            return
        self._unsettled -= due.keys()
        standings = {
            device: self._check(device) if device.display in polled.displays else None
            for device in due
            if device in self._watches
        }
        self._unsettled.update(self._assess(standings))
        self._trouble.show()
        if self._unsettled and not self._timer:
            self._timer = self._hass.loop.call_later(_TICK_SECONDS, self._on_timer)

    def _on_timer(self) -> None:
        self._timer = None
        if self._unsettled and self._line.entry.pref_disable_polling:
            self._line.polled.poll()  # Nothing else would tell how it turns out.
        self.check_soon(device for device in self._watches if device in self._unsettled)

    def _give_back(self, device: DisplayDevice) -> None:
        display, borrowed = device.display, self.usual_values(device)
        if borrowed and not device.is_out_of_service and display in self._line.polled.displays:
            work = async_give_back(display.line, display.set_id, display.family, borrowed)
            self._line.entry.async_create_task(self._hass, work, "GPO usual values")

    def _check(self, device: DisplayDevice) -> Standing:
        watch, wishes = self._watches[device], wishes_for(device, self._coverage)
        writer, seen = watch.writer, self._seen(device)
        if self._hass.state is not CoreState.running or self._coverage.loading:
            self._unsettled.add(device)
            return Standing(seen, None, wishes.hours, device.is_out_of_service)
        self._adopt_keyed_changes(device, seen)
        kept, plan = decide(self._store.remembered[device.id], wishes, seen, writer.progress)
        self._remember(device, kept)
        rows = [c.ROWS[key] for key in plan.values if key != POWER]
        self._have_polled(device, (*STATUS_ROWS, *rows, *(TIMER_ROWS if wishes.hours else ())))
        lacking = differences(kept, plan, seen, writer.progress)
        writer.follow(plan, lacking, seen)
        if not writer.is_writing:
            watch.reader.follow(usual.awaited(kept, plan, seen, writer.progress), seen)
        self._trouble.note(device, plan, writer.tries, seen.now)
        is_timed = kept.rest_until or kept.blank_since or daylight.wants_a_step(kept, wishes.hours)
        if lacking or writer.tries or seen.busy or is_timed or wishes.takeovers:
            self._unsettled.add(device)
        return Standing(
            seen,
            plan,
            wishes.hours,
            device.is_out_of_service,
            writer.is_changing,
            writer.changed_at,
            writer.tries.fought_over((Result.PUT_BACK, Result.REFUSED)),
            POWER in lacking.keys() & seen.unreadable and writer.tries.keeps_failing(POWER),
        )

    def _seen(self, device: DisplayDevice) -> Seen:
        seen = seen_of(device.display, self._line.polled, self._hass.loop.time())
        return seen._replace(busy=True) if self._watches[device].writer.is_writing else seen

    def _plan_now(self, device: DisplayDevice) -> Plan:
        kept = self._store.remembered[device.id]
        return plan_of(kept, wishes_for(device, self._coverage), self._seen(device))

    def _have_polled(self, device: DisplayDevice, rows: Iterable[Command[Any]]) -> None:
        """Watch these settings, and no others. Their entities may be disabled."""
        watch, readings, wanted = self._watches[device], device.display.readings, frozenset(rows)
        if wanted != watch.rows:
            readings.may_have_changed(row for row in wanted if not readings.is_watched(row))
            readings.unwatch(watch.rows - wanted, watch.on_change)
            readings.watch(wanted - watch.rows, watch.on_change)
            watch.rows = wanted
            self._line.polled.poll_values(device.display)

    def _before_by_hand(self, device: DisplayDevice, values: Values) -> None:
        """Refuse a call for a setting that a takeover holds, or keep the usual values first."""
        if not (watch := self._watches.get(device)):
            return
        is_hot = bool(device.display.overheating)
        asked = {row.key: value for row, value in values.items()}
        is_claimed = self._coverage.takeovers_of(device) or self._coverage.hours_of(device)
        plan = self._plan_now(device) if is_claimed else Plan()
        if refused := takeover.refusal(plan, asked, is_hot=is_hot):
            raise BadValueError("held", setting=refused[0], holder=refused[1].owner)
        if POWER in asked:
            watch.was_hot_when_asked = is_hot
        if is_claimed:
            kept, seen = self._store.remembered[device.id], self._seen(device)
            self._remember(device, usual.before_hand_change(kept, plan, seen, asked.keys()))

    def _note_by_hand(self, device: DisplayDevice, key: str, value: object) -> None:
        if not (watch := self._watches.get(device)):
            return
        if key == c.REMOTE.key and value not in _KEYS_THAT_CHANGE_NOTHING:
            watch.keyed_at = self._hass.loop.time()
        elif (key, value) == (POWER, c.OFF) and watch.was_hot_when_asked:
            pass  # It was turned off for its heat, and rests. That is no wish to keep it off.
        elif key in KEYS:
            self._take_by_hand(device, key, value)
        if key in (POWER, SOURCE):
            watch.writer.changed_at = self._hass.loop.time()
        self.check_soon([device])

    def _take_by_hand(self, device: DisplayDevice, key: str, value: object) -> None:
        before, writer = self._store.remembered[device.id], self._watches[device].writer
        if not (before.usual or self._coverage.hours_of(device)):
            return  # No claim is concerned.
        if (plan := self._plan_now(device)).rank_of(key) is Rank.TAKEOVER:
            return  # It asked for what the takeover holds, which must not outlast that.
        device.cause = None
        self._remember(device, kept := by_hand.note(before, plan, key, value))
        if kept.usual != before.usual:
            self._store.note_hand_change()
        readings = device.display.readings
        if key not in (POWER, *readings.postponed, *readings.stale):
            writer.note_taken(key, value)

    def _adopt_keyed_changes(self, device: DisplayDevice, seen: Seen) -> None:
        """Take what changes soon after a remote key of ours as changed by hand."""
        watch = self._watches[device]
        if seen.busy or seen.now >= watch.keyed_at + _AFTER_A_KEY_SECONDS:
            return
        progress, plan = watch.writer.progress, self._plan_now(device)
        for key in (progress.reached.keys() & seen.confirmed.keys()) - {POWER}:
            is_changed = seen.confirmed[key] not in (
                progress.reached[key],
                progress.limits.get(key),
            )
            if is_changed and plan.rank_of(key) is not Rank.TAKEOVER:
                self._take_by_hand(device, key, seen.confirmed[key])

    def _remember(self, device: DisplayDevice, kept: Remembered) -> None:
        self._store.remember(device.id, kept)
        device.show_borrowed(kept.usual)
        device.show_out_of_service(kept.out_of_service_since)
        if bool(kept.by_hand) != device.is_overridden:
            device.is_overridden = bool(kept.by_hand)
            if hours := self._coverage.hours_of(device):
                hours.on_overrides.notify()

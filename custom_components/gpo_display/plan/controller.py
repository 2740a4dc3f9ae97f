"""Collects the facts about each display of a line, decides its plan, and has that written."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Final, NamedTuple, cast

from homeassistant.core import Context, CoreState, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util

from ..devices.deeds import Act, report_deed
from ..devices.display import DisplayDevice
from ..devices.line import LineDevice
from ..devices.rechecks import Rechecks
from ..rules.coverage import SIGNAL_WISHES, Coverage
from ..rules.issues import TIMER_ROWS
from ..rules.wishes import HoursWish, wishes_for
from ..sicp.display import Values
from ..sicp.line import loop_time
from ..sicp.polling import PolledDisplays
from ..sicp.protocol import Command
from ..sicp.protocol import commands as c
from ..storage.plans import Backup, ClaimState, PlanStore
from . import claims, endings, usual
from .changes import ChangesAtTheDisplay, refuse_if_held, with_change
from .claims import Facts
from .decide import decide, differences
from .issues import PlanIssues
from .observation import AUTO_DIMMING, KEYS, MUTE, POWER, SOURCE, STATUS_ROWS, observe
from .ranks import Plan, Rank, plan_of
from .usual import UsualReader
from .write_limits import Result
from .writer import PlanWriter, async_give_back

_UNDER_HOURS: Final = (c.SOURCE, *TIMER_ROWS)
_KEYS_THAT_CHANGE_NOTHING: Final = ("menu", "exit")


class PlanResult(NamedTuple):
    """A display's plan, and how writing it is going."""

    plan: Plan | None = None
    """None while Home Assistant starts, as not every claim is known yet."""
    hours: HoursWish | None = None
    is_changing: bool = False
    """The first try of a new power state or source is under way."""
    changed_at: float = -math.inf
    """When such a change last ended."""
    fought_over: frozenset[str] = frozenset()
    """The settings that keep failing or being undone."""
    is_unreached: bool = False
    """It cannot be asked, and did not acknowledge power either."""
    is_source_ending: bool = False
    """A person has unplugged the source that they chose, and the planned one will soon be back."""


class PlanController:
    """Decides for a display whenever it or its rules have news, and publishes the result."""

    def __init__(self, hass: HomeAssistant, line: LineDevice, store: PlanStore) -> None:
        self.displays: dict[DisplayDevice, DisplayController] = {}
        self.on_result: list[Callable[[DisplayDevice, PlanResult | None], None]] = []
        """Each is told every result. A disabled display has None."""
        self.rechecks = Rechecks(hass, self._check)
        self._line = line
        self._store = store
        self._issues = PlanIssues(hass, line.entry.entry_id)
        line.entry.async_on_unload(async_dispatcher_connect(hass, SIGNAL_WISHES, self.check_soon))
        line.on_change.add(self.check_soon)

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Keep a display to its plan. Call the result when the display is deleted."""
        check_soon = partial(self.check_soon, [device])
        self.displays[device] = DisplayController(
            device, self._line.polled, self._store, check_soon
        )
        check_soon()

        def forget() -> None:
            self.displays.pop(device).release()
            self._issues.forget(device)
            self._store.forget(device.id)

        return forget

    def stop(self) -> None:
        """Decide and write no more, as the line is closing."""
        self.rechecks.stop()
        for controller in self.displays.values():
            controller.stop()
        self._issues.withdraw()

    @callback
    def check_soon(self, devices: Collection[DisplayDevice] | None = None) -> None:
        """Decide for those of these displays that are on this line, or for all."""
        asked = self.displays if devices is None else devices
        self.rechecks.soon(device for device in asked if device in self.displays)

    def _check(self, devices: list[DisplayDevice]) -> list[DisplayDevice]:
        unsettled = []
        for device in filter(self.displays.__contains__, devices):
            controller, result = self.displays[device], None
            if device.display in self._line.polled.displays:
                result = controller.check()
                self._issues.note(
                    device, result.plan or Plan(), controller.writer.limits, loop_time()
                )
                unsettled += [device] * controller.is_unsettled
            for tell in self.on_result:
                tell(device, result)
        self._issues.show()
        return unsettled


class DisplayController:
    """Keeps one display to its plan. As its `CallObserver`, it also takes a person's changes."""

    def __init__(
        self,
        device: DisplayDevice,
        polled: PolledDisplays,
        store: PlanStore,
        check_soon: Callable[[], None],
    ) -> None:
        self.writer = PlanWriter(device.hass, device, store, check_soon)
        self.is_unsettled = False
        """Whether time alone may change its plan, or make a write due."""
        self._device = device
        self._polled = polled
        self._store = store
        self._check_soon = check_soon
        self._coverage = Coverage.of(device.hass)
        self._reader = UsualReader(device.hass, device, self.writer.progress, check_soon)
        self._rows: frozenset[Command[Any]] = frozenset()
        self._at_the_display = ChangesAtTheDisplay()
        self._was_hot_when_asked = False
        device.display.on_status.add(check_soon)
        device.observer = self
        self._remember(self.state)
        self._have_polled(STATUS_ROWS)

    @property
    def state(self) -> ClaimState:
        """What its claims remember, such as its usual values."""
        return self._store.states[self._device.id]

    @property
    def claimed(self) -> set[str]:
        """The settings that its opening hours, a takeover or a person's change hold."""
        return plan_of(self._facts()._replace(hands_off=False)).held_above(Rank.USUAL)

    def stop(self) -> None:
        """Give up the reads and writes that are under way."""
        self.writer.stop()
        self._reader.stop()

    def release(self) -> None:
        """Let go of a display that has been deleted, and give it back what was borrowed."""
        device, display = self._device, self._device.display
        self.stop()
        self._have_polled(())
        display.on_status.remove(self._check_soon)
        device.observer = None
        if self.state.usual and not device.is_out_of_service and display in self._polled.displays:
            work = async_give_back(display.line, display.set_id, display.family, self.state.usual)
            device.entry.async_create_task(device.hass, work, "GPO usual values")

    def check(self) -> PlanResult:
        """Decide, and start reading and writing what that calls for."""
        writer, progress, facts = self.writer, self.writer.progress, self._facts()
        if self._device.hass.state is not CoreState.running or self._coverage.loading:
            self.is_unsettled = True
            return PlanResult(None, facts.hours)
        seen = facts.seen
        for key, value in self._at_the_display.find(facts, progress).items():
            self._take_change(key, value)
            if key in (POWER, SOURCE):
                self._device.report_change(key, value, None)
                report_deed(self._device, Act.AT_THE_SCREEN, None)
        state, plan = decide(facts._replace(state=self.state), progress)
        if (is_cool := state.hot_level is None) != (self.state.hot_level is None):
            report_deed(self._device, Act.COOL_AGAIN if is_cool else Act.DIMMED_FOR_HEAT, None)
        self._remember(state)
        rows = [c.ROWS[key] for key in plan.values if key != POWER]
        self._have_polled((*STATUS_ROWS, *rows, *(_UNDER_HOURS if facts.hours else ())))
        lacking = differences(state, plan, seen, progress)
        writer.follow(plan, lacking, seen)
        if not writer.is_writing:
            self._reader.follow(usual.awaited(state, plan, seen, progress), seen)
        is_waiting = any((lacking, writer.limits, seen.busy, facts.takeovers))
        facts = facts._replace(state=state)
        self._at_the_display.note_decision(facts, progress)
        self.is_unsettled = is_waiting or claims.is_timed(facts) or endings.is_timed(facts)
        return PlanResult(
            plan,
            facts.hours,
            writer.is_changing,
            writer.changed_at,
            writer.limits.fought_over((Result.PUT_BACK, Result.REFUSED)),
            POWER in lacking.keys() & seen.unreadable and writer.limits.keeps_failing(POWER),
            is_source_ending=SOURCE in state.by_hand and state.unplugged_since is not None,
        )

    def set_out_of_service(
        self, is_out: bool, context: Context | None, note: str | None = None
    ) -> None:
        """Take the display out of service, or back into it. Without a note, the last one stays."""
        device, before = self._device, self.state
        since = before.out_of_service_since or dt_util.utcnow().isoformat(timespec="seconds")
        note = (before.service_note if note is None else note or None) if is_out else None
        if is_out != device.is_out_of_service:
            report_deed(device, Act.OUT_OF_SERVICE if is_out else Act.IN_SERVICE, context)
        if note and note != before.service_note:
            report_deed(device, Act.NOTE, context, note)
        self._remember(
            replace(before, out_of_service_since=since if is_out else None, service_note=note)
        )
        self._check_soon()

    def leave_backup(self) -> None:
        """Give the display's own source another chance, and its player the time to boot."""
        self._remember(replace(self.state, backup=Backup.UNUSED, lit_since=None, blank_since=None))
        self._check_soon()

    def divert_restore(self, saved: Values, *, dry_run: bool) -> Values:
        """Return the saved settings to write now. Those that opening hours hold become usual."""
        claimed = plan_of(self._facts()).below(Rank.BY_HAND).held_above(Rank.USUAL)
        given = {row.key: value for row, value in saved.items()}
        held = {key: value for key, value in given.items() if key in claimed}
        if not dry_run:
            self.before_call(saved)
            self._remember(usual.restored(self.state, given, held))
            self._check_soon()
        return {row: value for row, value in saved.items() if row.key not in held}

    def before_call(self, values: Values) -> None:
        """Refuse a call for a setting that a takeover holds, or store the usual values first."""
        is_hot = bool(self._device.display.overheating)
        asked = {row.key: value for row, value in values.items()}
        if self._is_under_a_rule:
            plan = plan_of(facts := self._facts())
            refuse_if_held(plan, asked, is_hot=is_hot)
            self._remember(usual.before_change(self.state, plan, facts.seen, asked.keys()))
        if POWER in asked:
            self._was_hot_when_asked = is_hot

    def after_call(self, changed: Values) -> None:
        """Take what a call has changed as a person's change."""
        for row, value in changed.items():
            # Turning it off for its heat starts a rest, and is no wish to keep it off.
            is_for_its_heat = (row.key, value) == (POWER, c.OFF) and self._was_hot_when_asked
            if row is c.REMOTE and value not in _KEYS_THAT_CHANGE_NOTHING:
                self._at_the_display.keyed_at = loop_time()
            elif row.key in KEYS and not is_for_its_heat:
                self._take_change(row.key, value)
            if row.key in (POWER, SOURCE):
                self.writer.changed_at = loop_time()
        self._check_soon()

    @property
    def _is_under_a_rule(self) -> bool:
        coverage, device = self._coverage, self._device
        return bool(coverage.hours_of(device) or coverage.takeovers_of(device))

    def _facts(self) -> Facts:
        device, display = self._device, self._device.display
        seen = observe(display, self._polled, loop_time())
        return Facts(
            self.state,
            seen._replace(busy=True) if self.writer.is_writing else seen,
            *wishes_for(device, self._coverage),
            hands_off=device.is_out_of_service or device.is_in_check,
            switches=[key for key in (AUTO_DIMMING, MUTE) if display.can_write(c.ROWS[key])],
        )

    def _have_polled(self, rows: Iterable[Command[Any]]) -> None:
        """Watch these settings, and no others. Their entities may be disabled."""
        readings, wanted = self._device.display.readings, frozenset(rows)
        if wanted != self._rows:
            readings.may_have_changed(row for row in wanted if not readings.is_watched(row))
            readings.unwatch(self._rows - wanted, self._check_soon)
            readings.watch(wanted - self._rows, self._check_soon)
            self._rows = wanted
            self._polled.poll_values(self._device.display)

    def _take_change(self, key: str, value: object) -> None:
        if not (self.state.usual or self._is_under_a_rule):
            return
        facts = self._facts()
        self._remember(with_change(facts, plan_of(facts), key, value))
        readings = self._device.display.readings
        if key not in (POWER, *readings.pending, *readings.stale):
            self.writer.note_taken(key, value)

    def _remember(self, state: ClaimState) -> None:
        device = self._device
        self._store.remember(device.id, state)
        device.show_borrowed(state.usual)
        device.show_out_of_service(state.out_of_service_since, state.service_note)
        if bool(state.by_hand) != device.is_overridden:
            device.is_overridden = bool(state.by_hand)
            for hours in self._coverage.closest_hours(device):
                hours.on_displays.notify()


def controller_of(device: DisplayDevice) -> DisplayController:
    """Return the controller of a display on a loaded line."""
    return cast(DisplayController, device.observer)

"""The repair issues of opening hours and takeovers. Each goes away by itself."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime, time, timedelta
from functools import cache, partial
from typing import Any, Final

from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..devices.display import DisplayDevice
from ..devices.targets import area_id
from ..issues import raise_issue, withdraw_issue
from ..sicp.display import Display, Values
from ..sicp.protocol import BadValueError, Command
from ..sicp.protocol import commands as c
from ..texts import escape, listing, setting_name
from . import inputs
from .checking import workday_calendars
from .coverage import AnyRule, Coverage
from .hours import OpeningHours
from .rule import usable

TIMERS_ISSUE: Final = "hours_timers"
WORKDAY_ISSUE: Final = "hours_workday"
_KINDS: Final = (
    "hours_missing", "hours_unavailable", "hours_loop", "hours_tie", "hours_unusable",
    "hours_presence", "takeover_missing", "takeover_unavailable", "takeover_unusable",
    "takeover_empty", "hours_empty", "hours_sees_nobody", "hours_sees_no_light", TIMERS_ISSUE,
    WORKDAY_ISSUE,
)  # fmt: skip
# No event tells of a change to a display's timers.
_INTERVAL: Final = timedelta(minutes=5)
# An entity is missing for a moment while its integration reloads.
_SETTLE_SECONDS: Final = 10

type _Details = dict[str, dict[str, Collection[str]]]
"""By kind of issue, what its placeholders list. An issue with nothing to list does not apply."""
# Each timer's time, switch and repeat, and whether the site should be open just after it fires.
_TIMERS: Final = (
    (c.ON_TIME, c.ON_TIMER, c.ON_TIMER_REPEAT, True),
    (c.OFF_TIME, c.OFF_TIMER, c.OFF_TIMER_REPEAT, False),
)
TIMER_ROWS: Final[tuple[Command[Any], ...]] = tuple(row for timer in _TIMERS for row in timer[:3])
_DAYS: Final = {
    c.OFF: range(0), "mon_fri": range(5), "mon_sat": range(6),
    "sat_sun": range(5, 7), "sun": range(6, 7),
}  # fmt: skip
# A timer that is set to the opening or closing time agrees with it.
_JUST_AFTER: Final = timedelta(minutes=1)

type IsOpenAt = Callable[[datetime], bool | None]


def async_report_issues(hass: HomeAssistant, rule: AnyRule) -> Callable[[], None]:
    """Keep a rule's issues up to date. Return a function that stops, and withdraws them."""

    @callback
    def check() -> None:
        if hass.state is CoreState.running:
            _update_issues(hass, rule)

    soon = Debouncer(hass, LOGGER, cooldown=_SETTLE_SECONDS, immediate=False, function=check)

    @callback
    def check_soon(_: object = None) -> None:
        soon.async_schedule_call()

    @callback
    def check_timers(_: datetime) -> None:
        if isinstance(rule, OpeningHours) and hass.state is CoreState.running:
            _show(hass, rule, {TIMERS_ISSUE: {"displays": _names(contradicted(hass, rule))}})

    undo = [
        rule.on_change.add(check_soon),
        rule.on_displays.add(check_soon),
        async_track_time_interval(hass, check_timers, _INTERVAL, cancel_on_shutdown=True),
        soon.async_shutdown,
    ]
    check_soon()

    def stop() -> None:
        for one in undo:
            one()
        for kind in _KINDS:
            withdraw_issue(hass, f"{kind}_{rule.entry.entry_id}")

    return stop


def _update_issues(hass: HomeAssistant, rule: AnyRule) -> None:
    displays, missing = Coverage.of(hass).displays_of(rule), rule.missing
    values, lacking = _unusable(rule, displays)
    prefix = "hours" if isinstance(rule, OpeningHours) else "takeover"
    details: _Details = {
        f"{prefix}_missing": {"entities": missing},
        f"{prefix}_unavailable": {"entities": {*rule.failing} - {*missing}},
        f"{prefix}_unusable": {"displays": _names(lacking), "values": values},
        f"{prefix}_empty": {"name": [] if Coverage.of(hass).covers_any(rule) else [rule.name]},
    }
    if isinstance(rule, OpeningHours):
        details |= _of_hours(hass, rule)
    _show(hass, rule, details)


def _show(hass: HomeAssistant, rule: AnyRule, details: _Details) -> None:
    """Raise each of these issues that applies, and withdraw the others."""
    for kind, found in details.items():
        issue_id = f"{kind}_{rule.entry.entry_id}"
        if not any(found.values()):
            withdraw_issue(hass, issue_id)
            continue
        words = {"name": escape(rule.name)} | {key: listing(own) for key, own in found.items()}
        fix = {"entry_id": rule.entry.entry_id} if kind in (TIMERS_ISSUE, WORKDAY_ISSUE) else None
        severity = ir.IssueSeverity.WARNING if kind == TIMERS_ISSUE else ir.IssueSeverity.ERROR
        raise_issue(hass, issue_id, kind, words, severity=severity, fix=fix)


def _of_hours(hass: HomeAssistant, hours: OpeningHours) -> _Details:
    ties = _outvoted_by(Coverage.of(hass), hours)
    others = {other.name for tied in ties.values() for other in tied}
    nowhere = {sensor for sensor in hours.config.presence if not area_id(hass, sensor)}
    return {
        "hours_loop": {"entities": hours.looping},
        "hours_tie": {"displays": _names(ties), "others": others},
        "hours_presence": {"entities": nowhere - {*hours.missing}},
        "hours_sees_nobody": {"entities": hours.presence.dead if hours.active else ()},
        "hours_sees_no_light": {"entities": hours.daylight.dead},
        WORKDAY_ISSUE: {"entities": workday_calendars(hass, hours.config.closed_when)},
        TIMERS_ISSUE: {"displays": _names(contradicted(hass, hours))},
    }


def _outvoted_by(
    coverage: Coverage, hours: OpeningHours
) -> dict[DisplayDevice, list[OpeningHours]]:
    """Return the displays on which these hours prevail over open ones with another source."""

    def source_of(one: OpeningHours, device: DisplayDevice) -> object:
        wanted = {c.SOURCE.key: one.source} if one.active and one.is_open else {}
        return usable(device, wanted).get(c.SOURCE.key)

    found = {}
    for device in coverage.displays_of(hours):
        if len(tied := coverage.closest_hours(device)) > 1 and coverage.hours_of(device) is hours:
            own = source_of(hours, device)
            if others := [one for one in tied if source_of(one, device) not in (None, own)]:
                found[device] = others
    return found


def _names(devices: Iterable[DisplayDevice]) -> list[str]:
    return [device.name for device in devices]


def contradicted(hass: HomeAssistant, hours: OpeningHours) -> list[DisplayDevice]:
    """Return the displays whose own timers contradict the hours."""
    if not hours.active:
        return []
    coverage, now = Coverage.of(hass), dt_util.now()
    schedule_of = cache(lambda one: one.week and inputs.from_week(one.week, now.timestamp()))

    def is_open_at(tied: list[OpeningHours], moment: datetime) -> bool | None:
        # Only a Schedule helper tells its week. Of any other entity, we know what it did.
        said = {
            (known.is_on_at if (known := schedule_of(one)) else one.was_open_at)(moment.timestamp())
            for one in tied
        }
        return True if True in said else None if None in said else False

    found = []
    for device in coverage.displays_of(hours):
        tied = [one for one in coverage.closest_hours(device) if one.active]
        is_ours_to_tell = tied[0] is hours and not device.is_out_of_service
        if is_ours_to_tell and contradicts(device.display, partial(is_open_at, tied), now):
            found.append(device)
    return found


def _unusable(rule: AnyRule, displays: list[DisplayDevice]) -> tuple[set[str], set[DisplayDevice]]:
    """Return the values that some display cannot take, and those displays."""
    values, lacking = set(), set()
    for device in displays:
        for key, value in rule.wanted_values():
            try:
                rule.check_value(device, key, value)
            except BadValueError as error:
                values.add(f"{setting_name(key)} {error.details['value']}")
                lacking.add(device)
    return values, lacking


def contradicts(display: Display, is_open_at: IsOpenAt, now: datetime) -> bool:
    """Whether a timer fires, on any day of a week, when the hours want the opposite."""
    for time_row, switch, repeat, opens in _TIMERS:
        at: time | None = display.value(time_row)
        runs = display.value(repeat) if display.has(repeat) else display.value(switch)
        if at is None or not runs:
            continue
        for days_ago in range(8):
            fires = datetime.combine(now.date() - timedelta(days=days_ago), at, now.tzinfo)
            on_that_day = fires.weekday() in _DAYS.get(str(runs), range(7))
            if (
                on_that_day
                and fires + _JUST_AFTER <= now
                and is_open_at(fires + _JUST_AFTER) is (not opens)
            ):
                return True
    return False


def timers_off(display: Display) -> Values:
    """Return the values that stop both timers."""
    rows = [repeat if display.has(repeat) else switch for _, switch, repeat, _ in _TIMERS]
    return {row: c.OFF for row in rows if display.can_write(row)}

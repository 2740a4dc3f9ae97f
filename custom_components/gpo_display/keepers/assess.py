"""Says what to show, announce and count for a display or a wall, by `statuses.TABLE`. No I/O.

Each status is first *found*: it holds, it does not, or we cannot tell. `judge` then applies the
table. A problem is announced once it has lasted and nothing outranks it. It stays announced until
it is known to be over, so several may be announced while only the first is shown.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple

from ..sicp.protocol import commands as c
from ..statuses import TABLE, TURNED_OFF, Status
from ..storage.days import EXPECTED, LIT, NOT_DOWNTIME, OBSERVED, OPEN
from .plan import Plan, Rank, Standing, is_taken_for_asleep

# Displays and players on a smart plug get their mains as the site opens.
_AFTER_OPENING_SECONDS: Final = 60
_POWER: Final = c.POWER.key
_SOURCE: Final = c.SOURCE.key
_ABOUT_THE_PLAN: Final = {
    Status.UNEXPECTEDLY_OFF: _POWER,
    Status.UNEXPECTEDLY_ON: _POWER,
    Status.WRONG_SOURCE: _SOURCE,
}


class Findings(NamedTuple):
    """The evidence for each status at one moment."""

    now: float
    holds: Mapping[Status, bool | None]
    """None if we cannot tell. A status that is left out does not hold."""
    warm_up: float = 0.0
    seen_at: Mapping[Status, float] = {}
    """When the evidence was read, where that is not now."""
    excused: frozenset[Status] = frozenset()
    """These do not start yet, as a change that will end them is under way."""
    stubborn: frozenset[Status] = frozenset()
    """These keep coming back, and so start at once."""
    hidden: frozenset[Status] = frozenset()
    """These may not hold just now, but their cause is not known to be over. They do not clear."""
    is_closed: bool = False


@dataclass(frozen=True, slots=True)
class History:
    """What has held of a display or a wall, and since when by the event loop's clock."""

    shown: Status | None = None
    announced: Mapping[Status, float] = field(default_factory=dict)
    """The problems that have started and not cleared, and when each began."""
    since: Mapping[Status, float] = field(default_factory=dict)
    """The problems that hold, announced or not."""
    gone_since: Mapping[Status, float] = field(default_factory=dict)
    closed_at: float = -math.inf
    """When the site was last seen closed."""
    counted: frozenset[str] = frozenset()
    """The names under which its time counts in the record."""
    counted_since: float = -math.inf
    dark_since: float | None = None
    """Since when it has had no picture, while we cannot yet tell a fault from a normal start."""

    @property
    def is_settled(self) -> bool:
        """Whether only news can change anything, and not time alone."""
        return not (self.since or self.announced or self.dark_since) and self.shown is not None


def judge(found: Findings, past: History) -> History:
    """Apply the table: start and clear problems, and choose the status to show."""
    now, holds = found.now, found.holds
    was_closed = found.is_closed or past.closed_at == math.inf
    closed_at = math.inf if found.is_closed else now if was_closed else past.closed_at
    since = {
        status: past.since.get(status, found.seen_at.get(status, now))
        for status in holds
        if holds[status] and TABLE[status].is_problem
    }
    gone_since = {
        status: past.gone_since.get(status, now)
        for status in past.announced
        if holds.get(status, False) is False or (status in past.gone_since and not holds[status])
    }
    announced = {
        status: began
        for status, began in past.announced.items()
        if not _has_cleared(status, found, gone_since)
    }

    def is_in_force(status: Status) -> bool:
        if status in announced:
            return status not in gone_since
        if status in since:
            return _has_lasted(status, found, since[status])
        return bool(holds.get(status))

    shown = next(filter(is_in_force, TABLE), None)
    if shown in since and shown not in announced:
        if (quiet := TABLE[shown].while_closed) and now < closed_at + _AFTER_OPENING_SECONDS:
            shown = quiet
        else:
            announced[shown] = since[shown]
    elif shown is None and past.shown and not TABLE[past.shown].is_problem:
        shown = past.shown if holds else None  # The evidence is unclear for a moment.
    gone_since = {status: at for status, at in gone_since.items() if status in announced}
    return replace(
        past,
        shown=shown,
        announced=announced,
        since=since,
        gone_since=gone_since,
        closed_at=closed_at,
    )


def _has_lasted(status: Status, found: Findings, since: float) -> bool:
    lasts = TABLE[status].lasts
    needed = found.warm_up if lasts is None else lasts
    has_lasted = found.seen_at.get(status, found.now) - since >= needed
    return (has_lasted or status in found.stubborn) and status not in found.excused


def _has_cleared(status: Status, found: Findings, gone_since: Mapping[Status, float]) -> bool:
    if found.holds.get(Status.OUT_OF_SERVICE):
        return True
    is_gone = found.holds.get(status, False) is False and status not in found.hidden
    return is_gone and found.now - gone_since[status] >= TABLE[status].stays_away


def assess(standing: Standing, warm_up: float, past: History) -> tuple[History, float]:
    """Judge a display. Also return the seconds just past that have turned out to be downtime."""
    found = _findings(standing, warm_up)
    return _count(standing, found, judge(found, past))


def _findings(standing: Standing, warm_up: float) -> Findings:
    seen, plan, hours = standing.seen, standing.plan, standing.hours
    if standing.is_out_of_service:
        return Findings(seen.now, {Status.OUT_OF_SERVICE: True})
    is_taken_over = bool(plan and plan.rank_of(_POWER) is Rank.TAKEOVER)
    is_source_taken = bool(plan and plan.rank_of(_SOURCE) is Rank.TAKEOVER)
    stubborn = frozenset(s for s, key in _ABOUT_THE_PLAN.items() if key in standing.out_of_tries)
    is_unasked = _POWER in seen.unreadable and not seen.silent
    holds = {
        Status.LINE_DOWN: seen.line_down,
        Status.NOT_ANSWERING: standing.is_unreached or seen.not_answering,
        Status.HOURS_UNKNOWN: bool(hours and not hours.is_known) if plan else None,
        Status.STARTING: seen.starting,
        Status.STANDBY: seen.is_off,
        Status.OK: seen.is_on or is_unasked,
        **_against_the_plan(standing),
        **_of_the_picture(standing),
    }
    return Findings(
        seen.now,
        holds,
        warm_up,
        seen_at={Status.NO_SIGNAL: seen.blank_at},
        excused=frozenset(_ABOUT_THE_PLAN if standing.is_changing else ()),
        stubborn=stubborn,
        # A takeover's source hides whether the player is back.
        hidden=stubborn | {Status.ON_BACKUP} if is_source_taken else stubborn,
        is_closed=bool(hours and hours.is_open is False and not is_taken_over),
    )


def _against_the_plan(standing: Standing) -> dict[Status, bool | None]:
    seen, plan, hours = standing.seen, standing.plan, standing.hours
    if not plan:
        return dict.fromkeys(_ABOUT_THE_PLAN)

    def differs(key: str) -> bool | None:
        if key not in plan.values:
            return False
        is_in_doubt = hours and not hours.is_known and plan.rank_of(key) is not Rank.TAKEOVER
        if is_in_doubt or key not in seen.confirmed:
            return None
        return bool(seen.confirmed[key] != plan.values[key])

    wrong_power = not is_taken_for_asleep(plan, seen) and differs(_POWER)
    should_be_off = plan.values.get(_POWER) == c.OFF
    return {
        Status.UNEXPECTEDLY_ON if should_be_off else Status.UNEXPECTEDLY_OFF: wrong_power,
        Status.WRONG_SOURCE: not should_be_off and differs(_SOURCE),
    }


def _of_the_picture(standing: Standing) -> dict[Status, bool | None]:
    """Find the statuses that only a display that is on can show."""
    seen, plan, hours = standing.seen, standing.plan or Plan(), standing.hours
    if plan.rank_of(_POWER) is Rank.RESTING:
        is_wanted = plan.below(Rank.RESTING).values.get(_POWER) == c.ON
        return {Status.OVERHEATING: is_wanted, Status.NO_SIGNAL: None, Status.ON_BACKUP: None}
    if seen.is_off and standing.plan and plan.rank_of(_POWER) in (None, Rank.BY_HAND):
        # Someone wants no picture of it. If its backup source still holds, so does the fault.
        return {Status.ON_BACKUP: None} if plan.rank_of(_SOURCE) is Rank.BACKUP else {}
    if plan.rank_of(_SOURCE) is Rank.BACKUP:
        on_backup = seen.confirmed.get(_SOURCE) == plan.values[_SOURCE] or None
    elif not standing.plan:
        on_backup = None
    else:  # It is back once its own source has a signal again.
        has_picture = seen.blank is False and not standing.is_changing
        on_backup = False if has_picture or not (hours and hours.backup_source) else None
    return {
        Status.OVERHEATING: False if seen.is_off else seen.hot,
        Status.NO_SIGNAL: seen.blank,
        Status.ON_BACKUP: on_backup,
    }


def _count(standing: Standing, found: Findings, history: History) -> tuple[History, float]:
    """Choose the names under which the display's time counts from now on."""
    seen, hours, now = standing.seen, standing.hours, found.now
    names = {LIT} if seen.is_on and not seen.saving_power else set()
    present = [
        s for s in TABLE if found.holds.get(s) or (s is history.shown and s in history.announced)
    ]
    awaits_its_cause = standing.plan and seen.silent and not present
    if awaits_its_cause and (OPEN in history.counted) == bool(hours and hours.is_open):
        # The next polls show whether it or its line is at fault. The time then counts for that.
        return history, 0.0
    is_observed = standing.plan and present and not (hours and not hours.is_known)
    cause = None
    if is_observed:
        names |= {OBSERVED, OPEN} if hours and hours.is_open else {OBSERVED}
        cause = next(filter(None, (TABLE[status].downtime for status in present)), None)
        if _should_show_a_picture(standing, cause):
            names.add(EXPECTED)
    if EXPECTED not in names:
        cause = None
    elif cause == TURNED_OFF and Status.OVERHEATING in present:
        cause = Status.OVERHEATING.value
    dark_since, missed = None, 0.0
    if cause and cause not in history.counted:
        began = history.dark_since or _began(seen.silent_since, history, now)
        if _may_be_planned(cause, standing, found, history):
            cause, dark_since = None, began
        else:
            missed = now - began
    counted = frozenset({*names, cause} if cause else names)
    since = history.counted_since if counted == history.counted else now
    return replace(history, counted=counted, counted_since=since, dark_since=dark_since), missed


def _should_show_a_picture(standing: Standing, cause: str | None) -> bool:
    assert standing.plan
    if standing.is_out_of_service:
        return False
    plan, hours = standing.plan.below(Rank.RESTING), standing.hours
    if plan.rank_of(_POWER) in (Rank.TAKEOVER, Rank.NOBODY_THERE):
        return False
    # Without opening hours, nothing says that a display in standby should be on.
    return bool(hours.is_open) if hours else cause not in (TURNED_OFF, Status.STARTING)


def _began(silent_since: float | None, history: History, now: float) -> float:
    """Return when a fault that has just been found began. Silence takes a while to prove."""
    was_counted_as_well = EXPECTED in history.counted and history.counted <= NOT_DOWNTIME
    return max(silent_since, history.counted_since) if silent_since and was_counted_as_well else now


def _may_be_planned(cause: str, standing: Standing, found: Findings, history: History) -> bool:
    """Whether a lack of picture may still be only a start, or a change of source."""
    if cause == TURNED_OFF:
        return False
    settles_at = max(
        standing.changed_at + found.warm_up, history.closed_at + _AFTER_OPENING_SECONDS
    )
    is_starting = standing.is_changing or (bool(standing.hours) and found.now < settles_at)
    is_blip = cause == Status.NO_SIGNAL and not _has_lasted(
        Status.NO_SIGNAL, found, history.since.get(Status.NO_SIGNAL, -math.inf)
    )
    return is_starting or is_blip

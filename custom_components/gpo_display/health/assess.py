"""Says what to show, announce and count for a display or a wall, by `statuses.TABLE`. No I/O.

Each status is first *found*: it holds, it does not, or we cannot tell. `judge` then applies the
table. A problem is announced once it has lasted and nothing outranks it. It stays announced until
it is known to be over, so several may be announced while only the first is shown.

The same times decide what counts as downtime: `counted` only reads them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from ..plan.controller import PlanResult
from ..plan.decide import is_taken_for_asleep
from ..plan.observation import POWER, SOURCE, Observation
from ..plan.ranks import Plan, Rank
from ..rules.wishes import HoursWish
from ..sicp.protocol import commands as c
from ..statuses import TABLE, Status
from ..storage.days import ASLEEP, EXPECTED, LIT, OBSERVED, OPEN

# Displays and players on a smart plug get their mains as the site opens.
_AFTER_OPENING_SECONDS: Final = 60
# At night, a restart of the network is nobody's problem.
_LONG_SILENCE_SECONDS: Final = 180
_SILENCES: Final = (Status.LINE_DOWN, Status.NOT_ANSWERING)
_ABOUT_THE_PLAN: Final = {
    Status.UNEXPECTEDLY_OFF: POWER,
    Status.UNEXPECTEDLY_ON: POWER,
    Status.WRONG_SOURCE: SOURCE,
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
    silence_told_after: float = math.inf
    """The seconds after which silence is a problem although the site is closed."""
    may_be_lit: bool = False
    """It was not last known to be off, so its silence must not show as standby."""


@dataclass(frozen=True, slots=True)
class History:
    """What has held of a display or a wall, and since when by the event loop's clock."""

    shown: Status | None = None
    announced: Mapping[Status, float] = field(default_factory=dict)
    """The problems that have started and not cleared, and when each began."""
    since: Mapping[Status, float] = field(default_factory=dict)
    """The statuses that hold, announced or not."""
    gone_since: Mapping[Status, float] = field(default_factory=dict)
    closed_at: float = -math.inf
    """When the site was last seen closed."""

    @property
    def is_settled(self) -> bool:
        """Whether only news can change anything, and not time alone."""
        is_timing = self.announced or self.since.keys() - {
            Status.OK,
            Status.STANDBY,
            Status.OUT_OF_SERVICE,
        }
        return self.shown is not None and not is_timing


class Counted(NamedTuple):
    """How a display's time counts in the record from now on."""

    names: frozenset[str] = frozenset()
    """Such as `LIT`, `OPEN`, and a cause of downtime."""
    down_since: float = math.inf
    """When that cause began, which may be before it was known to be one."""
    temperature: int | None = None


def judge(found: Findings, past: History) -> History:
    """Apply the table: start and clear problems, and choose the status to show."""
    now, holds = found.now, found.holds
    was_closed = found.is_closed or past.closed_at == math.inf
    closed_at = math.inf if found.is_closed else now if was_closed else past.closed_at
    since = {
        status: past.since.get(status, found.seen_at.get(status, now))
        for status in holds
        if holds[status]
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
        return False

    shown = next(filter(is_in_force, TABLE), None)
    if shown and TABLE[shown].is_problem and shown not in announced:
        quiet = TABLE[shown].while_closed if now < closed_at + _AFTER_OPENING_SECONDS else None
        if quiet and not (shown in _SILENCES and now - since[shown] >= found.silence_told_after):
            shown = None if quiet is Status.STANDBY and found.may_be_lit else quiet
        else:
            announced[shown] = since[shown]
    elif shown is None and past.shown and not TABLE[past.shown].is_problem:
        shown = past.shown if holds else None  # The evidence is unclear for a moment.
    gone_since = {status: at for status, at in gone_since.items() if status in announced}
    return History(shown, announced, since, gone_since, closed_at)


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


def is_long_silent(seen: Observation, history: History) -> bool:
    """Whether a display's silence is more than a glitch."""
    began = [history.since[status] for status in _SILENCES if status in history.since]
    return seen.now - min(began) >= _LONG_SILENCE_SECONDS if began else seen.asleep


def findings_of(
    seen: Observation, result: PlanResult, warm_up: float, *, stays_powered: bool
) -> Findings:
    """Return the evidence for each status of a display that is in service."""
    plan, hours = result.plan, result.hours
    is_taken_over = bool(result.plan and result.plan.is_taken_over)
    is_closed = bool(hours and hours.is_open is False and not is_taken_over)
    has_died_asleep = is_closed and stays_powered and seen.asleep
    patience = _LONG_SILENCE_SECONDS if stays_powered else math.inf
    is_source_taken = bool(plan and plan.rank_of(SOURCE) is Rank.TAKEOVER)
    stubborn = frozenset(s for s, key in _ABOUT_THE_PLAN.items() if key in result.fought_over)
    is_unasked = POWER in seen.unreadable and not seen.silent
    holds = {
        Status.LINE_DOWN: seen.line_down,
        Status.NOT_ANSWERING: result.is_unreached or has_died_asleep or seen.not_answering,
        Status.HOURS_UNKNOWN: bool(hours and not hours.is_known) if plan else None,
        Status.STARTING: seen.starting,
        Status.STANDBY: seen.is_off,
        Status.OK: seen.is_on or is_unasked,
        **_against_the_plan(seen, result),
        **_of_the_picture(seen, result),
    }
    return Findings(
        seen.now,
        holds,
        warm_up,
        seen_at={Status.NO_SIGNAL: seen.signal_at},
        excused=frozenset(_ABOUT_THE_PLAN if result.is_changing else ()),
        stubborn=stubborn,
        # A takeover's source hides whether the player is back.
        hidden=stubborn | {Status.ON_BACKUP} if is_source_taken else stubborn,
        is_closed=is_closed,
        silence_told_after=0 if is_taken_over else patience,
        may_be_lit=seen.last_known.get(POWER) != c.OFF,
    )


def _against_the_plan(seen: Observation, result: PlanResult) -> dict[Status, bool | None]:
    plan, hours = result.plan, result.hours
    if not plan:
        return dict.fromkeys(_ABOUT_THE_PLAN)

    def differs(key: str) -> bool | None:
        if key not in plan.values:
            return False
        is_in_doubt = hours and not hours.is_known and plan.rank_of(key) is not Rank.TAKEOVER
        if is_in_doubt or key not in seen.confirmed:
            return None
        return bool(seen.confirmed[key] != plan.values[key])

    wrong_power = not is_taken_for_asleep(plan, seen) and differs(POWER)
    should_be_off = plan.values.get(POWER) == c.OFF
    return {
        Status.UNEXPECTEDLY_ON if should_be_off else Status.UNEXPECTEDLY_OFF: wrong_power,
        Status.WRONG_SOURCE: not should_be_off and differs(SOURCE),
    }


def _of_the_picture(seen: Observation, result: PlanResult) -> dict[Status, bool | None]:
    """Find the statuses that only a display that is on can show."""
    plan, hours = result.plan or Plan(), result.hours
    if plan.rank_of(POWER) is Rank.RESTING:
        is_wanted = plan.below(Rank.RESTING).values.get(POWER) == c.ON
        return {Status.OVERHEATING: is_wanted, Status.NO_SIGNAL: None, Status.ON_BACKUP: None}
    if seen.is_off and result.plan and plan.rank_of(POWER) in (None, Rank.BY_HAND):
        # A person turned it off, which ends its problems, but for a player that is still dead.
        return {Status.ON_BACKUP: None} if plan.rank_of(SOURCE) is Rank.BACKUP else {}
    if plan.rank_of(SOURCE) is Rank.BACKUP:
        on_backup = seen.confirmed.get(SOURCE) == plan.values[SOURCE] or None
    elif not result.plan:
        on_backup = None
    else:  # It is back once its own source has a signal again.
        has_picture = seen.blank is False and not result.is_changing
        on_backup = False if has_picture or not (hours and hours.backup_source) else None
    return {
        Status.OVERHEATING: False if seen.is_off else seen.hot,
        Status.NO_SIGNAL: seen.blank and not result.is_source_ending,
        Status.ON_BACKUP: on_backup,
    }


def counted(seen: Observation, result: PlanResult, found: Findings, history: History) -> Counted:
    """Return the names under which a display's time counts, by the statuses that it has."""
    plan, hours = result.plan, result.hours
    lit = {LIT} if seen.is_on and not seen.saving_power else set()
    # While the next polls find out why it is silent, its last status stands.
    is_last_standing = history.shown in history.announced or (seen.silent and not history.since)
    present = [s for s in TABLE if s in history.since or (s is history.shown and is_last_standing)]
    is_unchecked = not (seen.can_be_asked or history.announced or Status.OUT_OF_SERVICE in present)
    if (
        not (plan and present)
        or is_unchecked
        or (hours and not (hours.is_known or plan.is_taken_over))
    ):
        return Counted(frozenset(lit))
    names = {*lit, OBSERVED, *([OPEN] if hours and (hours.is_open or plan.is_taken_over) else ())}
    names |= {ASLEEP} if plan.rank_of(POWER) is Rank.NOBODY_THERE else set()
    causes = (
        s for s in present if TABLE[s].downtime and (TABLE[s].counts_while_on or not seen.is_on)
    )
    cause = next(causes, None)
    if Status.OUT_OF_SERVICE in present or not _should_show_a_picture(plan, hours, cause):
        return Counted(frozenset(names))
    if not cause or _may_be_planned(cause, result, found, history):
        return Counted(frozenset({*names, EXPECTED}))
    since = min(history.since.get(cause, found.now), seen.silent_since or found.now)
    return Counted(frozenset({*names, EXPECTED, str(TABLE[cause].downtime)}), since)


def _should_show_a_picture(plan: Plan, hours: HoursWish | None, cause: Status | None) -> bool:
    if plan.below(Rank.RESTING).rank_of(POWER) in (Rank.TAKEOVER, Rank.NOBODY_THERE):
        return plan.is_taken_over
    # Without opening hours, nothing says that a display in standby should be on.
    return bool(hours.is_open) if hours else cause not in (Status.STANDBY, Status.STARTING)


def _may_be_planned(cause: Status, result: PlanResult, found: Findings, history: History) -> bool:
    """Whether a lack of picture may still be only a start, or a change of source."""
    if cause is Status.STANDBY:
        return False
    settles_at = max(result.changed_at + found.warm_up, history.closed_at + _AFTER_OPENING_SECONDS)
    has_rule = bool(result.hours or (result.plan and result.plan.is_taken_over))
    is_starting = result.is_changing or (has_rule and found.now < settles_at)
    has_held = found.seen_at.get(cause, found.now) - history.since.get(cause, -math.inf)
    return is_starting or has_held < TABLE[cause].counts_after

"""Puts the claims of one display together, and finds what it lacks. No I/O."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...sicp.protocol import commands as c
from ...storage.plans import Backup, Progress, Remembered, Settings
from . import backup, by_hand, daylight, opening, out_of_service, rest, usual
from .claims import POWER, Claim, Force, Plan, Rank
from .opening import Hours
from .seen import Seen


class Wishes(NamedTuple):
    """What others want of a display at this moment."""

    hours: Hours | None = None
    takeovers: Sequence[Claim] = ()
    hands_off: bool = False
    """It is out of service, or being checked."""
    switches: Sequence[str] = ()
    """Which of auto dimming and mute it has."""


class Standing(NamedTuple):
    """A display with its plan, for its status and for the record."""

    seen: Seen
    plan: Plan | None = None
    """None while Home Assistant starts, as not every claim is known yet."""
    hours: Hours | None = None
    is_out_of_service: bool = False
    is_changing: bool = False
    """The first try of a new power state or source is under way."""
    changed_at: float = float("-inf")
    """When such a change last ended."""
    out_of_tries: frozenset[str] = frozenset()
    """The settings that keep failing or being undone."""
    is_unreached: bool = False
    """It cannot be asked, and did not acknowledge power either."""


def plan_of(kept: Remembered, wishes: Wishes, seen: Seen) -> Plan:
    """Return the plan that the claims in force add up to."""
    hours = wishes.hours
    claims = (
        *usual.claims(kept),
        *opening.claims(hours),
        *daylight.claims(kept, hours),
        *backup.claims(kept, hours),
        *by_hand.claims(kept, hours),
        *wishes.takeovers,
        *rest.claims(kept, seen),
        *([out_of_service.CLAIM] if wishes.hands_off else ()),
    )
    return Plan(claim.with_switches_off(wishes.switches) for claim in claims)


def decide(
    kept: Remembered, wishes: Wishes, seen: Seen, progress: Progress
) -> tuple[Remembered, Plan]:
    """Start and end the claims that depend on what is seen, such as a rest or a backup source.

    Return what to remember of them, and the plan. `progress` is updated to match that plan.
    """
    hours, period = wishes.hours, wishes.hours.period if wishes.hours else ""
    if period != kept.period:
        # The backup source outlasts a closing, as the player is as dead as before.
        spare = Backup.UNUSED if hours and hours.is_open else kept.backup
        kept = replace(kept, period=period, by_hand={}, backup=spare)
        progress.reached.clear()
    kept = rest.advance(kept, seen)
    plan = plan_of(kept, wishes, seen)
    advanced = by_hand.advance(kept, plan, seen, progress.reached)
    advanced = backup.advance(advanced, hours, plan, seen)
    advanced = daylight.advance(advanced, hours, plan, seen.now)
    if advanced != kept:
        kept, plan = advanced, plan_of(advanced, wishes, seen)
    _note_beginnings(progress, plan, period)
    _note_progress(progress, plan, seen)
    if (advanced := usual.advance(kept, plan, seen, progress)) is not kept:
        kept, plan = advanced, plan_of(advanced, wishes, seen)
    return kept, plan


def differences(kept: Remembered, plan: Plan, seen: Seen, progress: Progress) -> Settings:
    """Return the planned values that the display lacks, as far as there is evidence."""
    lacking = {
        key: value for key, value in plan.values.items() if _lacks(key, plan, seen, progress)
    }
    later = usual.awaited(kept, plan, seen, progress)
    # At a closing, other values can wait for the opening, which may well want them as they are.
    # After a takeover, which borrows the power, they go first.
    if plan.values.get(POWER) == c.OFF and POWER not in kept.usual:
        later |= lacking.keys() - {POWER}
    return by_hand.without(lacking, *later)


def has_value(key: str, plan: Plan, seen: Seen, progress: Progress) -> bool | None:
    """Whether a display has a planned value, or the nearest that it takes. None if unconfirmed."""
    known = seen.last_known if key in seen.unreadable and key in seen.current else seen.confirmed
    if key not in known:
        return None
    return known[key] in (plan.values[key], progress.limits.get(key))


def is_taken_for_asleep(plan: Plan, seen: Seen) -> bool:
    """Whether a display that someone turned on after closing has only gone silent.

    That may be an outage, or someone with the remote. Neither is a reason to turn it on.
    """
    is_against_hours = plan.rank_of(POWER) is Rank.BY_HAND and plan.values[POWER] == c.ON
    return seen.asleep and is_against_hours


def _note_beginnings(progress: Progress, plan: Plan, period: str) -> None:
    """Have an opening or a takeover that has just begun count nothing as written already."""
    for claim in plan.claims:
        is_opening = claim.rank is Rank.HOURS and claim.settings[POWER] == c.ON
        if claim.occasion not in progress.occasions and (is_opening or claim.rank is Rank.TAKEOVER):
            progress.unsent |= claim.settings.keys()
    progress.occasions = {period, *(claim.occasion for claim in plan.claims)}
    progress.unsent = {key for key in progress.unsent if plan.is_above(key, Rank.USUAL)}


def _note_progress(progress: Progress, plan: Plan, seen: Seen) -> None:
    reached = {
        key: value for key, value in plan.values.items() if progress.reached.get(key) == value
    }
    progress.limits = {key: limit for key, limit in progress.limits.items() if key in reached}
    # While a write is under way, what was last seen may be about to change.
    seen_with = () if seen.busy else [k for k in plan.values if has_value(k, plan, seen, progress)]
    progress.unsent -= {*seen_with} - seen.unreadable
    reached |= {key: plan.values[key] for key in seen_with}
    progress.reached = by_hand.without(reached, *progress.unsent)


def _lacks(key: str, plan: Plan, seen: Seen, progress: Progress) -> bool:
    value, was_reached = plan.values[key], key in progress.reached
    if was_reached and (plan.winners[key].force is Force.ONCE or key in seen.unreadable):
        return False
    if key in progress.unsent and key in seen.unreadable:
        return True  # What we believe of it may be days old.
    if key == POWER:
        if seen.silent:
            return bool(value == c.ON)  # It may be in standby, and hear nothing else.
        if is_taken_for_asleep(plan, seen):
            return False
    if (has := has_value(key, plan, seen, progress)) is not None:
        return not has
    if key == POWER:
        return key in seen.unreadable
    # What it last had is evidence enough for a new value, but not for putting one back.
    return not was_reached and seen.last_known.get(key) != value

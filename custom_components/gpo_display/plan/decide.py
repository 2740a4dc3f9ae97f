"""Applies the table of ranks to one display, and finds what it lacks. No I/O."""

from ..sicp.protocol import commands as c
from ..storage.plans import ClaimState, Progress, Settings
from . import usual
from .claims import Facts, Others, with_what_was_seen, without
from .observation import POWER, Observation
from .ranks import Force, Plan, Rank, plan_of


def decide(facts: Facts, progress: Progress) -> tuple[ClaimState, Plan]:
    """Start and end the claims that depend on what is seen, such as a rest or a backup source.

    Return what to remember of them, and the plan. `progress` is updated to match that plan.
    """
    if facts.is_new_period:
        progress.reached.clear()
    plan = plan_of(facts)
    for rank in Rank:
        if advance := rank.value.advance:
            below, above = plan.below(rank).values, plan.held_above(rank)
            state = advance(facts, Others(plan.values, below, above, progress.reached))
            if state != facts.state:
                plan = plan_of(facts := facts._replace(state=state))
    _note_beginnings(progress, plan, facts.period)
    _note_progress(progress, plan, facts.seen)
    state = usual.advance(with_what_was_seen(facts), plan, facts.seen, progress)
    return state, plan if state.usual == facts.state.usual else plan_of(facts._replace(state=state))


def differences(state: ClaimState, plan: Plan, seen: Observation, progress: Progress) -> Settings:
    """Return the planned values that the display lacks, as far as there is evidence."""
    lacking = {
        key: value for key, value in plan.values.items() if _lacks(key, plan, seen, progress)
    }
    later = usual.awaited(state, plan, seen, progress)
    # At a closing, other values can wait for the opening, which may well want them as they are.
    # After a takeover, which borrows the power, they go first.
    if plan.values.get(POWER) == c.OFF and POWER not in state.usual:
        later |= lacking.keys() - {POWER}
    return without(lacking, *later)


def is_taken_for_asleep(plan: Plan, seen: Observation) -> bool:
    """Whether a display that someone turned on after closing has only gone silent.

    That may be an outage, or someone with the remote. Neither is a reason to turn it on.
    """
    is_against_hours = plan.rank_of(POWER) is Rank.BY_HAND and plan.values[POWER] == c.ON
    return seen.asleep and is_against_hours


def _has_value(key: str, plan: Plan, seen: Observation, progress: Progress) -> bool | None:
    """Whether a display has a planned value, or the nearest that it takes. None if unconfirmed."""
    known = seen.last_known if key in seen.unreadable & seen.trusted else seen.confirmed
    if key not in known:
        return None
    return known[key] in (plan.values[key], progress.limits.get(key))


def _note_beginnings(progress: Progress, plan: Plan, period: str) -> None:
    """Have an opening or a takeover that has just begun count nothing as written already."""
    for claim in plan.claims:
        if claim.rank in (Rank.OPEN, Rank.TAKEOVER) and claim.occasion not in progress.occasions:
            progress.unsent |= claim.settings.keys()
    progress.occasions = {period, *(claim.occasion for claim in plan.claims)}
    progress.unsent &= plan.held_above(Rank.USUAL)


def _note_progress(progress: Progress, plan: Plan, seen: Observation) -> None:
    reached = {
        key: value for key, value in plan.values.items() if progress.reached.get(key) == value
    }
    progress.limits = {key: limit for key, limit in progress.limits.items() if key in reached}
    # While a write is under way, what was last seen may be about to change.
    seen_with = () if seen.busy else [k for k in plan.values if _has_value(k, plan, seen, progress)]
    progress.unsent -= {*seen_with} - seen.unreadable
    reached |= {key: plan.values[key] for key in seen_with}
    progress.reached = without(reached, *progress.unsent)


def _lacks(key: str, plan: Plan, seen: Observation, progress: Progress) -> bool:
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
    if (has := _has_value(key, plan, seen, progress)) is not None:
        return not has
    if key == POWER:
        return key in seen.unreadable
    # What it last had is evidence enough for a new value, but not for putting one back.
    return not was_reached and seen.last_known.get(key) != value

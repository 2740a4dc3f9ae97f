"""The usual value: what a display had before a claim borrowed the setting. No I/O."""

from collections.abc import Iterator, Set
from dataclasses import replace

from ...storage.plans import Progress, Remembered, Settings
from .by_hand import without
from .claims import BORROWERS, Claim, Force, Plan, Rank
from .seen import Seen


def advance(kept: Remembered, plan: Plan, seen: Seen, progress: Progress) -> Remembered:
    """Keep the values that are about to be replaced, and drop those that are no longer needed."""
    progress.read_to_borrow &= _unkept(kept, plan)
    ready = _unkept(kept, plan) - awaited(kept, plan, seen, progress)
    borrowed = {key: seen.last_known[key] for key in ready & seen.last_known.keys()}
    # Once opening hours have set something for good, there is nothing to return to either.
    returned = [
        key for key in kept.usual if not plan.is_above(key, Rank.HOURS) and key in progress.reached
    ]
    if not (borrowed or returned):
        return kept
    return replace(kept, usual={**without(kept.usual, *returned), **borrowed})


def awaited(kept: Remembered, plan: Plan, seen: Seen, progress: Progress) -> set[str]:
    """Return the settings that must be read before they are written, to learn the usual value."""
    return _unkept(kept, plan) - seen.trusted - progress.read_to_borrow


def before_hand_change(kept: Remembered, plan: Plan, seen: Seen, keys: Set[str]) -> Remembered:
    """Take the last known values as the usual ones, for settings that a person is about to set.

    We would rather read them first, but after that person's change it is too late.
    """
    known = _unkept(kept, plan) & keys & seen.last_known.keys()
    return replace(kept, usual={**kept.usual, **{key: seen.last_known[key] for key in known}})


def restored(kept: Remembered, saved: Settings, held: Settings) -> Remembered:
    """Take saved settings as the usual ones. The `held` ones are written when their claim ends."""
    usual = {**without(kept.usual, *saved), **held}
    return replace(kept, usual=usual, by_hand=without(kept.by_hand, *saved))


def claims(kept: Remembered) -> Iterator[Claim]:
    """Write the usual values back."""
    if kept.usual:
        yield Claim(Rank.USUAL, kept.usual, force=Force.ONCE)


def _unkept(kept: Remembered, plan: Plan) -> set[str]:
    return {key for key, claim in plan.winners.items() if claim.rank in BORROWERS} - {*kept.usual}

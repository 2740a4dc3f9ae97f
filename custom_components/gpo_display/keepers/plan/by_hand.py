"""What a person sets through Home Assistant holds against opening hours for a while. No I/O."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...storage.plans import Backup, Remembered, Settings
from .claims import SOURCE, Claim, Plan, Rank
from .opening import Hours
from .seen import Seen


def without(settings: Settings, *keys: str) -> dict[str, Any]:
    """Return settings without some of them."""
    return {key: value for key, value in settings.items() if key not in keys}


def note(kept: Remembered, plan: Plan, key: str, value: object) -> Remembered:
    """Take a value that a person has set. If no claim holds the setting, it is the usual one."""
    if not plan.below(Rank.TAKEOVER).is_above(key, Rank.USUAL):
        return replace(kept, usual=without(kept.usual, key))
    if plan.rank_of(key) is Rank.OUT_OF_SERVICE:
        return kept  # Whatever is tried during a repair must not hold after it.
    lower, before_backup = plan.below(Rank.BY_HAND), plan.below(Rank.BACKUP)
    if key == SOURCE and before_backup.values.get(SOURCE) == value:
        return replace(kept, by_hand=without(kept.by_hand, key), backup=Backup.UNUSED)
    # Off holds also if nobody is there just now, or the next visitor would turn the display on.
    is_as_planned = lower.values.get(key) == value and lower.rank_of(key) is not Rank.NOBODY_THERE
    by_hand = without(kept.by_hand, key) if is_as_planned else {**kept.by_hand, key: value}
    return replace(kept, by_hand=by_hand)


def advance(kept: Remembered, plan: Plan, seen: Seen, reached: Settings) -> Remembered:
    """End a change by hand if someone at the display has set the planned value again."""
    # An outage sounds the same as a display that is silent in standby, so silence ends none.
    if not kept.by_hand or seen.busy or seen.asleep:
        return kept
    lower = plan.below(Rank.BY_HAND).values
    undone = [
        key
        for key, value in kept.by_hand.items()
        if plan.rank_of(key) is Rank.BY_HAND
        and reached.get(key) == value
        and value != seen.confirmed.get(key, value) == lower.get(key)
    ]
    return replace(kept, by_hand=without(kept.by_hand, *undone)) if undone else kept


def claims(kept: Remembered, hours: Hours | None) -> Iterator[Claim]:
    """Claim the values that a person has set."""
    if hours and kept.by_hand:
        yield hours.claim(Rank.BY_HAND, kept.by_hand)

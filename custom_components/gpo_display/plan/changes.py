"""What a call from Home Assistant means for a display's plan. No I/O."""

from dataclasses import replace
from types import MappingProxyType

from ..sicp.protocol import BadValueError
from ..sicp.protocol import commands as c
from ..storage.plans import Backup, ClaimState, Settings
from .claims import without
from .observation import POWER, SOURCE
from .ranks import Plan, Rank


class HeldError(BadValueError):
    """A call asks for a setting that a takeover holds."""

    messages = MappingProxyType({"held": "{setting} is held by {holder}"})


def refuse_if_held(plan: Plan, asked: Settings, *, is_hot: bool) -> None:
    """Raise for the first setting that a call would take from a takeover."""
    for key, value in asked.items():
        setting = SOURCE if (key, value) == (c.REMOTE.key, "source") else key
        is_for_safety = is_hot and (key, value) == (POWER, c.OFF)
        is_what_is_held = setting == key and plan.values.get(key) == value
        if plan.rank_of(setting) is Rank.TAKEOVER and not (is_for_safety or is_what_is_held):
            raise HeldError("held", setting=setting, holder=plan.winners[setting].rule)


def with_change(state: ClaimState, plan: Plan, key: str, value: object) -> ClaimState:
    """Take a value that a person has set. If no claim holds the setting, it is the usual one."""
    if plan.rank_of(key) is Rank.TAKEOVER:
        return state  # It asked for what the takeover holds, which must not outlast that.
    if key not in plan.below(Rank.TAKEOVER).held_above(Rank.USUAL):
        return replace(state, usual=without(state.usual, key))
    if plan.rank_of(key) is Rank.OUT_OF_SERVICE:
        return state  # Whatever is tried during a repair must not hold after it.
    lower, before_backup = plan.below(Rank.BY_HAND), plan.below(Rank.BACKUP)
    if key == SOURCE and before_backup.values.get(SOURCE) == value:
        return replace(state, by_hand=without(state.by_hand, key), backup=Backup.UNUSED)
    # Off holds also if nobody is there just now, or the next visitor would turn the display on.
    is_as_planned = lower.values.get(key) == value and lower.rank_of(key) is not Rank.NOBODY_THERE
    by_hand = without(state.by_hand, key) if is_as_planned else {**state.by_hand, key: value}
    return replace(state, by_hand=by_hand)

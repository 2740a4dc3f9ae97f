"""What a person's change, from Home Assistant or at the display, means for the plan. No I/O."""

import math
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Final

from ..sicp.protocol import BadValueError
from ..sicp.protocol import commands as c
from ..storage.plans import Backup, ClaimState, Progress, Settings
from .claims import Facts, without
from .endings import with_chosen_source
from .observation import KEYS, POWER, SOURCE
from .ranks import Plan, Rank, plan_of

# On a full line, it takes this long to see a brightness that was changed through the menu.
_AFTER_A_KEY_SECONDS: Final = 200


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


def with_change(facts: Facts, plan: Plan, key: str, value: Any) -> ClaimState:
    """Take a value that a person has set. If no claim holds the setting, it is the usual one."""
    state = facts.state
    if plan.rank_of(key) is Rank.TAKEOVER:
        return state  # It asked for what the takeover holds, which must not outlast that.
    is_claimed = key in plan.below(Rank.HOT).held_above(Rank.USUAL)
    if not is_claimed:
        state = replace(state, usual=without(state.usual, key))
    if plan.rank_of(key) is Rank.OUT_OF_SERVICE:
        return state  # Whatever is tried during a repair must not hold after it.
    lower = plan.below(Rank.BY_HAND)
    # Off holds also if nobody is there just now, or the next visitor would turn the display on.
    is_as_planned = lower.values.get(key) == value and lower.rank_of(key) is not Rank.NOBODY_THERE
    if key == SOURCE:
        if is_claimed and plan.below(Rank.BACKUP).values.get(SOURCE) == value:
            state, is_as_planned = replace(state, backup=Backup.UNUSED), True
        is_chosen = facts.hours and not (is_claimed and is_as_planned)
        state = with_chosen_source(replace(state, shown_source=value), value if is_chosen else None)
    held = {key: value} if is_claimed and not is_as_planned else {}
    changed_at = {**state.changed_at, key: facts.seen.now}
    return replace(state, by_hand=without(state.by_hand, key) | held, changed_at=changed_at)


class ChangesAtTheDisplay:
    """Tells which of a display's own changes are a person's, and so are not to be put back."""

    def __init__(self) -> None:
        self.keyed_at = -math.inf
        """When Home Assistant last sent it a key of the remote."""
        self._in_doubt = {*KEYS}
        """The settings that a power cut may have changed, until each is seen as planned."""

    def note_decision(self, facts: Facts, progress: Progress) -> None:
        """Trust the changes to a setting once the display has been seen with what is expected."""
        if facts.seen.is_unheard or facts.seen.line_down:
            self._in_doubt = {*KEYS}
        else:
            self._in_doubt -= facts.seen.confirmed.keys() - _unexpected(facts, progress).keys()

    def find(self, facts: Facts, progress: Progress) -> dict[str, Any]:
        """Return the values that a person has just set at the display."""
        state, seen, hours = facts.state, facts.seen, facts.hours
        if seen.busy or seen.asleep or not (changed := _unexpected(facts, progress)):
            return {}
        plan = plan_of(facts)
        unreached = plan.values.keys() - progress.reached.keys()
        changed = without(changed, *plan.held_above(Rank.BY_HAND), *unreached)
        if seen.now < self.keyed_at + _AFTER_A_KEY_SECONDS:
            return without(changed, POWER)
        if not hours or facts.is_new_period:
            return {}
        is_failover = state.backup is Backup.UNUSED and changed.get(SOURCE) == hours.backup_source
        not_a_person = {SOURCE: is_failover, POWER: state.was_hot}
        put_back = plan.values.keys() if hours.undo_changes else ()
        return without(changed, *self._in_doubt, *put_back, *filter(not_a_person.get, changed))


def _unexpected(facts: Facts, progress: Progress) -> dict[str, Any]:
    """Return the values that a display has in place of those that it was known to have."""
    expected = {SOURCE: facts.state.shown_source, **progress.reached}
    return {
        key: value
        for key, value in facts.seen.confirmed.items()
        if expected.get(key) not in (None, value) and progress.limits.get(key) != value
    }

"""When a person's change ends: as soon as the reason for it does. No I/O.

Each row of `_ENDINGS` names the settings that it applies to, and a function that says whether the
change to one of them is over.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Final

from ..sicp.protocol import commands as c
from ..storage.plans import ClaimState
from .claims import Facts, Others, without
from .observation import BRIGHTNESS, KEYS, POWER, SOURCE, VOLUME

_UNPLUGGED_SECONDS: Final = 60
# Until then, a reading of the signal may still be that of the source before.
_SWITCHING_SECONDS: Final = 10
_DIMMED_SECONDS: Final = 12 * 3600


def _age(facts: Facts, key: str) -> float:
    return facts.seen.now - facts.state.changed_at[key]


def _period_is_over(facts: Facts, _: Others, __: str) -> bool:
    return facts.is_new_period


def _block_names_it(facts: Facts, _: Others, key: str) -> bool:
    return facts.is_new_block and key in {**(facts.state.block or {}), **facts.block}


def _source_is_unplugged(facts: Facts, _: Others, __: str) -> bool:
    since, seen = facts.state.unplugged_since, facts.seen
    return since is not None and seen.now - since >= _UNPLUGGED_SECONDS and seen.signal_at > since


def _room_has_emptied(facts: Facts, _: Others, __: str) -> bool:
    return facts.is_room_empty and facts.state.was_empty is False


def _nobody_has_come(facts: Facts, _: Others, key: str) -> bool:
    """Whether a display that was turned on in an empty room has waited long enough."""
    if not (facts.hours and facts.is_room_empty and facts.state.by_hand.get(key) == c.ON):
        return False
    return _age(facts, key) >= facts.hours.presence_seconds


def _daylight_is_due(facts: Facts, _: Others, key: str) -> bool:
    if not (facts.hours and facts.hours.follows_daylight) or key in facts.block:
        return False
    return (facts.state.was_on and facts.seen.is_off) or _age(facts, key) >= _DIMMED_SECONDS


def _is_undone_at_the_display(facts: Facts, others: Others, key: str) -> bool:
    """Whether someone has set the planned value again. Silence may be an outage, and ends none."""
    seen, value = facts.seen, facts.state.by_hand.get(key)
    if value is None or seen.busy or seen.asleep or key in others.above:
        return False
    is_as_planned = value != seen.confirmed.get(key, value) == others.below.get(key)
    return bool(is_as_planned and others.reached.get(key) == value)


_ENDINGS: Final[tuple[tuple[Collection[str], Callable[[Facts, Others, str], bool]], ...]] = (
    (KEYS, _period_is_over),
    ((SOURCE, BRIGHTNESS, VOLUME), _block_names_it),
    ((SOURCE,), _source_is_unplugged),
    (KEYS, _room_has_emptied),
    ((POWER,), _nobody_has_come),
    ((BRIGHTNESS,), _daylight_is_due),
    (KEYS, _is_undone_at_the_display),
)


def advance_change(facts: Facts, others: Others) -> ClaimState:
    """End each change whose reason is over."""
    state = facts.state
    if not (changed := {*state.by_hand, *([SOURCE] if state.chosen_source else ())}):
        return replace(state, changed_at={}) if state.changed_at else state
    changed_at = {key: state.changed_at.get(key, facts.seen.now) for key in changed}
    facts = facts._replace(state=replace(state, changed_at=changed_at))
    facts = facts._replace(state=_follow_the_signal(facts))
    ended = {
        key
        for keys, is_over in _ENDINGS
        for key in changed.intersection(keys)
        if is_over(facts, others, key)
    }
    state = replace(facts.state, by_hand=without(state.by_hand, *ended))
    return with_chosen_source(state, None) if SOURCE in ended else state


def with_chosen_source(state: ClaimState, source: str | None) -> ClaimState:
    """Take the source that a person chose, of whose signal nothing is known yet."""
    return replace(state, chosen_source=source, had_signal=False, unplugged_since=None)


def _follow_the_signal(facts: Facts) -> ClaimState:
    """Note that the chosen source has a signal, or since when it has lost it."""
    state, seen = facts.state, facts.seen
    is_showing = state.chosen_source and seen.confirmed.get(SOURCE) == state.chosen_source
    if not is_showing or seen.signal_at < state.changed_at[SOURCE] + _SWITCHING_SECONDS:
        return replace(state, unplugged_since=None)
    if not seen.blank:
        return replace(state, had_signal=True, unplugged_since=None)
    since = state.unplugged_since or seen.signal_at
    return replace(state, unplugged_since=since if state.had_signal else None)


def is_timed(facts: Facts) -> bool:
    """Whether time alone, or a reading that repeats the last, may end a change."""
    state, hours = facts.state, facts.hours
    return any(
        (
            state.chosen_source and (state.unplugged_since or not state.had_signal),
            POWER in state.by_hand and facts.is_room_empty,
            BRIGHTNESS in state.by_hand and hours and hours.follows_daylight,
        )
    )

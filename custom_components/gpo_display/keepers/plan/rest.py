"""A display that goes off while it is overheating rests, before we turn it on again. No I/O."""

from collections.abc import Iterator
from dataclasses import replace

from ...sicp.protocol import commands as c
from ...storage.plans import REST_SECONDS, Remembered
from .claims import POWER, Claim, Force, Rank
from .seen import Seen


def advance(kept: Remembered, seen: Seen) -> Remembered:
    """Begin a rest, or end one whose time is up or whose display is seen cool."""
    has_gone_off = seen.is_off or seen.not_answering
    if kept.was_hot and has_gone_off:
        return replace(kept, was_hot=False, rest_until=seen.now + REST_SECONDS)
    if seen.hot is not None and seen.hot != kept.was_hot:
        kept = replace(kept, was_hot=seen.hot)
    if kept.rest_until and (seen.now >= kept.rest_until or seen.hot is False):
        return replace(kept, rest_until=None)
    return kept


def claims(kept: Remembered, seen: Seen) -> Iterator[Claim]:
    """Keep it off. A person may still turn it on, and it is then not turned off again."""
    if kept.rest_until and not seen.is_on:
        yield Claim(Rank.RESTING, {POWER: c.OFF}, force=Force.HANDS_OFF)

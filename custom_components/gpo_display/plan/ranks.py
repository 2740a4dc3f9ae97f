"""The table of ranks, with a row for each kind of claim, and the plan that claims add up to."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from ..sicp.protocol import commands as c
from ..storage.plans import ClaimState, Settings
from . import claims, endings
from .claims import Facts, Others, Wanted
from .observation import AUTO_DIMMING, BRIGHTNESS, MUTE, POWER, VOLUME


class Force(Enum):
    """How a claim is enforced."""

    KEEP = auto()
    """Its values are written, and put back if they change at the display."""
    ONCE = auto()
    """Each value is written once."""
    LIKE_THE_HOURS = auto()
    """`KEEP`, but `ONCE` while the opening hours are unknown or have `undo_changes` off."""
    HANDS_OFF = auto()
    """Nothing is written. The claim only keeps lower ones from being written."""


@dataclass(frozen=True)
class Row:
    """One kind of claim."""

    wants: Callable[[Facts], Iterable[Wanted]]
    advance: Callable[[Facts, Others], ClaimState] | None = None
    """Starts and ends the claim, unless a rule does that."""
    force: Force = Force.LIKE_THE_HOURS
    borrows: bool = False
    """Whether its settings return to their usual values when it ends."""
    reason: str | None = None
    """The status sensor's `reason`, while it decides the power."""
    words: str = "due"
    """The `reason` in its writes' event. Their texts are `logbook_<words>` and `cause_<words>`."""


class Rank(Enum):
    """Who may claim a setting, from the highest to the lowest."""

    OUT_OF_SERVICE = Row(claims.out_of_service_wants, force=Force.HANDS_OFF)
    RESTING = Row(claims.rest_wants, claims.advance_rest, Force.HANDS_OFF, reason="resting")
    TAKEOVER = Row(
        claims.takeover_wants, force=Force.KEEP, borrows=True, reason="takeover", words="takeover"
    )
    HOT = Row(claims.hot_wants, claims.advance_hot, Force.KEEP, borrows=True, words="hot")
    BY_HAND = Row(claims.change_wants, endings.advance_change, reason="by_hand")
    NOBODY_THERE = Row(
        claims.nobody_there_wants, borrows=True, reason="nobody_there", words="nobody_there"
    )
    BACKUP = Row(claims.backup_wants, claims.advance_backup, borrows=True, words="backup")
    BLOCK = Row(claims.block_wants, borrows=True)
    DAYLIGHT = Row(claims.daylight_wants, claims.advance_daylight, borrows=True, words="daylight")
    OPEN = Row(claims.open_wants, reason="open")
    CLOSED = Row(claims.closed_wants, reason="closed")
    USUAL = Row(claims.usual_wants, force=Force.ONCE, words="usual")

    @cached_property
    def height(self) -> int:
        """A number that is greater for a higher rank."""
        return -list(Rank).index(self)


class Claim(NamedTuple):
    """What one party wants of a display at this moment. `Wanted` explains the last three."""

    rank: Rank
    force: Force
    settings: Settings
    rule: str | None = None
    occasion: str = ""
    precedence: tuple[int, ...] = ()


class Plan:
    """For each setting, the claim that wins it."""

    def __init__(self, claims: Iterable[Claim] = ()) -> None:
        self.claims = sorted(claims, key=lambda claim: (claim.rank.height, claim.precedence))
        self.winners = {key: claim for claim in self.claims for key in claim.settings}
        self.values: dict[str, Any] = {
            key: claim.settings[key]
            for key, claim in self.winners.items()
            if claim.force is not Force.HANDS_OFF
        }
        """What the display should have."""

    def below(self, rank: Rank) -> Plan:
        """Return the plan that there would be without this rank and those above it."""
        return Plan(claim for claim in self.claims if claim.rank.height < rank.height)

    def rank_of(self, key: str) -> Rank | None:
        """Return who wins a setting."""
        claim = self.winners.get(key)
        return claim.rank if claim else None

    def held_above(self, rank: Rank) -> set[str]:
        """Return the settings that a claim above this rank holds."""
        return {key for key, claim in self.winners.items() if claim.rank.height > rank.height}

    @cached_property
    def is_taken_over(self) -> bool:
        """Whether a takeover wants a picture, even if a higher claim keeps the display off."""
        takeovers = (one for one in reversed(self.claims) if one.rank is Rank.TAKEOVER)
        return next((one.settings.get(POWER) for one in takeovers), None) == c.ON

    @property
    def reason(self) -> str | None:
        """Why the display is on or off, as the status sensor tells it."""
        rank = self.rank_of(POWER)
        return rank.value.reason if rank else None

    @property
    def held_by(self) -> str | None:
        """The name of the takeover or the opening hours that decide its power."""
        rules = (claim.rule for claim in reversed(self.claims) if POWER in claim.settings)
        return next(filter(None, rules), None) if self.reason else None


def plan_of(facts: Facts) -> Plan:
    """Return the plan that the claims in force add up to."""
    return Plan(_claim(rank, one, facts) for rank in Rank for one in rank.value.wants(facts))


def _claim(rank: Rank, wanted: Wanted, facts: Facts) -> Claim:
    force, hours = rank.value.force, facts.hours
    if force is Force.LIKE_THE_HOURS:
        force = Force.KEEP if hours and hours.is_known and hours.undo_changes else Force.ONCE
    # A brightness is no use while the display chooses its own, nor an alarm while it is muted.
    in_the_way = {
        AUTO_DIMMING: BRIGHTNESS in wanted.settings and rank is not Rank.USUAL,
        MUTE: VOLUME in wanted.settings and rank is Rank.TAKEOVER,
    }
    off = {key: False for key in facts.switches if in_the_way[key]}
    return Claim(rank, force, {**off, **wanted.settings}, *wanted[1:])

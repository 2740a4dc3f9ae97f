"""Claims, their ranks, and the plan that they add up to. No I/O."""

from collections.abc import Collection, Iterable
from enum import Enum, IntEnum, auto
from typing import Any, Final, NamedTuple

from ...sicp.protocol import commands as c
from ...storage.plans import Settings

POWER: Final = c.POWER.key
SOURCE: Final = c.SOURCE.key
BRIGHTNESS: Final = c.BRIGHTNESS.key
VOLUME: Final = c.VOLUME.key
MUTE: Final = c.MUTE.key
AUTO_DIMMING: Final = c.AUTO_DIMMING.key
KEYS: Final = (POWER, SOURCE, BRIGHTNESS, VOLUME, MUTE, AUTO_DIMMING)
"""The settings that can be claimed. Power is on or off."""


class Rank(IntEnum):
    """Who claims, from the lowest to the highest."""

    USUAL = auto()
    HOURS = auto()
    DAYLIGHT = auto()
    BLOCK = auto()
    BACKUP = auto()
    NOBODY_THERE = auto()
    BY_HAND = auto()
    TAKEOVER = auto()
    RESTING = auto()
    OUT_OF_SERVICE = auto()


BORROWERS: Final = (Rank.DAYLIGHT, Rank.BLOCK, Rank.BACKUP, Rank.NOBODY_THERE, Rank.TAKEOVER)
"""The claims that take a setting for a while, after which it returns to its usual value."""
_REASONS: Final[dict[Rank | None, str]] = {
    Rank.NOBODY_THERE: "nobody_there",
    Rank.BY_HAND: "by_hand",
    Rank.TAKEOVER: "takeover",
    Rank.RESTING: "resting",
}


class Force(Enum):
    """What we do for a claim."""

    KEEP = auto()
    """Write its values, and put them back if they change at the display."""
    ONCE = auto()
    """Write each value once."""
    HANDS_OFF = auto()
    """Write nothing. The claim only keeps lower ones from being written."""


class Claim(NamedTuple):
    """What one party wants of a display at this moment."""

    rank: Rank
    settings: Settings
    owner: str | None = None
    """The name of the opening hours or the takeover that it comes from."""
    force: Force = Force.KEEP
    precedence: tuple[int, ...] = ()
    """Decides between claims of the same rank."""
    occasion: str = ""
    """The opening, closing or start of a takeover that it belongs to."""

    def with_switches_off(self, switches: Collection[str]) -> Claim:
        """Return the claim for a display that has these of auto dimming and mute.

        A brightness is no use while the display chooses its own, nor a takeover's volume while it
        is muted.
        """
        in_the_way = {
            AUTO_DIMMING: BRIGHTNESS in self.settings and self.rank is not Rank.USUAL,
            MUTE: VOLUME in self.settings and self.rank is Rank.TAKEOVER,
        }
        off = {key: False for key in switches if in_the_way[key]}
        return self._replace(settings={**off, **self.settings}) if off else self


class Plan:
    """For each setting, the claim that wins it."""

    __slots__ = ("claims", "values", "winners")

    def __init__(self, claims: Iterable[Claim] = ()) -> None:
        self.claims = sorted(claims, key=lambda claim: (claim.rank, claim.precedence))
        self.winners = {key: claim for claim in self.claims for key in claim.settings}
        self.values: dict[str, Any] = {
            key: claim.settings[key]
            for key, claim in self.winners.items()
            if claim.force is not Force.HANDS_OFF
        }
        """What the display should have."""

    def below(self, rank: Rank) -> Plan:
        """Return the plan that there would be without this rank and those above it."""
        return Plan(claim for claim in self.claims if claim.rank < rank)

    def rank_of(self, key: str) -> Rank | None:
        """Return who wins a setting."""
        claim = self.winners.get(key)
        return claim.rank if claim else None

    def is_above(self, key: str, rank: Rank) -> bool:
        """Whether a claim above this rank holds a setting."""
        return (self.rank_of(key) or 0) > rank

    @property
    def reason(self) -> str | None:
        """Why the display is on or off, as the status sensor tells it."""
        rank = self.rank_of(POWER)
        if rank is Rank.HOURS:
            return "open" if self.values[POWER] == c.ON else "closed"
        return _REASONS.get(rank)

    @property
    def held_by(self) -> str | None:
        """The name of the takeover or the opening hours that decide its power."""
        owners = (claim.owner for claim in reversed(self.claims) if POWER in claim.settings)
        return next(filter(None, owners), None) if self.reason else None

"""The claims of opening hours themselves: open or closed, a block, and nobody there. No I/O."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import NamedTuple

from ...sicp.protocol import commands as c
from ...storage.plans import Settings
from .claims import POWER, SOURCE, Claim, Force, Rank


class Hours(NamedTuple):
    """What opening hours say at this moment, in one display's terms."""

    name: str
    period: str
    """Changes at each opening and closing, and on Resume."""
    is_open: bool | None
    """What was last known, if anything."""
    is_known: bool = True
    undo_changes: bool = True
    source: str | None = None
    backup_source: str | None = None
    block: Settings = MappingProxyType({})
    follows_daylight: bool = False
    daylight: int | None = None
    """The brightness that the light sensor asks for, while it has a reading."""
    nobody_there: bool = False

    def claim(self, rank: Rank, settings: Settings) -> Claim:
        """Return a claim of these hours. While they are unknown, it is not enforced."""
        force = Force.KEEP if self.is_known and self.undo_changes else Force.ONCE
        return Claim(rank, settings, self.name, force, occasion=self.period)


def claims(hours: Hours | None) -> Iterator[Claim]:
    """Yield the claims that need no memory."""
    if not hours or hours.is_open is None:
        return
    if not hours.is_open:
        yield hours.claim(Rank.HOURS, {POWER: c.OFF})
        return
    yield hours.claim(Rank.HOURS, {POWER: c.ON} | ({SOURCE: hours.source} if hours.source else {}))
    yield hours.claim(Rank.BLOCK, hours.block)
    if hours.nobody_there:
        yield hours.claim(Rank.NOBODY_THERE, {POWER: c.OFF})

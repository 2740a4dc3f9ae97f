"""A display that has no signal goes to its backup source, once for each opening. No I/O."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from ...storage.plans import Backup, Remembered
from .claims import SOURCE, Claim, Plan, Rank
from .opening import Hours
from .seen import Seen

_BLANK_SECONDS: Final = 30
# A player that gets its power with the display, or with the opening, may take this long to boot.
_BOOT_SECONDS: Final = 120
# If the backup has no signal either, the display goes back to where the player will return.
_NEXT: Final = {Backup.UNUSED: Backup.SHOWING, Backup.SHOWING: Backup.SPENT}


def advance(kept: Remembered, hours: Hours | None, plan: Plan, seen: Seen) -> Remembered:
    """Time how long the signal has been lost, and change the source once that is long enough."""
    if not hours or not hours.backup_source:
        is_clear = (kept.backup, kept.lit_since) == (Backup.UNUSED, None)
        return kept if is_clear else replace(kept, backup=Backup.UNUSED, lit_since=None)
    lit_since = (kept.lit_since or seen.now) if seen.is_on and hours.is_open else None
    is_on_chosen_source = plan.values.get(SOURCE) in (None, seen.last_known.get(SOURCE))
    may_change = hours.is_known and kept.backup in _NEXT and not plan.is_above(SOURCE, Rank.BACKUP)
    if not (lit_since and seen.blank and is_on_chosen_source and may_change):
        return replace(kept, lit_since=lit_since, blank_since=None)
    blank_since = kept.blank_since or seen.now
    has_stayed_away = seen.now - blank_since >= _BLANK_SECONDS and seen.blank_at > blank_since
    if has_stayed_away and seen.now - lit_since >= _BOOT_SECONDS:
        return replace(kept, blank_since=None, backup=_NEXT[kept.backup])
    return replace(kept, lit_since=lit_since, blank_since=blank_since)


def claims(kept: Remembered, hours: Hours | None) -> Iterator[Claim]:
    """Hold the backup source."""
    if hours and hours.backup_source and kept.backup is Backup.SHOWING:
        yield hours.claim(Rank.BACKUP, {SOURCE: hours.backup_source})

"""One display's day as a short text, such as `20261221 86400 36000 35880 no_signal=120`. No I/O.

After the date come the seconds observed, open and lit, and then the others by name. Seconds that
are added to a day that was archived already get an entry of their own, such as `20261221.7`. So
archiving an entry twice replaces it, and never counts it twice.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Final

from ..statuses import CAUSES

DAYS_KEPT: Final = 400
OBSERVED: Final = "observed"
OPEN: Final = "open"
LIT: Final = "lit"
EXPECTED: Final = "expected"
"""The display should have shown a picture."""
ASLEEP: Final = "asleep"
"""It was off for lack of people."""
PEAK: Final = "peak"
"""Not seconds, but its highest temperature in °C."""
_ALWAYS: Final = (OBSERVED, OPEN, LIT)
NOT_DOWNTIME: Final = frozenset((*_ALWAYS, EXPECTED, ASLEEP, PEAK))
# A clock that steps back makes a day longer. More than this is a damaged figure.
_LONGEST_DAY_SECONDS: Final = 7 * 86400

type Seconds = defaultdict[str, float]
"""Seconds by what they were: one of NOT_DOWNTIME, or a cause of downtime."""


def no_seconds() -> Seconds:
    """Return an empty count."""
    return defaultdict(float)


def summed(counts: Iterable[Seconds]) -> Seconds:
    """Add counts up."""
    total = no_seconds()
    for seconds in counts:
        add_to(total, seconds)
    return total


def add_to(total: Seconds, seconds: Mapping[str, float]) -> None:
    """Add one count to another."""
    for name, amount in seconds.items():
        total[name] = max(total[name], amount) if name == PEAK else total[name] + amount


def causes_in(seconds: Seconds) -> dict[str, float]:
    """Return the seconds of downtime by cause."""
    return {name: amount for name, amount in seconds.items() if name not in NOT_DOWNTIME}


def _usually_expected(seconds: Seconds) -> float:
    """Return the default for EXPECTED, which an entry gives only where it differs."""
    return seconds[OPEN] or seconds[LIT] + sum(causes_in(seconds).values())


def pack(day: date, seconds: Seconds, again: int = 0) -> str:
    """Write one day. `again` numbers an entry for a day that was archived before."""
    whole: Seconds = defaultdict(float, {name: round(amount) for name, amount in seconds.items()})
    named = {name: n for name, n in whole.items() if n and name not in (*_ALWAYS, EXPECTED)}
    if whole[EXPECTED] != _usually_expected(whole):
        named[EXPECTED] = whole[EXPECTED]
    key = f"{day.isoformat().replace('-', '')}.{again}".removesuffix(".0")
    words = (f"{name}={amount:.0f}" for name, amount in named.items())
    return " ".join((key, *(f"{whole[name]:.0f}" for name in _ALWAYS), *words))


def unpack(text: str) -> tuple[date, Seconds, int]:
    """Undo `pack`, or raise ValueError."""
    key, *words = text.split()
    day, _, again = key.partition(".")
    seconds = unpack_named(words[3:])
    seconds.update(zip(_ALWAYS, map(int, words[:3]), strict=True))
    if not all(0 <= amount <= _LONGEST_DAY_SECONDS for amount in seconds.values()):
        raise ValueError(text)
    seconds.setdefault(EXPECTED, _usually_expected(seconds))
    return date(int(day[:4]), int(day[4:6]), int(day[6:])), seconds, int(again or 0)


def unpack_named(words: Iterable[str]) -> Seconds:
    """Read words such as `no_signal=120`, or raise ValueError."""
    seconds: Seconds = defaultdict(
        float, {k: int(v) for k, v in (word.split("=") for word in words)}
    )
    if seconds.keys() - NOT_DOWNTIME - {*CAUSES} or min(seconds.values(), default=0) < 0:
        raise ValueError(seconds)
    return seconds


def entries_in(days: str) -> list[str]:
    """Return the entries of a display's archive, which have `;` between them."""
    return days.split(";") if days else []


def days_in(days: str) -> Iterator[tuple[date, Seconds]]:
    """Yield the entries of a display's archive, unpacked. A day may have several."""
    return (unpack(text)[:2] for text in entries_in(days))


def sound_days(days: str) -> str:
    """Return an archive without the entries that cannot be read."""
    kept = []
    for text in entries_in(days):
        with suppress(ValueError):
            unpack(text)
            kept.append(text)
    return ";".join(kept)


def merged(days: str, new: Iterable[str]) -> list[str]:
    """Return the entries of an archive and these others, in order."""
    entries: dict[str, str] = {}
    # After a crash, an entry may come again as it was at an earlier save. The fuller one counts.
    for text in sorted((*entries_in(days), *new), key=lambda text: int(text.split()[1])):
        entries[text.split()[0]] = text
    return sorted(entries.values())


def last_days(entries: list[str]) -> str:
    """Return an archive of the last 400 recorded days, whatever day it is now."""
    kept = {*sorted({text[:8] for text in entries})[-DAYS_KEPT:]}
    return ";".join(text for text in entries if text[:8] in kept)

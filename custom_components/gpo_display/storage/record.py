"""How long each display was lit, watched and down: in all, and by day for 400 days."""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import Any, Final, NamedTuple

from homeassistant.core import HomeAssistant

from .days import (
    DAYS_KEPT,
    LIT,
    OBSERVED,
    Seconds,
    add_to,
    causes_in,
    entries_in,
    last_days,
    merged,
    no_seconds,
    pack,
    sound_days,
    unpack,
    unpack_named,
)
from .file import AT_ONCE, SELDOM, DelayedStore, Format, StoredFile
from .old_formats import RECORD_1, record_from_version_1
from .shapes import Each, checked, number

_HELD: Final = date.min
"""In place of a day, for time that was counted under a clock that is plainly wrong."""
_HELD_ENTRY: Final = -1
"""A report has that time as one more entry for today, with a number that no other has."""
_FIRST_DAY: Final = date(2020, 1, 1)
_BEHIND, _AHEAD = timedelta(days=2), timedelta(days=31)
# A clock that has stayed this long is taken as right: the site may have been shut for months.
_BELIEVED_AFTER_SECONDS: Final = 6 * 3600

_DAY: Final = checked(date.fromisoformat)
_RECORD: Final = Format(
    {
        "day": _DAY,
        "archived_until": _DAY,
        "archivings": number(1e9, int),
        "totals": Each(checked(lambda text: unpack_named(text.split()))),
        "days": Each(sound_days),
    },
    minor_version=3,
    older={1: (RECORD_1, record_from_version_1)},
)
_ARCHIVE: Final = Format(Each(sound_days), minor_version=2)


class _Entry(NamedTuple):
    seconds: Seconds
    again: int


class Record(DelayedStore):
    """Two files for a line, both by subentry.

    `.record` is small and saved often: the running totals, and the days not yet archived. `.days`
    is the archive. It is written once a day, and read for reports.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.record", _RECORD)
        self.totals: defaultdict[str, Seconds] = defaultdict(no_seconds)
        self._recent: defaultdict[str, dict[date, _Entry]] = defaultdict(dict)
        self._day: date | None = None
        """The last day on which time was booked."""
        self._archived_until = date.min
        self._archivings = 0
        self._archive = StoredFile(hass, f"{entry_id}.days", _ARCHIVE)
        self._archiving = asyncio.Lock()

    async def async_load(self) -> None:
        """Read the totals and the recent days."""
        kept = await self._file.async_read()
        self._day = date.fromisoformat(kept["day"]) if "day" in kept else None
        # Without it, any day may be in the archive.
        until = kept.get("archived_until", (date.max if kept else date.min).isoformat())
        self._archived_until, self._archivings = (
            date.fromisoformat(until),
            kept.get("archivings", 0),
        )
        for key, totals in kept.get("totals", {}).items():
            self.totals[key] = unpack_named(totals.split())
        for key, days in kept.get("days", {}).items():
            entries = map(unpack, entries_in(days))
            self._recent[key] = {day: _Entry(seconds, again) for day, seconds, again in entries}

    def add(self, key: str, day: date, seconds: Mapping[str, float]) -> None:
        """Count some time. Time under a wrong clock waits for its day."""
        is_believed = self._is_plausible(day) or self._has_waited_enough(key, day)
        self._day = day if is_believed else self._day
        of_day = self._seconds_of(key, day if is_believed else _HELD)
        if is_believed and (held := self._recent[key].pop(_HELD, None)):
            add_to(of_day, held.seconds)
        add_to(of_day, seconds)
        add_to(self.totals[key], seconds)
        self._save(SELDOM)

    def save_now(self) -> None:
        """Save what has been counted."""
        self._save(AT_ONCE)

    def restart_total(self, key: str, name: str) -> None:
        """Set one running total to zero."""
        self.totals[key][name] = 0
        self.save_now()

    def is_due(self, today: date) -> bool:
        """Whether there is anything to archive, and the clock can be trusted to say so."""
        days = {day for own in self._recent.values() for day in own}
        return self._is_plausible(today) and bool(days - {today, _HELD})

    async def async_archive(self, today: date, existing: Collection[str]) -> None:
        """Move all days but today to the archive. They stay here until it is known to hold them."""
        async with self._archiving:
            archive = await self._archive.async_read()
            past = {
                key: {
                    day: pack(day, *entry)
                    for day, entry in own.items()
                    if day not in (today, _HELD)
                }
                for key, own in self._recent.items()
            }
            archive = await self._hass.async_add_executor_job(_with, archive, past, existing)
            if not await self._archive.async_write(archive):
                return
            for key, texts in past.items():
                own = self._recent[key]
                self._recent[key] = {d: e for d, e in own.items() if texts.get(d) != pack(d, *e)}
            for key in self.totals.keys() - existing:
                del self.totals[key]
            newest = max((day for texts in past.values() for day in texts), default=date.min)
            is_known = self._archived_until < date.max
            self._archived_until = max(newest, self._archived_until if is_known else today)
            self._archivings += 1
            self.save_now()

    async def async_entries(self, first: date, last: date, today: date) -> dict[str, str]:
        """Return each display's packed days from the first to the last. `days_in` reads them."""
        async with self._archiving:
            archive = await self._archive.async_read()
            recent = {
                key: [
                    pack(today, entry.seconds, _HELD_ENTRY) if day == _HELD else pack(day, *entry)
                    for day, entry in own.items()
                ]
                for key, own in self._recent.items()
            }
        start, end = (day.isoformat().replace("-", "") for day in (first, last))

        def entries_of(key: str) -> str:
            entries = merged(archive.get(key, ""), recent.get(key, ()))
            return ";".join(text for text in entries if start <= text[:8] <= end)

        return await self._hass.async_add_executor_job(
            lambda: {key: entries_of(key) for key in {*archive, *recent}}
        )

    async def async_remove(self) -> None:
        """Delete both files."""
        await super().async_remove()
        await self._archive.async_remove()

    def _is_plausible(self, day: date) -> bool:
        is_near = self._day is None or -_BEHIND <= day - self._day <= _AHEAD
        return is_near and day >= _FIRST_DAY

    def _has_waited_enough(self, key: str, day: date) -> bool:
        held = self._recent[key].get(_HELD)
        has_waited = held is not None and held.seconds[OBSERVED] >= _BELIEVED_AFTER_SECONDS
        return has_waited and day >= _FIRST_DAY

    def _seconds_of(self, key: str, day: date) -> Seconds:
        again = self._archivings + 1 if _HELD < day <= self._archived_until else 0
        return self._recent[key].setdefault(day, _Entry(no_seconds(), again)).seconds

    def _data(self) -> dict[str, Any]:
        def shown(totals: Seconds) -> str:
            amounts = {LIT: totals[LIT], **causes_in(totals)}
            return " ".join(f"{name}={amount:.0f}" for name, amount in amounts.items())

        return {
            **({"day": self._day.isoformat()} if self._day else {}),
            "archived_until": self._archived_until.isoformat(),
            "archivings": self._archivings,
            "totals": {key: shown(totals) for key, totals in self.totals.items()},
            "days": {
                key: ";".join(pack(day, *entry) for day, entry in own.items())
                for key, own in self._recent.items()
                if own
            },
        }


def _with(
    archive: Mapping[str, str], past: Mapping[str, Mapping[date, str]], existing: Collection[str]
) -> dict[str, str]:
    """Add days to an archive. A deleted display stays until the line's days have moved on."""
    texts = {
        key: last_days(merged(archive.get(key, ""), past.get(key, {}).values()))
        for key in {*archive, *past}
    }
    full = [texts[key][:8] for key in existing if texts.get(key, "").count(";") + 1 >= DAYS_KEPT]
    oldest = min(full, default="")
    return {
        key: days
        for key, days in texts.items()
        if days and (key in existing or entries_in(days)[-1] >= oldest)
    }

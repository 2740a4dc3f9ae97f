"""How long each display was lit, watched and down: in all, and by day for 400 days."""

import asyncio
from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN
from .delayed import AT_ONCE, DelayedStore

DAYS_KEPT: Final = 400
OBSERVED: Final = "observed"
OPEN: Final = "open"
LIT: Final = "lit"
EXPECTED: Final = "expected"
"""The display should have shown a picture."""
_ALWAYS: Final = (OBSERVED, OPEN, LIT)
NOT_DOWNTIME: Final = frozenset((*_ALWAYS, EXPECTED))

type Seconds = defaultdict[str, float]
"""Seconds by what they were: OBSERVED, OPEN, LIT, EXPECTED, or a cause of downtime."""


def causes_in(seconds: Seconds) -> dict[str, float]:
    """Return the seconds of downtime by cause."""
    return {name: amount for name, amount in seconds.items() if name not in NOT_DOWNTIME}


def pack(day: date, seconds: Seconds) -> str:
    """Write one day as, for example, `20261221 86400 36000 35880 no_signal=120`."""
    always = (str(round(seconds[name])) for name in _ALWAYS)
    causes = (
        f"{name}={round(amount)}" for name, amount in causes_in(seconds).items() if round(amount)
    )
    return " ".join((f"{day:%Y%m%d}", *always, *causes))


def _unpack(text: str) -> Seconds:
    _, *words = text.split()
    pairs = [*zip(_ALWAYS, words, strict=False), *(word.split("=") for word in words[3:])]
    return defaultdict(float, {name: float(amount) for name, amount in pairs})


class Record(DelayedStore):
    """Two files for a line, both by subentry.

    `.record` is small and saved often: the running totals, and the days not yet archived. `.days`
    is written once a day and read for reports: one text for each display, its days parted by `;`.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.record")
        self.totals: defaultdict[str, Seconds] = defaultdict(lambda: defaultdict(float))
        self._recent: defaultdict[str, dict[date, Seconds]] = defaultdict(dict)
        self._archive = Store[dict[str, str]](hass, 1, f"{DOMAIN}.{entry_id}.days")
        self._archiving = asyncio.Lock()
        self._hass = hass

    async def async_load(self) -> None:
        """Read the totals and the recent days."""
        for key, kept in (await self._async_read()).items():
            self.totals[key].update(kept["totals"])
            self._recent[key] = {date.fromisoformat(day[:8]): _unpack(day) for day in kept["days"]}

    def add(self, key: str, day: date, names: Collection[str], seconds: float) -> None:
        """Count some time under each of these names."""
        of_day = self._recent[key].setdefault(day, defaultdict(float))
        for name in names:
            of_day[name] += seconds
            self.totals[key][name] += seconds
        self._save()

    def restart_total(self, key: str, name: str) -> None:
        """Set one running total to zero."""
        self.totals[key][name] = 0
        self._save(AT_ONCE)

    def has_days_before(self, day: date) -> bool:
        """Whether there is anything to archive."""
        return any(kept < day for days in self._recent.values() for kept in days)

    async def async_archive(self, today: date, existing: Collection[str]) -> None:
        """Move past days to the archive. Days that are too old go, and so do deleted displays."""
        async with self._archiving:
            archive = await self._archive.async_load() or {}
            past = {
                key: {
                    day: pack(day, seconds)
                    for day, seconds in self._recent[key].items()
                    if day < today
                }
                for key in existing
            }
            oldest = f"{today - timedelta(days=DAYS_KEPT):%Y%m%d}"

            def merged() -> dict[str, str]:
                texts = {}
                for key, new in past.items():
                    days = {
                        day[:8]: day for day in (*archive.get(key, "").split(";"), *new.values())
                    }
                    texts[key] = ";".join(
                        text for day, text in sorted(days.items()) if day >= oldest
                    )
                return texts

            # The archive first. Should we stop in between, those days are only archived again.
            await self._archive.async_save(await self._hass.async_add_executor_job(merged))
            for key in list(self._recent):
                self._recent[key] = {day: s for day, s in self._recent[key].items() if day >= today}
                if key not in past:
                    del self._recent[key]
                    self.totals.pop(key, None)
            self._save()

    async def async_sums(self, keys: Collection[str], start: date, end: date) -> dict[str, Seconds]:
        """Return each display's seconds from the first day to the last."""
        async with self._archiving:
            archive = await self._archive.async_load() or {}
            recent = {key: [pack(*pair) for pair in self._recent[key].items()] for key in keys}

        def summed() -> dict[str, Seconds]:
            sums: dict[str, Seconds] = {}
            for key in keys:
                days = {day[:8]: day for day in (*archive.get(key, "").split(";"), *recent[key])}
                total = sums.setdefault(key, defaultdict(float))
                for day, text in days.items():
                    if f"{start:%Y%m%d}" <= day <= f"{end:%Y%m%d}":
                        for name, amount in _unpack(text).items():
                            total[name] += amount
            return sums

        return await self._hass.async_add_executor_job(summed)

    async def async_remove(self) -> None:
        """Delete both files."""
        await super().async_remove()
        await self._archive.async_remove()

    def _data(self) -> dict[str, Any]:
        return {
            key: {
                "totals": {name: round(amount, 1) for name, amount in totals.items()},
                "days": [pack(*pair) for pair in self._recent[key].items()],
            }
            for key, totals in self.totals.items()
        }

"""Stores what each display's claims remember, and how far its plan has been written.

In memory, times are the event loop's, which no step of the clock moves. In the file they are Unix
timestamps. Should the clock have stepped between saving and loading, a time is cut to its length.
"""

import asyncio
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.core import HomeAssistant

from ..sicp.protocol import SourceCode, plain
from ..sicp.protocol import commands as c
from ..wall_clock import clock_offset
from .delayed import AT_ONCE, SELDOM, SOON, DelayedStore
from .file import Format
from .old_formats import plans_from_notes
from .shapes import CLAIMED, MOMENT, PERCENT, TEXT, TIMESTAMP, Each, checked

REST_SECONDS: Final = 15 * 60
HOUR: Final = 3600
# More writes than this in an hour are saved soon, or a crash would hide them from the ceiling.
_WRITES_WORTH_SAVING: Final = 4
_BETWEEN_SAVES_SECONDS: Final = 0.25
# A disk that hangs must not hold a takeover back for longer than this.
_DISK_SECONDS: Final = 5

type Settings = Mapping[str, Any]
"""Values by the key of their setting."""


class Backup(StrEnum):
    """Whether a display has used its backup source since the site last opened."""

    UNUSED = auto()
    SHOWING = auto()
    SPENT = auto()


@dataclass(frozen=True, slots=True)
class Remembered:
    """What the claims of one display remember from one decision to the next."""

    period: str = ""
    """That of its opening hours, which changes at each opening and closing."""
    by_hand: Settings = field(default_factory=dict)
    usual: Settings = field(default_factory=dict)
    backup: Backup = Backup.UNUSED
    rest_until: float | None = None
    daylight: int | None = None
    out_of_service_since: str | None = None
    # The rest is not stored.
    was_hot: bool = False
    lit_since: float | None = None
    blank_since: float | None = None
    daylight_at: float | None = None


class Write(NamedTuple):
    """One frame that the plan wrote."""

    at: float
    cause: str = ""
    """In words, the claim that asked for it. It is not stored."""


@dataclass(slots=True)
class Progress:
    """How far the plan of one display has been written."""

    reached: dict[str, Any] = field(default_factory=dict)
    """The plan's present values that the display has had."""
    limits: dict[str, int] = field(default_factory=dict)
    """Of those, what the display took instead, where it limits the value."""
    writes: dict[str, list[Write]] = field(default_factory=dict)
    """The writes of the last hour."""
    # The rest is not stored.
    occasions: set[str] = field(default_factory=set)
    """Those of the claims that the last plan had."""
    unsent: set[str] = field(default_factory=set)
    """The settings of an opening or a takeover that has begun, until each is written or seen."""
    read_to_borrow: set[str] = field(default_factory=set)
    """The settings that have been read since a claim came to borrow them."""


_FORMAT: Final = Format(
    Each(
        {
            "period": TEXT,
            "by_hand": CLAIMED,
            "usual": CLAIMED,
            "backup": vol.In([*Backup]),
            "rest_until": TIMESTAMP,
            "daylight": PERCENT,
            "out_of_service_since": MOMENT,
            "reached": CLAIMED,
            "limits": CLAIMED,
            "writes": Each(checked(lambda times: [*map(int, times.split())]), vol.In(CLAIMED)),
        }
    )
)


def _to_plain(settings: Settings) -> dict[str, Any]:
    return {key: plain(value) for key, value in settings.items()}


def _from_plain(settings: Settings) -> dict[str, Any]:
    # A source was stored as its name or its code, never as another word for it.
    return {k: SourceCode(v) if k == c.SOURCE.key else v for k, v in settings.items()}


class PlanStore(DelayedStore):
    """The file `gpo_display.<entry ID>.plans`, by subentry."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.plans", _FORMAT)
        self.remembered: defaultdict[str, Remembered] = defaultdict(Remembered)
        self.progress: defaultdict[str, Progress] = defaultdict(Progress)
        self._has_new_usual_values = False
        self._securing: asyncio.Task[None] | None = None
        self._secured_at = -math.inf

    async def async_load(self, old_notes: Mapping[str, Any]) -> None:
        """Read what was stored, here or by an earlier release."""
        old = plans_from_notes(old_notes)
        for key, kept in (old | await self._file.async_read()).items():
            self._recall(key, kept)
        if old:
            self._save(AT_ONCE)

    def remember(self, key: str, new: Remembered) -> None:
        """Take what a display's claims remember now, and save it as urgently as it needs."""
        old, self.remembered[key] = self.remembered[key], new
        if new is old:
            return
        has_new_usual = not new.usual.items() <= old.usual.items()
        self._has_new_usual_values |= has_new_usual
        if has_new_usual or _set_by_a_user(new) != _set_by_a_user(old):
            self._save(AT_ONCE)
        elif _ends_by_itself(new) != _ends_by_itself(old):
            self._save(SOON)
        elif (new.period, new.daylight) != (old.period, old.daylight):
            self._save(SELDOM)

    def note_hand_change(self) -> None:
        """Save a usual value that a user has just replaced."""
        self._save(AT_ONCE)

    def note_progress(self, key: str) -> None:
        """Save a display's progress in time. Losing it costs a write or two."""
        busiest = max(map(len, self.progress[key].writes.values()), default=0)
        self._save(SOON if busiest > _WRITES_WORTH_SAVING else SELDOM)

    async def async_secure_usual_values(self) -> None:
        """Return once every usual value is on disk, so that a crash cannot lose the way back."""
        if self._has_new_usual_values:
            self._has_new_usual_values = False
            self._securing = self._hass.async_create_task(self._async_secure(self._securing))
        # All who wait go on together, so that the line's planner sees their writes together.
        if self._securing:
            await asyncio.wait([self._securing], timeout=_DISK_SECONDS)

    async def _async_secure(self, earlier: asyncio.Task[None] | None) -> None:
        if earlier:
            await earlier
        if self._save_at < math.inf:
            # On a long line, values are read over many seconds. One save serves several.
            await asyncio.sleep(self._secured_at + _BETWEEN_SAVES_SECONDS - self._hass.loop.time())
            self._secured_at = self._hass.loop.time()
        await self.async_flush()

    def forget(self, key: str) -> None:
        """Drop what was kept for a display that was deleted."""
        self.remembered.pop(key, None)
        self.progress.pop(key, None)
        self._save()

    def _recall(self, key: str, kept: Mapping[str, Any]) -> None:
        now, offset = self._hass.loop.time(), clock_offset(self._hass)
        rest_until = min(kept.get("rest_until", 0) - offset, now + REST_SECONDS)
        self.remembered[key] = Remembered(
            period=kept.get("period", ""),
            by_hand=_from_plain(kept.get("by_hand", {})),
            usual=_from_plain(kept.get("usual", {})),
            backup=Backup(kept.get("backup", Backup.UNUSED)),
            rest_until=rest_until if kept.get("rest_until") and rest_until > now else None,
            daylight=kept.get("daylight"),
            out_of_service_since=kept.get("out_of_service_since"),
        )
        self.progress[key] = Progress(
            _from_plain(kept.get("reached", {})),
            dict(kept.get("limits", {})),
            {
                setting: [Write(min(int(at) - offset, now)) for at in times.split()]
                for setting, times in kept.get("writes", {}).items()
            },
            occasions={kept.get("period", "")},
        )

    def _data(self) -> dict[str, Any]:
        kept = {key: self._packed(key) for key in list(self.remembered)}
        return {key: parts for key, parts in kept.items() if parts}

    def _packed(self, key: str) -> dict[str, Any]:
        remembered, progress, offset = (
            self.remembered[key],
            self.progress[key],
            clock_offset(self._hass),
        )
        parts = {
            "period": remembered.period,
            "by_hand": _to_plain(remembered.by_hand),
            "usual": _to_plain(remembered.usual),
            "backup": None if remembered.backup is Backup.UNUSED else remembered.backup.value,
            "rest_until": remembered.rest_until and round(remembered.rest_until + offset),
            "daylight": remembered.daylight,
            "out_of_service_since": remembered.out_of_service_since,
            "reached": _to_plain(progress.reached),
            "limits": dict(progress.limits),
            "writes": {
                setting: " ".join(str(round(write.at + offset)) for write in writes)
                for setting, writes in progress.writes.items()
                if writes
            },
        }
        return {name: part for name, part in parts.items() if part not in (None, "", {})}


def _set_by_a_user(remembered: Remembered) -> object:
    return remembered.by_hand, remembered.out_of_service_since


def _ends_by_itself(remembered: Remembered) -> object:
    return remembered.usual, remembered.backup, remembered.rest_until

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
from functools import partial
from typing import Annotated, Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.core import HomeAssistant

from ..sicp.line import loop_time
from ..sicp.protocol import SourceCode, plain
from ..sicp.protocol import commands as c
from ..wall_clock import loop_to_wall
from .fields import Stored, from_file, save_within, shape_of, to_file
from .file import AT_ONCE, SELDOM, SOON, DelayedStore, Format
from .old_formats import plans_from_notes
from .shapes import CLAIMED, FLAG, MOMENT, PERCENT, TEXT, TIMESTAMP, Each, checked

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


class Write(NamedTuple):
    """One frame that the plan wrote."""

    at: float
    cause: str = ""
    """In words, the claim that asked for it. It is not stored."""


def _settings(save_within: float) -> Stored:
    return Stored(
        CLAIMED,
        save_within,
        lambda settings: {key: plain(value) for key, value in settings.items()},
        # A source was stored as its name or its code, never as another word for it.
        lambda data: {k: SourceCode(v) if k == c.SOURCE.key else v for k, v in data.items()},
    )


def _to_timestamp(moment: float) -> int:
    return round(moment + loop_to_wall())


def _from_timestamp(timestamp: float, most_ahead: float = 0) -> float:
    return min(timestamp - loop_to_wall(), loop_time() + most_ahead)


_REST_END: Final = Stored(
    TIMESTAMP, SOON, _to_timestamp, partial(_from_timestamp, most_ahead=REST_SECONDS)
)
_CHANGED_AT: Final = Stored(
    Each(TIMESTAMP, vol.In(CLAIMED)),
    SOON,
    lambda times: {key: _to_timestamp(at) for key, at in times.items()},
    lambda data: {key: _from_timestamp(at) for key, at in data.items()},
)
_WRITES: Final = Stored(
    Each(checked(lambda times: [*map(int, times.split())]), vol.In(CLAIMED)),
    # Rounded up, so that a restart ends no write's hour early.
    to_file=lambda writes: {
        key: " ".join(str(math.ceil(write.at + loop_to_wall())) for write in own)
        for key, own in writes.items()
        if own
    },
    from_file=lambda data: {
        key: [Write(_from_timestamp(int(at))) for at in times.split()]
        for key, times in data.items()
    },
)


@dataclass(frozen=True, slots=True)
class ClaimState:
    """What the claims of one display remember from one decision to the next."""

    period: Annotated[str, Stored(TEXT, SELDOM)] = ""
    """The ID of its opening hours' present opening or closing."""
    by_hand: Annotated[Settings, _settings(AT_ONCE)] = field(default_factory=dict)
    """What a person has changed."""
    changed_at: Annotated[Mapping[str, float], _CHANGED_AT] = field(default_factory=dict)
    chosen_source: Annotated[str | None, Stored(CLAIMED[c.SOURCE.key], SOON, str, SourceCode)] = (
        None
    )
    """The source that a person chose, also where no claim holds the source."""
    had_signal: Annotated[bool, Stored(FLAG, SOON)] = False
    """Whether that source has had a signal."""
    was_empty: Annotated[bool | None, Stored(FLAG, SOON)] = None
    """Whether its room was empty at the last decision, while there is a change to end."""
    block: Annotated[Settings | None, _settings(SOON)] = None
    """The block at the last decision. None if that is not known."""
    usual: Annotated[Settings, _settings(AT_ONCE)] = field(default_factory=dict)
    backup: Annotated[Backup, Stored(vol.In([*Backup]), SOON, from_file=Backup)] = Backup.UNUSED
    rest_until: Annotated[float | None, _REST_END] = None
    daylight: Annotated[int | None, Stored(PERCENT, SELDOM)] = None
    out_of_service_since: Annotated[str | None, Stored(MOMENT)] = None
    service_note: Annotated[str | None, Stored(TEXT)] = None
    hot_level: Annotated[int | None, Stored(PERCENT, SOON)] = None
    """The brightness that it is held at, while it is hot."""
    cool_since: float | None = None
    was_hot: bool = False
    was_on: bool = False
    shown_source: str | None = None
    unplugged_since: float | None = None
    lit_since: float | None = None
    blank_since: float | None = None
    daylight_at: float | None = None


@dataclass(slots=True)
class Progress:
    """How far the plan of one display has been written."""

    reached: Annotated[dict[str, Any], _settings(SELDOM)] = field(default_factory=dict)
    """The plan's present values that the display has had."""
    limits: Annotated[dict[str, int], _settings(SELDOM)] = field(default_factory=dict)
    """Of those, what the display took instead, where it limits the value."""
    writes: Annotated[dict[str, list[Write]], _WRITES] = field(default_factory=dict)
    """The writes of the last hour."""
    occasions: set[str] = field(default_factory=set)
    """The occasions of the claims that the last plan had."""
    unsent: set[str] = field(default_factory=set)
    """The settings of an opening or a takeover that has begun, until each is written or seen."""
    read_to_borrow: set[str] = field(default_factory=set)
    """The settings that have been read since a claim came to borrow them."""


_FORMAT: Final = Format(Each(shape_of(ClaimState, Progress)), minor_version=2)


class PlanStore(DelayedStore):
    """The file `gpo_display.<entry ID>.plans`, by subentry."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.plans", _FORMAT)
        self.states: defaultdict[str, ClaimState] = defaultdict(ClaimState)
        self.progress: defaultdict[str, Progress] = defaultdict(Progress)
        self._has_new_usual_values = False
        self._securing: asyncio.Task[None] | None = None
        self._secured_at = -math.inf

    async def async_load(self, old_notes: Mapping[str, Any]) -> None:
        """Read what was stored, here or by an earlier release."""
        old = plans_from_notes(old_notes)
        for key, data in (old | await self._file.async_read()).items():
            self.states[key] = state = from_file(ClaimState, data)
            self.progress[key] = from_file(Progress, data, occasions={state.period})
        if old:
            self._save(AT_ONCE)

    def remember(self, key: str, new: ClaimState) -> None:
        """Take what a display's claims remember now, and save it as urgently as it needs."""
        old, self.states[key] = self.states[key], new
        if new is not old:
            self._has_new_usual_values |= not new.usual.items() <= old.usual.items()
            self._save(save_within(old, new))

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
        self.states.pop(key, None)
        self.progress.pop(key, None)
        self._save()

    def _data(self) -> dict[str, Any]:
        return {key: to_file(one) | to_file(self.progress[key]) for key, one in self.states.items()}

"""The site's history, in two files. Times are Unix timestamps.

`gpo_display.history` is small and saved at once. Entries that are over move from there to
`gpo_display.history_archive` in batches. In both, the displays of an entry are a *group*, which is
written once however many entries have it. Each entry and each group is one line of JSON, so that
the event loop handles few objects.
"""

import asyncio
import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from types import MappingProxyType
from typing import Annotated, Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.core import HomeAssistant

from .days import DAYS_KEPT
from .fields import Stored, from_file, shape_of, to_file
from .file import AT_ONCE, DelayedStore, Format, StoredFile
from .shapes import AMOUNT, FLAG, TEXT, TIMESTAMP, Each, checked

MOST_ENTRIES: Final = 10_000
_MOST_MEMBERS: Final = 40_000
# An entry weighs as much as ten of its displays.
_ENTRY_WEIGHT: Final = 10
_BATCH_WEIGHT: Final = 2_500
_OWN_TIMES: Final = Stored(vol.Schema({str: TIMESTAMP}))
_NO_TIMES: Final[Mapping[str, float]] = MappingProxyType({})


class Kind(StrEnum):
    """What an entry is about."""

    PROBLEM = auto()
    CHANGE = auto()
    TAKEOVER = auto()
    SERVICE = auto()


class Member(NamedTuple):
    """A display or a wall of an entry, as it was then."""

    device_id: str
    name: str
    deeds: tuple[str, ...] = ()
    """What was done to it: each an act, then a space and its value."""


@dataclass(eq=False, slots=True)
class Entry:
    """One thing that happened."""

    id: Annotated[str, Stored(TEXT)]
    time: Annotated[float, Stored(TIMESTAMP)]
    kind: Annotated[Kind, Stored(vol.In([*Kind]), from_file=Kind)]
    members: dict[str, Member] = field(default_factory=dict)
    """By the ID of their subentry."""
    about: Annotated[str, Stored(TEXT)] = ""
    """The problem, or the takeover's name."""
    follows: Annotated[str | None, Stored(TEXT)] = None
    """The incident or the takeover that it is of, for as long as that lasts."""
    ended: Annotated[float | None, Stored(TIMESTAMP)] = None
    by: Annotated[str | None, Stored(TEXT)] = None
    is_by_a_user: Annotated[bool, Stored(FLAG)] = False
    hint: Annotated[str | None, Stored(TEXT)] = None
    """Where the fault seemed to be."""
    returns: Annotated[int, Stored(AMOUNT)] = 0
    began_later: Annotated[Mapping[str, float], _OWN_TIMES] = _NO_TIMES
    """The own start of each member that got the problem later than the first."""
    ended_sooner: Annotated[Mapping[str, float], _OWN_TIMES] = _NO_TIMES
    """The own end of each member that lost the problem sooner than the last."""

    def span(self, keys: Collection[str]) -> tuple[float, float | None]:
        """Return when it began and ended for these members."""
        later, sooner = self.began_later, self.ended_sooner
        start = min(later[key] for key in keys) if _has_all(later, keys) else self.time
        return start, max(sooner[key] for key in keys) if _has_all(sooner, keys) else self.ended


def _has_all(times: Mapping[str, float], keys: Collection[str]) -> bool:
    return bool(keys) and all(key in times for key in keys)


class Dropped(NamedTuple):
    """The entries of one kind that made way for others."""

    how_many: int
    first: float
    last: float


_ENTRY: Final = vol.Schema(
    {vol.Required(key): TEXT for key in ("id", "kind", "group")}
    | {vol.Required("time"): TIMESTAMP}
    | {key: shape for key, shape in shape_of(Entry).items() if key not in ("id", "time")}
)
_GROUP: Final = vol.Schema({str: vol.ExactSequence([TEXT, TEXT, [TEXT]])})
_FORMAT: Final = Format(
    {
        "groups": Each(checked(lambda line: _GROUP(json.loads(line)))),
        "entries": [checked(lambda line: Kind(_ENTRY(json.loads(line))["kind"]))],
        "dropped": Each(vol.ExactSequence([AMOUNT, TIMESTAMP, TIMESTAMP]), Kind),
    }
)


def _encode(entries: Iterable[Entry]) -> dict[str, Any]:
    groups: dict[str, str] = {}
    by_identity: dict[int, str] = {}
    lines = []
    for entry in entries:
        if id(entry.members) not in by_identity:
            group = groups.setdefault(json.dumps(entry.members), str(len(groups)))
            by_identity[id(entry.members)] = group
        lines.append(json.dumps(to_file(entry) | {"group": by_identity[id(entry.members)]}))
    return {"groups": {key: line for line, key in groups.items()}, "entries": lines}


def _decode(data: Mapping[str, Any]) -> list[Entry]:
    """Undo `_encode`. Entries of one group share their `members`."""
    groups = {
        key: {k: Member(one[0], one[1], tuple(one[2])) for k, one in json.loads(line).items()}
        for key, line in data.get("groups", {}).items()
    }
    fields = (one for one in map(json.loads, data.get("entries", ())) if one["group"] in groups)
    return [from_file(Entry, one, members=groups[one["group"]]) for one in fields]


def _sharing_groups(batch: list[Entry], archived: list[Entry]) -> list[Entry]:
    """Return copies of new entries, whose `members` are those of an equal group if there is one.

    The archived ones are not made anew: so many objects would set off a full garbage collection.
    """
    distinct = {id(entry.members): entry.members for entry in archived}
    groups = {json.dumps(members): members for members in distinct.values()}
    return [
        replace(one, members=groups.setdefault(json.dumps(one.members), dict(one.members)))
        for one in batch
    ]


def _within_bounds(entries: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Return the entries to keep, and those to drop: the oldest of whatever happens most often."""
    newer, places = Counter[str](), {}
    for entry in reversed(entries):
        # A text, as so many tuples would set off a full garbage collection.
        source = f"{entry.kind} {entry.about} {id(entry.members)}"
        places[entry], newer[source] = newer[source], newer[source] + 1
    kept, groups, members = set[Entry](), set[int](), 0
    for entry in sorted(places, key=places.__getitem__)[:MOST_ENTRIES]:
        added = 0 if id(entry.members) in groups else len(entry.members)
        added += len(entry.began_later) + len(entry.ended_sooner)
        if members + added <= _MOST_MEMBERS:
            members += added
            groups.add(id(entry.members))
            kept.add(entry)
    return [one for one in entries if one in kept], [one for one in entries if one not in kept]


class HistoryStore(DelayedStore):
    """Both files. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, "history", _FORMAT)
        self.recent: list[Entry] = []
        self.archived: list[Entry] = []
        """These never change, and so may be read in the executor."""
        self.dropped: dict[str, Dropped] = {}
        self._archive = StoredFile(hass, "history_archive", _FORMAT)
        self._archiving = asyncio.Lock()

    async def async_load(self) -> None:
        """Read both files. After a crash between their writes, an entry may be in both."""
        archive, recent = await self._archive.async_read(), await self._file.async_read()
        self.archived = await self._hass.async_add_executor_job(_decode, archive)
        self.dropped = {kind: Dropped(*one) for kind, one in archive.get("dropped", {}).items()}
        known = {entry.id for entry in self.archived}
        self.recent = [entry for entry in _decode(recent) if entry.id not in known]

    def changed(self, settled: list[Entry]) -> None:
        """Save the recent entries, and archive those that can change no more if they are many."""
        self._save(AT_ONCE)
        is_a_batch = sum(_ENTRY_WEIGHT + len(entry.members) for entry in settled) >= _BATCH_WEIGHT
        if is_a_batch and not self._archiving.locked():
            self._hass.async_create_task(self._async_archive(settled), "GPO history")

    async def async_remove(self) -> None:
        """Delete both files."""
        self.recent, self.archived, self.dropped = [], [], {}
        await super().async_remove()
        await self._archive.async_remove()

    async def _async_archive(self, batch: list[Entry]) -> None:
        async with self._archiving:
            entries, dropped, data = await self._hass.async_add_executor_job(self._with, batch)
            # If the disk is full, this is tried again, and so is the save of the recent entries.
            if await self._archive.async_write(data):
                self.archived, self.dropped, moved = entries, dropped, {*batch}
                self.recent = [entry for entry in self.recent if entry not in moved]
                self._save(AT_ONCE)

    def _with(self, batch: list[Entry]) -> tuple[list[Entry], dict[str, Dropped], dict[str, Any]]:
        # By the batch's oldest time, so that a clock that has jumped ahead deletes nothing.
        too_old = min(entry.time for entry in batch) - (DAYS_KEPT + 1) * 86400
        every = (*self.archived, *_sharing_groups(batch, self.archived))
        entries, lost = _within_bounds([e for e in every if (e.ended or e.time) > too_old])
        dropped = {kind: one for kind, one in self.dropped.items() if one.last > too_old}
        for entry in lost:
            count, first, last = dropped.get(entry.kind, (0, entry.time, entry.time))
            dropped[entry.kind.value] = Dropped(
                count + 1, min(first, entry.time), max(last, entry.time)
            )
        return (
            entries,
            dropped,
            _encode(entries) | {"dropped": {k: [*v] for k, v in dropped.items()}},
        )

    def _data(self) -> dict[str, Any]:
        return _encode(self.recent)

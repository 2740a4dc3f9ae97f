"""Picks the history's entries for a target and a period, and words them, in the executor."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Final

from homeassistant.util import dt as dt_util

from ..devices.deeds import Act
from ..sicp.tasks import as_text_cell
from ..storage.history import Dropped, Entry, Kind, Member
from ..texts import Texts
from .periods import Period

_COLUMNS: Final = ("time", "kind", "names", "message", "by", "problem", "ended")
_NAMES_IN_A_MESSAGE: Final = 5
# A response is serialised in one step of the event loop.
_MOST_NAMES: Final = 100_000

type Members = dict[str, Member]


@dataclass(frozen=True)
class Question:
    """What a caller asks for, and may see."""

    period: Period
    keys: Container[str] | None
    """The subentries of the displays and walls. None for all that ever were."""
    sees_users: bool
    limit: int | None
    texts: Texts


def answer(
    entries: Iterable[Entry], dropped: Mapping[str, Dropped], asked: Question
) -> dict[str, Any]:
    """Return the response of `get_history`. An entry is in a period if it lasted into it."""
    period = asked.period
    start, end = (
        dt_util.start_of_local_day(day).timestamp()
        for day in (period.start, period.end + timedelta(days=1))
    )
    groups: dict[int, Members] = {}

    def asked_for(entry: Entry) -> Members:
        if (members := groups.get(id(entry.members))) is None:
            own = entry.members.items()
            members = {key: one for key, one in own if asked.keys is None or key in asked.keys}
            groups[id(entry.members)] = members
        return members

    rows, names, omitted = list[dict[str, Any]](), 0, 0
    oldest_first = sorted(filter(asked_for, entries), key=lambda one: one.span(asked_for(one))[0])
    for entry in reversed(oldest_first):
        began, ended = entry.span(members := asked_for(entry))
        if began >= end or (ended or (math.inf if entry.follows else began)) < start:
            continue
        if names >= _MOST_NAMES or len(rows) == asked.limit:
            omitted += 1
        else:
            rows.append(_row(entry, members, asked))
            names += len(members)
    lost = [
        {"kind": kind, "count": one.how_many, "start": _moment(one.first), "end": _moment(one.last)}
        for kind, one in dropped.items()
        if one.first < end and one.last >= start
    ]
    return {"entries": rows, "csv": _as_csv(rows), "omitted": omitted, "dropped": lost}


def _moment(timestamp: float) -> str:
    return dt_util.as_local(dt_util.utc_from_timestamp(timestamp)).isoformat(timespec="seconds")


def _times(entry: Entry, keys: Collection[str]) -> dict[str, Any]:
    began, ended = entry.span(keys)
    return {"time": _moment(began), "ended": ended and _moment(ended)}


def _row(entry: Entry, by_key: Members, asked: Question) -> dict[str, Any]:
    members, times = list(by_key.values()), _times(entry, by_key)
    row: dict[str, Any] = {
        "time": times["time"],
        "kind": entry.kind.value,
        "names": [member.name for member in members],
        "device_ids": [member.device_id for member in members],
        "message": _message(entry, members, asked),
        "by": entry.by if asked.sees_users or not entry.is_by_a_user else None,
    }
    if entry.kind is Kind.PROBLEM:
        row["problem"] = entry.about
        may_differ = by_key.keys() & {*entry.began_later, *entry.ended_sooner}
        own = ((by_key[key].device_id, _times(entry, (key,))) for key in sorted(may_differ))
        row["own_times"] = {device_id: one for device_id, one in own if one != times}
    if entry.kind in (Kind.PROBLEM, Kind.TAKEOVER):
        row["ended"] = times["ended"]
    return row


def _message(entry: Entry, members: list[Member], asked: Question) -> str:
    say = asked.texts

    def who(some: Sequence[Member]) -> str:
        if len(some) > _NAMES_IN_A_MESSAGE:
            return say("common.many_displays", count=len(some))
        return ", ".join(member.name for member in some)

    if entry.kind is Kind.TAKEOVER:
        return say("common.history_takeover", name=entry.about, who=who(members))
    if entry.kind is Kind.PROBLEM:
        problem = say(f"entity.sensor.status.state.{entry.about}")
        # A hint may name a display that this user may not see.
        sentences = [say("common.history_problem", problem=problem, who=who(members))]
        sentences += [entry.hint] if entry.hint and (asked.sees_users or asked.keys is None) else []
        return " ".join([*sentences, *([say("common.history_returns")] if entry.returns else ())])
    alike: defaultdict[tuple[str, ...], list[Member]] = defaultdict(list)
    for member in members:
        alike[member.deeds].append(member)
    return " ".join(
        say(
            "common.history_deeds", who=who(some), deeds=", ".join(_deed(one, say) for one in deeds)
        )
        for deeds, some in alike.items()
    )


def _deed(deed: str, say: Texts) -> str:
    act, _, value = deed.partition(" ")
    return say(
        f"common.history_{act}", value=say.source_name(value) if act == Act.SOURCE else value
    )


def _as_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(_COLUMNS)
    for row in rows:
        cells = {**row, "names": ", ".join(row["names"])}
        writer.writerow(as_text_cell(cells.get(column) or "") for column in _COLUMNS)
    return output.getvalue()

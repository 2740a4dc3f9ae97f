"""What opening hours want of one display, and whether it has a problem. No I/O.

Settings are named by their keys: power, source, brightness and volume. Power is on or off.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from types import MappingProxyType
from typing import Any, Final, NamedTuple

from ...sicp.polling import Status
from ...sicp.protocol import commands as c

POWER: Final = c.POWER.key
SOURCE: Final = c.SOURCE.key
TRIES: Final = 3
TRIES_SECONDS: Final = 10 * 60
SLOW_TRY_SECONDS: Final = 15 * 60
REST_SECONDS: Final = 15 * 60
BACKUP_AFTER_SECONDS: Final = 30
PROBLEM_AFTER_SECONDS: Final = 2 * 60
_AFTER_FAILURE_SECONDS: Final = 30

type Settings = Mapping[str, Any]
_NONE: Final[Settings] = MappingProxyType({})


class Backup(StrEnum):
    """Whether a display has used its backup source since the site last opened."""

    UNUSED = auto()
    SHOWING = auto()
    SPENT = auto()


class Hours(NamedTuple):
    """What the opening hours say at this moment, in one display's terms."""

    period: str
    """Changes at each opening and closing."""
    is_open: bool
    source: str | None = None
    backup_source: str | None = None
    block: Settings = _NONE
    """The settings of the present block of a schedule."""
    undo_changes: bool = True


class Seen(NamedTuple):
    """What is known of the display."""

    now: float
    confirmed: Settings
    """The settings that it is known to have. A missing one is not known."""
    last_known: Settings
    unreadable: frozenset[str] = frozenset()
    silent: bool = False
    blank: bool = False
    """It is on, and has no signal."""
    hot: bool = False
    busy: bool = False
    """A command for it is under way, or its line is down."""
    asleep: bool = False
    """It counts as off only because it is silent, as it is known to be in standby."""


@dataclass(frozen=True)
class Memory:
    """What is remembered about a display from one decision to the next."""

    period: str = ""
    overrides: Settings = field(default_factory=dict)
    """What someone set through Home Assistant in this period."""
    reached: Settings = field(default_factory=dict)
    """The wanted settings that it has had in this period."""
    before: Settings = field(default_factory=dict)
    """What it had before a block or the backup source, and returns to afterwards."""
    backup: Backup = Backup.UNUSED
    problem: Status | None = None
    """It lasts until the display has stayed right, so that one that flaps is announced once."""
    rest_until: float = 0.0
    # The rest is forgotten at a restart.
    was_hot: bool = False
    tries: tuple[float, ...] = ()
    slowed: bool = False
    next_try_at: float = 0.0
    called_at: float = -math.inf
    """When power-on was last sent to it while it was silent."""
    blank_since: float | None = None
    wrong_since: float | None = None
    wrong_at: float = -math.inf


class Decision(NamedTuple):
    """The result of `decide`."""

    memory: Memory
    wants: Settings
    """What to write now."""
    wrong: Status | None
    """How the display differs from what is wanted, however briefly."""


def decide(hours: Hours, seen: Seen, memory: Memory) -> Decision:
    """Say what to write to a display, and what is wrong with it."""
    if seen.asleep and not hours.is_open and memory.overrides.get(POWER) == c.ON:
        # An outage sounds the same. If that ended the override, a display that someone turned on
        # after closing would be turned off as soon as the line is back.
        seen = seen._replace(confirmed=_NONE)
    for applies, change in _SITUATIONS:
        if applies(hours, seen, memory):
            memory = replace(memory, **change(hours, seen, memory))
    wanted = _wanted(hours, memory)
    has = {key: value for key, value in wanted.items() if seen.confirmed.get(key) == value}
    wrong = _wrong(wanted, seen)
    memory = _judge(wrong, seen, replace(memory, reached={**memory.reached, **has}))
    due = _differences(wanted, hours, seen, memory)
    held_back = any(applies(due, seen, memory) for applies in _HOLD_BACK)
    return Decision(memory, {} if held_back else due, wrong)


def after_try(
    before: Memory, memory: Memory, wants: Settings, seen: Seen, *, worked: bool
) -> Memory:
    """Note how a write ended. `before` and `seen` are from when it was decided."""
    if memory.period != before.period:
        return memory
    if worked:
        memory = replace(memory, reached={**memory.reached, **wants})
        if not is_put_back(before, wants):
            return memory
    if seen.silent and not worked:
        return replace(memory, called_at=seen.now)
    tries = (*(at for at in memory.tries if at > seen.now - TRIES_SECONDS), seen.now)
    slowed = memory.slowed or len(tries) >= TRIES
    wait = SLOW_TRY_SECONDS if slowed else 0 if worked else _AFTER_FAILURE_SECONDS
    return replace(memory, tries=tries, slowed=slowed, next_try_at=seen.now + wait)


def is_put_back(memory: Memory, wants: Settings) -> bool:
    """Whether a write undoes a change, as opposed to making one that is due."""
    return any(memory.reached.get(key) == value for key, value in wants.items())


def changed_by_hand(memory: Memory, key: str, value: object) -> Memory:
    """Note that someone set a value through Home Assistant."""
    return replace(
        memory,
        overrides={**memory.overrides, key: value},
        reached=_without(memory.reached, {key}),
        before=_without(memory.before, {key}),
        **_FRESH_START,
    )


def _usual(hours: Hours, memory: Memory) -> dict[str, Any]:
    """Return what the hours want, if nobody has asked for anything else."""
    if not hours.is_open:
        return {POWER: c.OFF}
    usual = {POWER: c.ON, **memory.before, **({SOURCE: hours.source} if hours.source else {})}
    return usual | _for_now(hours, memory)


def _for_now(hours: Hours, memory: Memory) -> dict[str, Any]:
    """Return the settings that hold for a while only."""
    on_backup = memory.backup is Backup.SHOWING and hours.backup_source
    return {**hours.block, **({SOURCE: hours.backup_source} if on_backup else {})}


def _wanted(hours: Hours, memory: Memory) -> dict[str, Any]:
    wanted = _usual(hours, memory) | dict(memory.overrides)
    return wanted if wanted[POWER] == c.ON else {POWER: c.OFF}


def _without(settings: Settings, keys: set[str]) -> Settings:
    return {key: value for key, value in settings.items() if key not in keys}


def _ended_overrides(hours: Hours, seen: Seen, memory: Memory) -> set[str]:
    """Return the overrides that ask for the usual, or that were undone at the display."""
    usual = _usual(hours, memory)
    return {
        key
        for key, value in memory.overrides.items()
        if key in usual
        and usual[key]
        in (value, seen.confirmed.get(key) if memory.reached.get(key) == value else value)
    }


def _unsaved(hours: Hours, seen: Seen, memory: Memory) -> Settings:
    """Return the present values of the settings that are about to change for a while."""
    keys = _for_now(hours, memory).keys() - memory.before.keys() - memory.overrides.keys()
    return {key: seen.last_known[key] for key in keys & seen.last_known.keys()}


def _restored(hours: Hours, seen: Seen, memory: Memory) -> set[str]:
    usual = _usual(hours, memory)
    keys = memory.before.keys() - _for_now(hours, memory).keys()
    return {key for key in keys if hours.is_open and memory.reached.get(key) == usual[key]}


def _is_blank(hours: Hours, seen: Seen, memory: Memory) -> bool:
    """Whether it has no signal on the source that the hours chose, and has a backup to go to."""
    if not (hours.is_open and hours.backup_source and seen.blank) or SOURCE in memory.overrides:
        return False
    chosen = _usual(hours, memory).get(SOURCE)
    return memory.backup is not Backup.SPENT and chosen in (None, seen.last_known.get(SOURCE))


_FRESH_START: Final[dict[str, Any]] = {
    "problem": None, "tries": (), "slowed": False, "next_try_at": 0.0,
    "called_at": -math.inf, "wrong_since": None,
}  # fmt: skip

type _Rule[T] = Callable[[Hours, Seen, Memory], T]

# Each situation, and what it changes in the memory. They are taken in order.
# fmt: off
_SITUATIONS: Final[tuple[tuple[_Rule[object], _Rule[dict[str, Any]]], ...]] = (
    # The site has opened or closed, or the display has joined.
    (lambda h, s, m: h.period != m.period,
     lambda h, s, m: {"period": h.period, "overrides": {}, "reached": {},
                      "backup": Backup.UNUSED, **_FRESH_START}),
    # A display that was overheating has gone off.
    (lambda h, s, m: m.was_hot and s.confirmed.get(POWER) != c.ON,
     lambda h, s, m: {"was_hot": False, "rest_until": s.now + REST_SECONDS}),
    (lambda h, s, m: s.confirmed.get(POWER) == c.ON and s.hot != m.was_hot,
     lambda h, s, m: {"was_hot": s.hot}),
    # The signal has gone, or come back.
    (lambda h, s, m: _is_blank(h, s, m) != (m.blank_since is not None),
     lambda h, s, m: {"blank_since": s.now if m.blank_since is None else None}),
    # It has stayed away: go to the backup source or, from that, back for good.
    (lambda h, s, m: m.blank_since is not None and s.now - m.blank_since >= BACKUP_AFTER_SECONDS,
     lambda h, s, m: {"backup": Backup.SHOWING if m.backup is Backup.UNUSED else Backup.SPENT,
                      "blank_since": None}),
    # A block, or the backup source, has begun or ended.
    (_unsaved,
     lambda h, s, m: {"before": {**m.before, **_unsaved(h, s, m)}}),
    (_restored,
     lambda h, s, m: {"before": _without(m.before, _restored(h, s, m))}),
    # Someone has gone back to what the hours want.
    (lambda h, s, m: not s.busy and _ended_overrides(h, s, m),
     lambda h, s, m: {"overrides": _without(m.overrides, _ended_overrides(h, s, m))}),
    # It has stayed right for long enough to get its three tries again.
    (lambda h, s, m: m.slowed and s.now - m.wrong_at >= TRIES_SECONDS,
     lambda h, s, m: {"slowed": False, "next_try_at": 0.0}),
)

# Each reason to write nothing yet. `due` is what would be written.
_HOLD_BACK: Final[tuple[Callable[[Settings, Seen, Memory], bool], ...]] = (
    lambda due, s, m: s.busy,
    # It rests after overheating.
    lambda due, s, m: due.get(POWER) == c.ON and s.now < m.rest_until,
    # It has had its tries.
    lambda due, s, m: s.now < m.next_try_at,
    # It is silent. It may be in standby, so it gets power-on now and then.
    lambda due, s, m: s.silent and s.now < m.called_at + SLOW_TRY_SECONDS,
)
# fmt: on


def _differences(wanted: Settings, hours: Hours, seen: Seen, memory: Memory) -> Settings:
    """Return the wanted settings that the display lacks, as far as there is evidence."""

    def lacks(key: str) -> bool:
        value = wanted[key]
        if memory.reached.get(key) == value and not hours.undo_changes:
            return False
        if key in seen.unreadable:
            written = key in memory.overrides or memory.reached.get(key) == value
            return not written or seen.last_known.get(key) != value
        if key == POWER and seen.silent:
            return bool(value == c.ON)
        return bool(seen.confirmed.get(key, value) != value)

    # What a block replaces must be known first, or there would be nothing to return to.
    unknown = _for_now(hours, memory).keys() - seen.last_known.keys() - seen.unreadable
    wanted = _without(wanted, unknown)
    if lacks(POWER):
        return wanted
    lit = seen.last_known.get(POWER) == c.ON and not seen.silent
    return {key: wanted[key] for key in wanted if lit and lacks(key)}


def _wrong(wanted: Settings, seen: Seen) -> Status | None:
    if (power := seen.confirmed.get(POWER, wanted[POWER])) != wanted[POWER]:
        return Status.UNEXPECTEDLY_ON if power == c.ON else Status.UNEXPECTEDLY_OFF
    if SOURCE in wanted and seen.confirmed.get(SOURCE, wanted[SOURCE]) != wanted[SOURCE]:
        return Status.WRONG_SOURCE
    return None


def _judge(wrong: Status | None, seen: Seen, memory: Memory) -> Memory:
    """Start a problem that has lasted, and end one that has stayed away."""
    if not wrong:
        unsure = POWER not in seen.confirmed or memory.wrong_at == -math.inf
        wrong_at = seen.now if memory.problem and unsure else memory.wrong_at
        over = not memory.slowed and seen.now - wrong_at >= PROBLEM_AFTER_SECONDS
        return replace(
            memory, wrong_since=None, wrong_at=wrong_at, problem=None if over else memory.problem
        )
    since = seen.now if memory.wrong_since is None else memory.wrong_since
    # A display may wait for minutes for its turn in a stagger.
    lasted = memory.slowed or (seen.now - since >= PROBLEM_AFTER_SECONDS and not seen.busy)
    problem = wrong if lasted and not seen.busy else memory.problem
    return replace(memory, wrong_since=since, wrong_at=seen.now, problem=problem)

"""Converts opening hours and a `Display` to the plain inputs of `rules.decide`, and for storage."""

from typing import Any, Final

from ...devices.display import DisplayDevice
from ...sicp.display import Display, Phase
from ...sicp.polling import Status
from ...sicp.protocol import BadValueError, SourceCode, plain
from ...sicp.protocol import commands as c
from .hours import BLOCK_ROWS, OpeningHours
from .rules import POWER, SOURCE, Backup, Hours, Memory, Seen

_SETTINGS: Final = ("overrides", "reached", "before")
_NO_PICTURE: Final = ("no_signal", "abnormal", c.POWER_SAVING)


def fitted(device: DisplayDevice, key: str, given: object) -> Any:
    """Return a value as a display takes it, or None if it lacks the setting. Bad ones raise."""
    display, row = device.display, c.ROWS[key]
    if given is None or not display.can_write(row) or (row is c.SOURCE and not display.sources):
        return None
    return device.find_source(str(given)) if row is c.SOURCE else row.parse(given)


def hours_for(device: DisplayDevice, hours: OpeningHours) -> Hours:
    """Return what opening hours say to one display. What it cannot take is left out."""

    def usable(key: str, given: object) -> Any:
        try:
            return fitted(device, key, given)
        except BadValueError:
            return None  # A repair issue names it.

    config = hours.config
    block = {key: usable(key, given) for key, given in hours.block.items()}
    return Hours(
        hours.store.state.period,
        bool(hours.is_open),
        usable(SOURCE, config.source),
        usable(SOURCE, config.backup_source),
        {key: value for key, value in block.items() if value is not None},
        config.undo_changes,
    )


def seen_of(display: Display, now: float) -> Seen:
    """Return what is known of a display."""
    power, readings = display.power, display.readings
    silent = power.missing or power.phase is Phase.HIDDEN
    known = {row.key: readings.values.get(row.key) for row in BLOCK_ROWS}
    known[POWER] = power.shown and (c.OFF if power.shown == c.OFF else c.ON)
    known = {key: value for key, value in known.items() if value is not None}
    # A value from before a restart or a start is only a guess until it is read again.
    fresh = readings.seen_at.keys() - readings.stale - readings.postponed.keys()
    if readings.values.get(c.AUTO_DIMMING.key):
        fresh.discard(c.BRIGHTNESS.key)  # The display chooses it.
    lit = known.get(POWER) == c.ON
    unreachable = silent or display.line.error
    return Seen(
        now,
        {}
        if unreachable
        else {k: v for k, v in known.items() if k == POWER or (lit and k in fresh)},
        known,
        frozenset(
            [
                row.key
                for row in BLOCK_ROWS
                if not display.can_read(row) or row.key in display.rested
            ]
            + [POWER] * power.assumed
        ),
        silent=silent,
        blank=lit
        and not unreachable
        and (
            power.state == c.POWER_SAVING
            or (c.SIGNAL.key in fresh and display.value(c.SIGNAL) in _NO_PICTURE)
        ),
        hot=bool(readings.overheating),
        busy=display.is_busy or not display.line.is_open,
        asleep=power.asleep,
    )


def stored(memory: Memory) -> dict[str, Any]:
    """Return the part of a memory that outlasts a restart."""
    settings = {name: {k: plain(v) for k, v in getattr(memory, name).items()} for name in _SETTINGS}
    return settings | {
        "period": memory.period,
        "backup": memory.backup.value,
        "problem": memory.problem and memory.problem.value,
        "rest_until": memory.rest_until,
    }


def recalled(kept: dict[str, Any] | None) -> Memory:
    """Undo `stored`."""
    if not kept:
        return Memory()
    # A source was stored as its name or its code, never as another word for it.
    settings = {
        name: {k: SourceCode(v) if k == SOURCE else v for k, v in kept[name].items()}
        for name in _SETTINGS
    }
    backup, problem = Backup(kept["backup"]), kept["problem"] and Status(kept["problem"])
    parts: dict[str, Any] = {**kept, **settings, "backup": backup, "problem": problem}
    return Memory(**parts)

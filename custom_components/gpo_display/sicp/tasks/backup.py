"""Keeping each display's settings, and putting back what differs."""

from collections.abc import Collection, Mapping
from typing import Any, Final

from ..display import Display, Values
from ..protocol import BadValueError, Command, Plain, RefusedError, fold, is_version, plain, quote
from ..protocol import commands as c
from .settings import (
    Fitted,
    carry_out,
    export_settings,
    fit_settings,
    parse_settings,
    read_all,
    translate,
)

MANY_VERSION: Final = 2
_IN_DAILY_USE: Final = (c.SOURCE.key, c.VOLUME.key, c.MUTE.key)
# A place in a wall is one display's own, and is not copied to others.
_WALL_ROWS: Final[tuple[Command[Any], ...]] = (
    c.VIDEO_WALL,
    c.WALL_COLUMNS,
    c.WALL_ROWS,
    c.WALL_POSITION,
    c.WALL_EDGE_HORIZONTAL,
    c.WALL_EDGE_VERTICAL,
)


async def settings_to_copy(display: Display) -> Values:
    """Return what other displays should get to be like this one."""
    values = parse_settings(await export_settings(display))
    return {row: value for row, value in values.items() if row not in _WALL_ROWS}


async def back_up(display: Display, earlier: Values | None = None) -> dict[str, Any]:
    """Export a display's settings. What it does not tell is kept from an earlier copy."""
    document = await export_settings(display)
    kept = {
        row.key: plain(value) for row, value in (earlier or {}).items() if display.can_write(row)
    }
    document["settings"] = kept | document["settings"]
    document["unknown"] = [key for key in document["unknown"] if key not in kept]
    return document


def known_differences(
    display: Display, saved: Mapping[str, Plain], leave_out: Collection[str] = ()
) -> dict[str, Plain] | None:
    """Return the cached values that differ from a saved copy, without asking the display.

    Source, volume and mute are left out, and so is a brightness that the display chooses itself.
    The result is None if no saved setting has a cached value to compare with.
    """
    values, skipped = display.readings.values, {*leave_out, *_IN_DAILY_USE}
    if values.get(c.AUTO_DIMMING.key) or saved.get(c.AUTO_DIMMING.key):
        skipped.add(c.BRIGHTNESS.key)
    known = {
        key: plain(values[key])
        for key in saved
        if key not in skipped and values.get(key) is not None and display.has(c.ROWS[key])
    }
    return {key: now for key, now in known.items() if now != saved[key]} if known else None


async def compare(display: Display, values: Values) -> tuple[Fitted, dict[str, Any]]:
    """Fit settings to a display, and return them with `from` and `to` for each that differs."""
    fitted = await fit_settings(display, values)
    current = {row.key: plain(display.value(row)) for row in fitted.values}
    current |= await read_all(display, [row for row in fitted.values if row.reads])
    return fitted, {
        row.key: {"from": current[row.key], "to": plain(value)}
        for row, value in fitted.values.items()
        if current[row.key] != plain(value)
    }


async def restore(
    display: Display, values: Values, *, dry_run: bool = False, keep: bool = False
) -> dict[str, Any]:
    """Write the settings that differ, and those that cannot be read if there is any doubt.

    With `keep`, a display in standby gets them all when it is next on, as it cannot be compared.
    """
    try:
        fitted, differences = await compare(display, values)
    except RefusedError as error:
        if dry_run or not keep or error.reason != "in_standby":
            raise
        fitted, differences = translate(display, values), {}
        unreadable = [row.key for row in fitted.values]
    else:
        # What we last wrote says nothing about a screen that may have been swapped since.
        certain = set() if differences else display.readings.seen_at.keys() - display.readings.stale
        unreadable = [
            row.key
            for row in fitted.values
            if not row.reads and row.key not in {*certain, *differences}
        ]
    due = {row: v for row, v in fitted.values.items() if row.key in {*differences, *unreadable}}
    report = await carry_out(display, Fitted({} if dry_run else due), keep=keep)
    del report["applied"]
    return report | {
        "differences": differences,
        "unreadable": unreadable,
        "skipped": fitted.skipped,
    }


def many_displays(documents: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
    """Put the exports of several displays into one, by set ID."""
    displays = {
        set_id: {name: part for name, part in documents[set_id].items() if fold(name) != "version"}
        for set_id in sorted(documents)
    }
    return {"version": MANY_VERSION, "displays": displays}


def split_displays(document: object) -> dict[int, Any] | None:
    """Return each display's export by set ID, or None if the document is not of many."""
    envelope = (
        {fold(name): part for name, part in document.items()}
        if isinstance(document, Mapping)
        else {}
    )
    if "displays" not in envelope:
        return None
    version, displays = envelope.pop("version", MANY_VERSION), envelope.pop("displays")
    if not is_version(version, MANY_VERSION):
        raise BadValueError("settings_version", value=quote(version), version=MANY_VERSION)
    if envelope or not isinstance(displays, Mapping) or not displays:
        raise BadValueError("not_settings")
    found = {}
    for given, export in displays.items():
        if (set_id := c.SET_ID.parse(given)) in found:
            raise BadValueError("setting_twice", setting=f"set ID {set_id}")
        found[set_id] = export
    return found

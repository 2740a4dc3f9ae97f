"""Exporting a display's settings, and applying them to any family."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Final

from ..display import NOT_READY, Display, Ending, Values, in_working_order
from ..line import loop_time
from ..protocol import (
    AUTO,
    BadReplyError,
    BadValueError,
    Command,
    NoAnswerError,
    Plain,
    RefusedError,
    closest,
    fold,
    is_version,
    plain,
    quote,
)
from ..protocol import commands as c
from .scanning import Progress, no_progress

FORMAT_VERSION: Final = 1
# The fields of an export, folded. One out of a list of several also says whose it is.
_ENVELOPE: Final = ("version", "family", "settings", "unknown", "name", "deviceid")
_BY_FOLDED_KEY: Final[dict[str, Command[Any]]] = {fold(key): row for key, row in c.ROWS.items()}

# mk and dk switch a timer on and off, where dn gives it a repeat.
TIMERS: Final = ((c.ON_TIMER, c.ON_TIMER_REPEAT), (c.OFF_TIMER, c.OFF_TIMER_REPEAT))


def find_setting(name: object) -> Command[Any]:
    """Return the row for a setting's name, in any letter case."""
    if (row := _BY_FOLDED_KEY.get(fold(name))) is None:
        raise BadValueError(
            "unknown_setting",
            setting=quote(name),
            meant=closest(name, {key: key for key in c.ROWS}),
        )
    return row


async def read_all(
    display: Display, rows: list[Command[Any]], progress: Progress = no_progress
) -> dict[str, Plain]:
    """Read these settings now. One that the display does not give is None."""
    values: dict[str, Plain] = {}
    for _, sharing in groupby(rows, key=lambda row: row.slot):
        parts = list(sharing)
        try:
            with suppress(BadReplyError):
                await display.get(parts[0])
        except NOT_READY:
            # Tell a setting that it lacks from a display that has gone.
            with suppress(RefusedError, BadReplyError):
                await display.read_power()
            values |= {part.key: None for part in parts}
        else:
            values |= {part.key: plain(display.readings.values.get(part.key)) for part in parts}
        progress(len(values) / len(rows))
    return values


async def _require_awake(display: Display) -> None:
    await display.await_ready()
    if not display.power.assumed:
        silence = (
            (NoAnswerError,)
            if display.power.state == c.OFF or display.power.changing(loop_time())
            else ()
        )
        with suppress(RefusedError, BadReplyError, *silence):
            await display.read_power()
        if display.power.state == c.OFF:
            raise RefusedError("in_standby")
    if display.family is AUTO:
        raise BadValueError("family_unknown")


async def export_settings(display: Display, progress: Progress = no_progress) -> dict[str, Any]:
    """Return a display's settings, with the names of those that are not known."""
    await _require_awake(display)
    rows = [row for row in display.family.commands.values() if row.portable and row.write]
    values = {row.key: plain(display.value(row)) for row in rows}
    values |= await read_all(display, [row for row in rows if row.reads], progress)
    return {
        "version": FORMAT_VERSION,
        "family": display.family.key,
        "settings": {key: value for key, value in values.items() if value is not None},
        "unknown": [
            row.key
            for row in rows
            if values[row.key] is None and display.has(row) and row.documented
        ],
    }


def parse_settings(document: object) -> Values:
    """Check an export, or a bare mapping of settings, and return its values."""
    if not isinstance(document, Mapping):
        raise BadValueError("not_settings")
    envelope = {fold(name): value for name, value in document.items()}
    if "settings" in envelope:
        version = envelope.get("version", FORMAT_VERSION)
        if not is_version(version, FORMAT_VERSION):
            raise BadValueError("settings_version", value=quote(version), version=FORMAT_VERSION)
        # A line that lost its indent is still a setting.
        strays = [item for item in document.items() if fold(item[0]) not in _ENVELOPE]
        if not isinstance(envelope["settings"], Mapping):
            raise BadValueError("not_settings")
        items = [*envelope["settings"].items(), *strays]
    else:
        items = list(document.items())
    values: Values = {}
    for name, given in items:
        row = find_setting(name)
        if not row.portable or not row.write:
            raise BadValueError("setting_not_portable", setting=row.key)
        if row in values:
            raise BadValueError("setting_twice", setting=row.key)
        values[row] = row.parse(given)
    if not values:
        raise BadValueError("not_settings")
    return values


@dataclass
class Fitted:
    """The settings that one display can take, and the reason for each that is skipped."""

    values: Values = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    """Why each setting is left out: `not_supported`, `read_only` or `no_such_source`."""


def translate(display: Display, values: Values) -> Fitted:
    """Fit settings to a display's family."""
    wanted = dict(values)
    for switch, repeat in TIMERS:
        if display.has(repeat) and switch in wanted:
            enabled = wanted.pop(switch)
            wanted.setdefault(repeat, c.EVERY_DAY if enabled else c.OFF)
        elif display.has(switch) and wanted.get(repeat) in (c.OFF, c.EVERY_DAY):
            wanted.setdefault(switch, wanted.pop(repeat) == c.EVERY_DAY)
    if not display.has(c.MUTE) and display.has(c.VOLUME) and wanted.pop(c.MUTE, False):
        wanted[c.VOLUME] = 0

    fitted = Fitted()
    for command in filter(wanted.__contains__, c.ROWS.values()):
        value = wanted[command]
        if not display.has(command):
            fitted.skipped[command.key] = "not_supported"
        elif not display.can_write(command):
            fitted.skipped[command.key] = "read_only"
        elif command is c.SOURCE and value in c.SOURCES.codes and value not in display.sources:
            fitted.skipped[command.key] = "no_such_source"
        else:
            row = display.row(command)
            fitted.values[row] = row.parse(value)
    return fitted


async def fit_settings(display: Display, values: Values, *, keep: bool = False) -> Fitted:
    """Fit settings to a display, which must be awake unless `keep` is set. Writes nothing."""
    if not keep or display.family is AUTO:
        await _require_awake(display)
    untried = display.family.tentative - display.abilities.answered
    await read_all(display, [row for row in values if row.key in untried])
    return translate(display, values)


async def check_fan_start(display: Display, values: Values) -> None:
    """Raise if these values would have the display shut down before its fans start."""
    rows = (c.FAN_START_TEMPERATURE, c.SHUTDOWN_TEMPERATURE)
    if not values.keys() & rows or not all(map(display.has, rows)):
        return
    for row in rows:
        if row not in values and display.value(row) is None:
            with suppress(*NOT_READY):
                await display.get(row)
    fan, shutdown = (values.get(row, display.value(row)) for row in rows)
    if fan is not None and shutdown is not None and fan >= shutdown:
        celsius = round((fan - 32) / 1.8)
        raise BadValueError("fan_after_shutdown", fan=fan, shutdown=shutdown, celsius=celsius)


async def carry_out(display: Display, fitted: Fitted, *, keep: bool = False) -> dict[str, Any]:
    """Write fitted settings, past any that is refused, and report what now holds.

    With `keep`, what the display does not take in standby is reported as `pending`.
    """
    display.check(fitted.values)
    pending: list[str] = []

    async def refused_among(frames: list[list[Command[Any]]]) -> list[list[Command[Any]]]:
        calls = (
            display.want({row: fitted.values[row] for row in rows}, keep=keep) for rows in frames
        )
        refused = []
        for rows, outcome in zip(
            frames, await asyncio.gather(*calls, return_exceptions=True), strict=True
        ):
            if isinstance(outcome, dict):
                pending.extend(r.key for r in outcome if outcome[r].ending is Ending.PENDING)
            elif isinstance(outcome, RefusedError) and outcome.reason == "refused":
                refused.append(rows)
            else:
                raise outcome
        return refused

    frames = in_working_order(fitted.values)
    refused = await refused_among(frames)
    # A later setting may have unlocked it, as a new maximum does a minimum.
    if refused != frames[len(frames) - len(refused) :]:
        refused = await refused_among(refused)
    if refused:
        raise RefusedError(
            "settings_refused", settings=", ".join(row.key for rows in refused for row in rows)
        )
    now = {row.key: plain(display.value(row)) for row in fitted.values}
    waiting = {key: now.pop(key) for key in pending}
    return {"applied": now, "skipped": fitted.skipped} | ({"pending": waiting} if keep else {})


async def apply_settings(display: Display, values: Values, *, keep: bool = False) -> dict[str, Any]:
    """Write parsed settings to a display of any family. `keep` is as for `carry_out`."""
    fitted = await fit_settings(display, values, keep=keep)
    await check_fan_start(display, fitted.values)
    return await carry_out(display, fitted, keep=keep)

"""Reading and changing displays."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Final

import typer

from ..display import Display
from ..polling import POLL_SECONDS, PolledDisplays
from ..protocol import Command, NoAnswerError, Plain, address_of, fold, parse_set_ids, plain
from ..protocol import commands as c
from ..tasks import (
    check_fan_start,
    clock_offset,
    find_setting,
    for_each,
    press_keys,
    raw_request,
    read_all,
    send_raw,
)
from . import output
from .session import Report, Session, SetIds, seconds

_COLUMNS_PER_TABLE: Final = 4


def _offset(display: Display) -> int | None:
    offset = clock_offset(display, datetime.now())
    return None if offset is None else round(offset)


# Entities that are worked out from rows of the command table.
_DERIVED: Final[dict[str, tuple[tuple[Command[Any], ...], Callable[[Display], Plain]]]] = {
    "overheating": ((c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE), lambda display: display.overheating),
    "clock_offset": ((c.CLOCK, c.DATE), _offset),
}


def _readable(display: Display) -> list[Command[Any]]:
    return [row for row in display.family.commands.values() if row.reads and row is not c.SET_ID]


def show_values(reports: dict[int, Report]) -> None:
    """Print a row for each setting and a column for each display."""
    every = list(reports.values())
    for start in range(0, len(every), _COLUMNS_PER_TABLE):
        group = every[start : start + _COLUMNS_PER_TABLE]
        keys = [key for key in (*c.ROWS, *_DERIVED) if any(key in r["values"] for r in group)]
        if start:
            print()
        output.print_table(
            ["setting", *(f"{r['set_id']} ({r['family']})" for r in group)],
            ([key, *(r["values"].get(key, "") for r in group)] for key in keys),
        )


async def status(session: Session, set_ids: SetIds = "1") -> None:
    """Show every readable value."""

    async def read(display: Display) -> Report:
        if display.power.silences:
            raise NoAnswerError("no_answer", code=c.POWER.reads[0].code)
        values = {c.POWER.key: plain(display.value(c.POWER))}
        if display.power.state != c.OFF:
            rows = [row for row in _readable(display) if row is not c.POWER]
            found = await read_all(display, rows)
            values |= {row.key: found[row.key] for row in rows if display.has(row)}
            values |= {
                key: value
                for key, (_, get) in _DERIVED.items()
                if (value := get(display)) is not None
            }
        return {"values": values}

    session.report(await session.on_each(set_ids, read), show_values)


async def get(
    session: Session,
    names: Annotated[list[str], typer.Argument(metavar="SETTING...", help="As status names them.")],
    set_ids: SetIds = "1",
) -> None:
    """Read settings."""
    derived = {key: how for key, how in _DERIVED.items() if fold(key) in map(fold, names)}
    rows = [find_setting(name) for name in names if fold(name) not in map(fold, derived)]
    sources = [row for needed, _ in derived.values() for row in needed]

    async def read(display: Display) -> Report:
        values = {row.key: plain(await display.get(row)) for row in rows}
        for row in sources:
            if row is not c.DATE or display.has(row):
                await display.get(row)
        return {"values": values | {key: get(display) for key, (_, get) in derived.items()}}

    session.report(await session.on_each(set_ids, read, [*rows, *sources]), show_values)


async def set_(
    session: Session,
    words: Annotated[
        list[str], typer.Argument(metavar="SETTING VALUE...", help="volume 30, or volume=30.")
    ],
    set_ids: SetIds = "1",
) -> None:
    """Change settings, in the order given."""
    parts = [part for word in words for part in word.split("=", 1)]
    if len(parts) % 2:
        raise typer.BadParameter("each setting needs a value")
    rows = map(find_setting, parts[::2])
    values = {row: row.parse_for_writing(text) for row, text in zip(rows, parts[1::2], strict=True)}

    async def write(display: Display) -> Report:
        await check_fan_start(display, values)
        await display.set_many(values)
        return {
            "values": {
                r.key: plain(display.value(r) if r.repeatable else v) for r, v in values.items()
            }
        }

    session.report(await session.on_each(set_ids, write, values), show_values)


async def key(
    session: Session,
    keys: Annotated[list[str], typer.Argument(metavar="KEY...", help=", ".join(c.KEYS.codes))],
    set_ids: SetIds = "1",
    repeats: Annotated[int, typer.Option(min=1, max=255, help="Times to press the keys.")] = 1,
    delay: Annotated[float, seconds("Time between keys.", 0, 60)] = 0.4,
) -> None:
    """Press keys of the remote control."""
    names = [c.KEYS.parse(name, "key") for name in keys]

    async def press(display: Display) -> Report:
        await press_keys(display, names, repeats=repeats, delay=delay)
        return {"keys": names * repeats}

    session.report(await session.on_each(set_ids, press, [c.REMOTE]), lambda _: None)


async def send(
    session: Session,
    code: Annotated[str, typer.Argument(help="The three-letter command code.")],
    set_ids: SetIds = "1",
    write: Annotated[bool, typer.Option("--write", help="Write instead of reading.")] = False,
    data: Annotated[str | None, typer.Option(help="Three characters, or four.")] = None,
    hexed: Annotated[str | None, typer.Option("--hex", help="The data as bytes in hex.")] = None,
) -> None:
    """Send one raw frame and show the reply."""
    requests = {
        set_id: raw_request(address_of(set_id), code, write=write, text=data, hexed=hexed)
        for set_id in parse_set_ids(set_ids)
    }

    async def exchange(display: Display) -> Report:
        return await send_raw(display, requests[display.set_id])

    async with session.named(set_ids) as displays:
        with output.progress_bar("Sending") as progress:
            outcome = await for_each(displays, exchange, progress)
    session.report(
        outcome,
        lambda reports: output.print_table(
            ["reply", "data", "hex"],
            ([r["reply"], r["data"], r["data_hex"]] for r in reports.values()),
        ),
    )


async def watch(
    session: Session,
    set_ids: SetIds = "1",
    interval: Annotated[float, seconds("Time between power polls.", 0.1, 300)] = POLL_SECONDS,
    duration: Annotated[float, seconds("Stop after this long; 0 never stops.", 0, 1e9)] = 0,
) -> None:
    """Print each value as it changes, until Ctrl-C."""
    printed: dict[tuple[int, str], Plain] = {}
    # A clock changes all the time.
    rows = [row for row in c.ROWS.values() if row not in (c.SET_ID, c.CLOCK)]

    def print_changes(display: Display) -> None:
        values = {row.key: plain(display.value(row)) for row in rows}
        for name, value in {"available": display.available, **values}.items():
            if printed.get((display.set_id, name), True if name == "available" else None) == value:
                continue
            printed[display.set_id, name] = value
            at = datetime.now().isoformat(timespec="seconds")
            if session.as_json:
                change = {"time": at, "set_id": display.set_id, "setting": name, "value": value}
                output.print_json(change, one_line=True)
            else:
                print(f"{at}  {display.set_id:3}  {name} {output.word(value)}", flush=True)

    async with session.named(set_ids) as displays:
        polled = PolledDisplays(displays[0].line, interval)
        for display in displays:
            display.watch(rows, partial(print_changes, display))
            polled.add(display)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(duration or None):
                    while True:
                        await asyncio.sleep(interval)
                        polled.poll()
        finally:
            await polled.close()

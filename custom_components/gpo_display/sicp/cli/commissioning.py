"""Finding displays and setting them up."""

import asyncio
from dataclasses import asdict, replace
from datetime import datetime
from ipaddress import IPv4Address
from typing import Annotated

import typer

from .. import bridge
from ..display import Display
from ..protocol import (
    BAUD_RATE,
    BadValueError,
    NoAnswerError,
    baud_rates_to_try,
    means_all,
    parse_set_ids,
    parse_target,
    plain,
    set_ids_in_order,
    socket_address,
)
from ..protocol import commands as c
from ..tasks import (
    Outcome,
    check_alone,
    for_each,
    scan,
    set_video_wall,
    show_itself,
    sync_clock,
    write_set_id,
)
from . import output
from .everyday import show_values
from .session import AsJson, Report, Session, SetIds, prepare

Edge = Annotated[int | None, typer.Option(help="Bezel compensation, 0 to 200.")]


async def scan_(session: Session, set_ids: SetIds = "1-100") -> None:
    """Find the displays on a line, and their families."""
    family, target = session.chosen_family, parse_target(session.target)
    garbled = False
    for rate in [session.baud] if session.baud else baud_rates_to_try(target):
        async with replace(session, baud=rate).displays(parse_set_ids(set_ids)) as displays:
            line = displays[0].line
            with output.progress_bar("Scanning") as progress:
                found = await scan(line, [display.set_id for display in displays], family, progress)
        if found:
            break
        garbled |= bool(line.traffic.garbled)
    else:
        problem = await bridge.diagnose(target, connected=True)
        raise NoAnswerError(problem.value if problem else "garbled" if garbled else "nothing_found")
    if rate != (session.baud or BAUD_RATE):
        output.note(f"They answered at {rate} baud. Give other commands --baud {rate}.")
    session.report(
        Outcome({Display(line, set_id, detected): {} for set_id, detected in found.items()}),
        lambda _: output.print_table(
            ["set ID", "family", "series"], ([n, f.key, f.label] for n, f in found.items())
        ),
        baud_rate=None if socket_address(target) else rate,
    )


def discover(
    broadcast: Annotated[str, typer.Option(help="Where to send the search.")] = bridge.EVERY_HOST,
    as_json: AsJson = False,
) -> None:
    """List the network modules on this network."""

    async def search() -> None:
        try:
            address = str(IPv4Address(broadcast))
        except ValueError:
            raise BadValueError("invalid_broadcast") from None
        found = await bridge.discover([address])
        problems = [b.problem(b.port or 0, connected=False) for b in found]
        pairs = list(zip(found, problems, strict=True))
        if as_json:
            output.print_json({"bridges": [{**asdict(b), "problem": p} for b, p in pairs]})
        elif found:
            output.print_table(
                ["target", "MAC", "name", "baud", "problem"],
                ([f"{b.host}:{b.port}", b.mac, b.name, b.baud_rate, p] for b, p in pairs),
            )
        else:
            output.note("No module answered. A search does not cross routers.")

    with output.reporting_failure(as_json=as_json):
        asyncio.run(search())


async def sync_clock_(session: Session, set_ids: SetIds = "1") -> None:
    """Set the displays' clocks to this computer's local time."""

    async def sync(display: Display) -> Report:
        await sync_clock(display, datetime.now)
        written = {c.CLOCK.key: display.value(c.CLOCK), c.DATE.key: display.value(c.DATE)}
        return {"values": {key: plain(value) for key, value in written.items() if value}}

    session.report(await session.on_each(set_ids, sync), show_values)


async def wall(
    session: Session,
    set_ids: Annotated[
        str, typer.Option("--id", help="Set IDs in reading order, such as 3,4,1,2.")
    ],
    columns: Annotated[int, typer.Option(help="Displays in each row.")],
    edge_horizontal: Edge = None,
    edge_vertical: Edge = None,
) -> None:
    """Make DK displays one video wall."""
    async with session.displays(
        set_ids_in_order(set_ids), present_only=means_all(set_ids)
    ) as displays:
        with output.progress_bar("Working") as progress:
            failures = (
                await for_each(dict.fromkeys(displays), prepare, lambda share: progress(share / 2))
            ).failures
            placed: list[Display] = []
            if not failures:
                outcome = await set_video_wall(
                    displays,
                    columns,
                    edge_horizontal,
                    edge_vertical,
                    lambda share: progress((1 + share) / 2),
                )
                placed, failures = list(outcome.results), outcome.failures
    position = c.WALL_POSITION
    results = {display: {"values": {position.key: display.value(position)}} for display in placed}
    session.report(Outcome(results, failures), show_values)


async def set_id(
    session: Session,
    new_set_id: Annotated[str, typer.Argument(help="From 1 to 100.")],
    old_set_id: Annotated[
        str | None, typer.Option("--id", help="Stop unless the display has this set ID now.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Give the only display on the line a new set ID."""
    new = c.SET_ID.parse(new_set_id)
    old = None if old_set_id is None else c.SET_ID.parse(old_set_id)
    if not yes:
        question = f"Is every other display unplugged? Then the set ID becomes {new}"
        typer.confirm(question, abort=True, err=True)
    async with session.line() as line:
        with output.progress_bar("Checking that the display is alone") as progress:
            old = await check_alone(line, old, progress)
        display = Display(line, old, session.chosen_family)
        await write_set_id(display, new)
    session.report(
        Outcome({display: {"old_set_id": old}}), lambda _: print(f"Set ID {old} is now {new}.")
    )


async def identify_(session: Session, set_ids: SetIds = "1") -> None:
    """Have displays show their menu for a few seconds, one after the other."""
    in_turn = asyncio.Lock()

    async def show(display: Display) -> Report:
        async with in_turn:
            output.note(f"Set ID {display.set_id} ...")
            await show_itself(display)
        return {}

    session.report(await session.on_each(set_ids, show, [c.REMOTE]), lambda _: None)

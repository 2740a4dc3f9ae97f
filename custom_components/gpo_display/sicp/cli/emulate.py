"""Running emulated displays."""

import asyncio
import os
from contextlib import AsyncExitStack, suppress
from itertools import cycle
from typing import Annotated

import typer

from ..emulator import Behaviour, EmulatedChain, EmulatedDisplay, Fault, Manner, TcpBridge, Terminal
from ..emulator.manuals import MANUALS
from ..protocol import (
    DEFAULT_PORT,
    BadValueError,
    NotConnectedError,
    not_a_choice,
    parse_set_ids,
    printable,
    quote,
)
from . import output
from .session import AsJson, Trace, seconds


def _fault_rate(text: str) -> tuple[Fault, float]:
    name, _, rate = text.partition("=")
    if name not in list(Fault):
        raise not_a_choice("fault", name, Fault)
    with suppress(ValueError):
        if 0 <= (share := float(rate or 0.1)) <= 1:
            return Fault(name), share
    raise BadValueError("invalid_rate", value=quote(rate))


def _families(text: str) -> list[str]:
    families = [name.strip().lower() for name in text.split(",")]
    for family in families:
        if family not in MANUALS:
            raise not_a_choice("family", family, MANUALS)
    return families


def emulate(
    family: Annotated[
        str, typer.Option(help=f"Given to the set IDs in turn: {', '.join(MANUALS)}.")
    ] = "dk,dn,mk,ts21,mk_diamond",
    set_ids: Annotated[
        str, typer.Option("--id", help="Set IDs. By default, one for each family.")
    ] = "",
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = DEFAULT_PORT,
    pty: Annotated[bool, typer.Option("--pty", help="Be a serial port instead.")] = False,
    segcp: Annotated[bool, typer.Option("--segcp", help="Answer searches on loopback.")] = False,
    paced: Annotated[bool, typer.Option(help="Take as long as 9600 baud does.")] = True,
    faults: Annotated[
        list[str] | None,
        typer.Option("--fault", help=f"NAME or NAME=RATE, of: {', '.join(Fault)}."),
    ] = None,
    dead: Annotated[str, typer.Option(help="Set IDs that never answer.")] = "",
    standby: Annotated[Manner, typer.Option(help="Behaviour in standby.")] = Manner.ANSWERS,
    changing: Annotated[Manner, typer.Option(help="Behaviour while starting.")] = Manner.ANSWERS,
    warm_up: Annotated[float, seconds("Time to start.", 0, 600)] = 0,
    seed: Annotated[int, typer.Option(help="Makes faults repeatable.")] = 0,
    as_json: AsJson = False,
    trace: Trace = False,
) -> None:
    """Run a chain of emulated displays, until Ctrl-C."""

    async def serve() -> None:
        families, silent = _families(family), parse_set_ids(dead)
        ids = parse_set_ids(set_ids or f"1-{len(families)}")
        chain = EmulatedChain(
            (
                EmulatedDisplay(n, kind, Behaviour(n in silent, standby, changing, warm_up))
                for n, kind in zip(ids, cycle(families))
            ),
            paced=paced,
            fault_rates=dict(map(_fault_rate, faults or ())),
            seed=seed,
        )
        if trace:
            chain.on_exchange = lambda request, reply: output.note(
                f"{printable(request)}  {printable(reply) or '-'}"
            )
        async with AsyncExitStack() as stack:
            try:
                if pty:
                    target = (await stack.enter_async_context(Terminal(chain))).path
                else:
                    bridge = await stack.enter_async_context(TcpBridge(chain, host, port))
                    target = bridge.url
                    if segcp:
                        await bridge.segcp.start()
            except (OSError, ImportError) as error:
                number = getattr(error, "errno", None) or 0
                cause = os.strerror(number).lower() if number > 0 else "not available here"
                name = "a pseudo-terminal" if pty else f"{host}:{port}"
                raise NotConnectedError("cannot_open", target=name, cause=cause) from None
            displays = [{"set_id": d.set_id, "family": d.family} for d in chain.displays]
            if as_json:
                output.print_json({"target": target, "displays": displays}, one_line=True)
            else:
                print(f"Emulating {len(displays)} display(s) at {target}", flush=True)
            await asyncio.Event().wait()

    # The emulator watches sockets itself, which Windows' default loop cannot do.
    runner = asyncio.Runner(loop_factory=asyncio.SelectorEventLoop)
    with output.reporting_failure(as_json=as_json), runner:
        runner.run(serve())

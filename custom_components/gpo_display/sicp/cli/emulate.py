"""Running emulated displays."""

import asyncio
import os
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Annotated

import typer

from ..emulator import (
    Behaviour,
    EmulatedChain,
    EmulatedDisplay,
    Fault,
    Lacking,
    Manner,
    TcpBridge,
    Terminal,
    Timers,
    displays_like,
)
from ..emulator.manuals import MANUALS
from ..protocol import (
    BAUD_RATE,
    BAUD_RATES,
    DEFAULT_PORT,
    BadValueError,
    NotConnectedError,
    not_a_choice,
    parse_set_ids,
    printable,
    quote,
)
from ..protocol import commands as c
from ..tasks import REPORT_VERSION
from . import output, settings_file
from .session import AsJson, Trace, baud_option, seconds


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


def read_report(path: Path) -> tuple[list[EmulatedDisplay], int]:
    """Return the displays that play a check or a diagnostics download, and their baud rate."""
    document = settings_file.read_json(path)
    try:
        reports = document["data"].get("checks") if "data" in document else [document]
        if not reports:
            cause = "it holds no check; check the display, then download the diagnostics again"
            raise BadValueError("unusable_file", path=path, cause=cause)
        if any(report["version"] != REPORT_VERSION for report in reports):
            raise BadValueError(
                "unusable_file", path=path, cause="another release of gpo-sicp wrote it"
            )
        played = [displays_like(report) for report in reports]
        # A display that was checked itself replaces the plain one that stands for a neighbour.
        displays = {d.set_id: d for _, *neighbours in played for d in neighbours}
        displays |= {checked.set_id: checked for checked, *_ in played}
        for set_id in displays:
            c.SET_ID.parse(set_id)
        rate = BAUD_RATES[BAUD_RATES.index(reports[0].get("baud_rate", BAUD_RATE))]
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        if isinstance(error, BadValueError):
            raise
        cause = f"it is not a report of gpo-sicp check ({quote(str(error))})"
        raise BadValueError("unusable_file", path=path, cause=cause) from None
    return [displays[set_id] for set_id in sorted(displays)], rate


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
    paced: Annotated[bool, typer.Option(help="Take as long as the baud rate does.")] = True,
    baud: Annotated[int | None, baud_option("By default 9600, or that of the check.")] = None,
    faults: Annotated[
        list[str] | None,
        typer.Option("--fault", help=f"NAME or NAME=RATE, of: {', '.join(Fault)}."),
    ] = None,
    dead: Annotated[str, typer.Option(help="Set IDs that never answer.")] = "",
    standby: Annotated[Manner, typer.Option(help="Behaviour in standby.")] = Manner.ANSWERS,
    changing: Annotated[Manner, typer.Option(help="Behaviour while starting.")] = Manner.ANSWERS,
    warm_up: Annotated[float, seconds("Time to start.", 0, 600)] = 0,
    cool_down: Annotated[float, seconds("Time to stop.", 0, 600)] = 0,
    reply_delay: Annotated[float, seconds("Time to think before any reply.", 0, 60)] = 0,
    power_ack: Annotated[float, seconds("How late power is acknowledged.", 0, 60)] = 0,
    source_ack: Annotated[float, seconds("How late a source is acknowledged.", 0, 60)] = 0,
    key_ack: Annotated[float, seconds("How late a key is acknowledged.", 0, 60)] = 0,
    acks_power: Annotated[bool, typer.Option(help="Acknowledge power at all.")] = True,
    pause: Annotated[float, seconds("Be deaf for this long after any frame.", 0, 1)] = 0,
    blocks: Annotated[bool, typer.Option("--blocks", help="Pass no frame on in standby.")] = False,
    wildcard: Annotated[
        bool | None, typer.Option(help="Follow set ID 000. By default, ts21 does.")
    ] = None,
    lacking: Annotated[Lacking, typer.Option(help="A read that it lacks is ...")] = Lacking.REFUSED,
    saving_power: Annotated[bool, typer.Option("--saving-power", help="Have no signal.")] = False,
    naps: Annotated[
        bool, typer.Option("--naps", help="Answer only power and signal while saving power.")
    ] = False,
    ambient_lock: Annotated[
        bool, typer.Option("--ambient-lock", help="Refuse ambient limits without auto dimming.")
    ] = False,
    timers: Annotated[Timers, typer.Option(help="What the timers hold.")] = Timers.SET,
    timers_in_standby: Annotated[
        bool, typer.Option("--timers-in-standby", help="Take timers and the clock in standby.")
    ] = False,
    temperature: Annotated[int, typer.Option(min=-99, max=150, help="In °C.")] = 41,
    refuses: Annotated[
        list[str] | None, typer.Option(help="A request's start, such as FTAR.")
    ] = None,
    like: Annotated[
        Path | None,
        typer.Option(metavar="REPORT", help="Play a saved check, or downloaded diagnostics."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Makes faults repeatable.")] = 0,
    as_json: AsJson = False,
    trace: Trace = False,
) -> None:
    """Run a chain of emulated displays, until Ctrl-C."""

    async def serve() -> None:
        families, silent = _families(family), parse_set_ids(dead)
        ids = parse_set_ids(set_ids or f"1-{len(families)}")
        behaviour = Behaviour(
            standby=standby, changing=changing, warm_up=warm_up, cool_down=cool_down,
            reply_delay=reply_delay, follows_wildcard=wildcard, refuses=set(refuses or ()),
            blocks_in_standby=blocks, power_ack_delay=power_ack, source_ack_delay=source_ack,
            key_ack_delay=key_ack, acknowledges_power=acks_power, lacking=lacking, pause=pause,
            saving_power=saving_power, naps=naps, ambient_needs_auto_dimming=ambient_lock,
            timers=timers, temperature=temperature, timers_in_standby=timers_in_standby,
        )  # fmt: skip
        chosen = [
            EmulatedDisplay(n, kind, replace(behaviour, dead=n in silent))
            for n, kind in zip(ids, cycle(families))
        ]
        playing, rate = read_report(like) if like else (chosen, BAUD_RATE)
        chain = EmulatedChain(
            playing,
            paced=paced,
            fault_rates=dict(map(_fault_rate, faults or ())),
            seed=seed,
            baud_rate=baud or rate,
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

"""`gpo-sicp check`: compares a real display with our assumptions."""

import asyncio
import os
import shlex
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Final

import typer

from ..display import Display, Values
from ..protocol import AUTO, plain
from ..protocol import commands as c
from ..tasks import CheckReport, Undo, check_display
from . import output, settings_file
from .session import Session, SetId

_CTRL_CS_TO_GIVE_UP: Final = 3
_WARNING: Final = (
    "This changes each safe setting by a step, switches the source, presses Exit, and turns the "
    "display off and on. Each value is put back straight after its test, after Ctrl-C too. It "
    "never touches the set ID, the clock or the shutdown temperature."
)
_HANG_UP: Final = getattr(signal, "SIGHUP", None)  # Windows has none.


def _command_that_sets(session: Session, display: Display, values: Values) -> str:
    """Return what to type so that a display has these values, and its power last."""
    start = ["gpo-sicp", "set", session.target, "--id", str(display.set_id)]
    start += ["--family", display.family.key] * (display.family is not AUTO)
    start += ["--baud", str(session.baud)] * bool(session.baud)
    settings = [f"{r.key}={output.word(plain(v))}" for r, v in values.items() if r is not c.POWER]
    commands = [["power=on", *settings]] if settings or values.get(c.POWER) == c.ON else []
    commands += [["power=off"]] * (values.get(c.POWER) == c.OFF)
    return " && ".join(shlex.join([*start, *words]) for words in commands)


async def _check_with_care(session: Session, display: Display, *, write: bool) -> CheckReport:
    """Run the check. A signal makes it restore, and only a third Ctrl-C stops that."""
    signals: list[int] = []
    is_restoring = False

    def tell(sentence: str, values: Values) -> None:
        output.note(f"{sentence}\n  {_command_that_sets(session, display, values)}")

    def restoring() -> None:
        nonlocal is_restoring
        is_restoring = True
        output.note("Restoring the display. Please wait ...")

    def interrupted(number: int) -> None:
        signals.append(number)
        is_first = len(signals) == 1 and not is_restoring
        if is_first or signals.count(signal.SIGINT) >= _CTRL_CS_TO_GIVE_UP:
            task.cancel()
        elif undo.left:
            tell("Still restoring. If you keep interrupting, finish it yourself with:", undo.left)

    undo = Undo(partial(tell, "Should the check be killed, this puts everything back:"), restoring)
    try:
        with handling_signals(interrupted), output.progress_bar("Checking") as progress:
            checking = check_display(display, write=write, progress=progress, undo=undo)
            await asyncio.wait([task := asyncio.create_task(checking)])
    finally:
        if undo.left:
            tell("Not everything was put back. Once the display answers, run:", undo.left)
        elif is_restoring:
            output.note("The display is as it was.")
    if task.cancelled() or (signals and not task.exception()):
        raise typer.Exit(output.INTERRUPTED)
    return task.result()


async def check(
    session: Session,
    set_id: SetId = "1",
    write: Annotated[
        bool, typer.Option("--write", help="Also try writes and a power cycle.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    path: Annotated[
        Path | None, typer.Option("--output", help="Save the report, with frames and timings.")
    ] = None,
) -> None:
    """Compare one display with what we assume of it."""
    set_ids = [c.SET_ID.parse(set_id)]
    if write:
        output.note(_WARNING)
        if not yes:
            typer.confirm("Go on?", abort=True, err=True)
    async with session.displays(set_ids) as (display,):
        report = await _check_with_care(session, display, write=write)
    if session.as_json:
        output.print_json(report.document())
    else:
        print(f"Set ID {report.set_id}, family {report.family}")
        output.print_table(
            ["kind", "name", "verdict", "found"],
            [
                (*row, ("no", "yes")[found] if isinstance(found, bool) else found)
                for *row, found in report.findings()
            ],
        )
    if not report.reads:
        output.note("The display is in standby. Turn it on to check the rest.")
    if path:
        settings_file.write(path, settings_file.render(report.document(), as_json=True))


@contextmanager
def handling_signals(handle: Callable[[int], None]) -> Iterator[None]:
    """Give `handle` the signal, in the event loop, for Ctrl-C, SIGTERM and a closed terminal."""
    loop = asyncio.get_running_loop()
    terminals = [number for number in (1, 2) if os.isatty(number)]

    def on_signal(number: int, _: object) -> None:
        if number == _HANG_UP:
            # Printing to a terminal that has gone would raise in the middle of the clean-up.
            with Path(os.devnull).open("w") as nowhere:
                for terminal in terminals:
                    os.dup2(nowhere.fileno(), terminal)
        loop.call_soon_threadsafe(handle, number)

    numbers = [signal.SIGINT, signal.SIGTERM]
    if _HANG_UP and signal.getsignal(_HANG_UP) is not signal.SIG_IGN:  # nohup ignores it.
        numbers.append(_HANG_UP)
    before = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

"""Letting an owner try our assumptions on a real display."""

from pathlib import Path
from typing import Annotated, Final

import typer

from ..protocol import commands as c
from ..tasks import check_display
from . import output, settings_file
from .session import Session, SetId

_WARNING: Final = (
    "This changes each safe setting by a step, switches the source, presses Exit, and turns the "
    "display off and on. It then puts every value back, after Ctrl-C too. It never touches the "
    "set ID, the clock or the shutdown temperature."
)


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
        with output.progress_bar("Checking") as progress:
            report = await check_display(display, write=write, progress=progress)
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

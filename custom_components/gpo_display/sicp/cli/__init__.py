"""`gpo-sicp`, the installer's command line."""

from importlib.metadata import version
from typing import Annotated

import typer

from . import checking, commissioning, emulate, everyday, transfer
from .session import line_command

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for _command in (
    everyday.status,
    everyday.get,
    everyday.set_,
    everyday.key,
    everyday.watch,
    everyday.send,
    commissioning.scan_,
    commissioning.sync_clock_,
    commissioning.identify_,
    commissioning.wall,
    commissioning.set_id,
    checking.check,
    transfer.export,
    transfer.apply,
):
    app.command(_command.__name__.strip("_").replace("_", "-"))(line_command(_command))
app.command()(commissioning.discover)
app.command()(emulate.emulate)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(version("gpo-sicp"))
        raise typer.Exit


@app.callback()
def _about(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Control GPO displays over RS-232 or TCP.

    Exit codes: 0 done, 1 refused, 2 bad input, 3 no connection, 4 no answer, 130 interrupted.
    """


def main() -> None:
    """Run the command line."""
    app(prog_name="gpo-sicp")

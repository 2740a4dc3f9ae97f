"""Results go to standard output; progress, frames and errors go to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Final

import typer
from rich.console import Console
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from ..protocol import BadValueError, NoAnswerError, NotConnectedError, SicpError
from ..protocol import commands as c
from ..tasks import Progress

INTERRUPTED: Final = 130
_EXIT_CODES: Final = {BadValueError: 2, NotConnectedError: 3, NoAnswerError: 4}


def exit_code(error: SicpError) -> int:
    """Return the documented exit code."""
    return _EXIT_CODES.get(type(error), 1)


def message(error: SicpError) -> str:
    """Return an error's text, with the name of a setting in place of its wire code."""
    if code := error.details.get("code"):
        return str(SicpError(error.reason, **{**error.details, "code": c.setting_of(code)}))
    return str(error)


def describe(error: SicpError) -> dict[str, str]:
    """Return an error as scripts see it."""
    return {"reason": error.reason, "message": message(error)}


def note(text: str) -> None:
    """Print one line on standard error, unless the terminal has gone."""
    with suppress(OSError):
        print(text, file=sys.stderr, flush=True)


def print_json(document: object, *, one_line: bool = False) -> None:
    """Print a result for scripts."""
    print(json.dumps(document, indent=None if one_line else 2), flush=True)


def word(value: object) -> str:
    """Spell a value for people."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return "-" if value is None else str(value)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a result for people, unless it is empty."""
    table = Table(*headings, box=None, header_style="bold", pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*(Text(word(cell)) for cell in row))
    if table.rows:
        Console().print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Show a bar on a terminal, and nothing elsewhere."""
    # Notes pass through it meanwhile, and a command that it wrapped could not be copied.
    console = Console(stderr=True, soft_wrap=True)
    with ProgressBar(
        console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def reporting_failure(*, as_json: bool) -> Iterator[None]:
    """Turn any failure into one line and an exit code."""
    try:
        yield
    except SicpError as error:
        if as_json:
            print_json({"error": describe(error)})
        note(f"gpo-sicp: {message(error)}")
        raise typer.Exit(exit_code(error)) from None
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None

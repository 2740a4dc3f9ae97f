"""Copying settings between displays, through a file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..display import Display, Values
from ..protocol import AUTO, BadValueError, parse_set_ids, plain
from ..tasks import (
    apply_settings,
    back_up,
    compare,
    export_settings,
    many_displays,
    parse_settings,
    restore,
    split_displays,
)
from . import output, settings_file
from .session import Report, Session, SetIds, prepare


async def export(
    session: Session,
    set_ids: SetIds = "1",
    path: Annotated[
        Path | None, typer.Option("--output", help="A file to write, not standard output.")
    ] = None,
) -> None:
    """Print the settings of one display or many as YAML, or with --json as JSON."""
    if len(parse_set_ids(set_ids)) > 1:
        await _export_many(session, set_ids, path)
        return
    async with session.named(set_ids) as (display,):
        with output.progress_bar("Reading") as progress:
            await prepare(display)
            document = await export_settings(display, progress)
    _deliver(session, document, path)


async def _export_many(session: Session, set_ids: str, path: Path | None) -> None:
    """Export to one file, in which a display that is not read now keeps what it had."""
    documents = _displays_in(path) if path else {}
    earlier = _values_by_display(documents)
    for set_id, values in earlier.items():  # The file was read with every value as text.
        about = documents[set_id]
        settings = {row.key: plain(value) for row, value in values.items()}
        documents[set_id] = {
            "family": about.get("family", AUTO.key),
            "settings": settings,
            "unknown": about.get("unknown", []),
        }
    outcome = await session.on_each(
        set_ids, lambda display: back_up(display, earlier.get(display.set_id))
    )
    documents |= {display.set_id: document for display, document in outcome.results.items()}
    if outcome.results:
        _deliver(session, many_displays(documents), path)
    session.report_failures(outcome)


def _displays_in(path: Path) -> dict[int, Any]:
    has_content = path.is_file() and path.stat().st_size
    return (split_displays(settings_file.read(path)) if has_content else None) or {}


def _values_by_display(documents: dict[int, Any]) -> dict[int, Values]:
    values = {}
    for set_id, document in documents.items():
        try:
            # A display that cannot be read, such as an MK Diamond, may have given nothing.
            empty = isinstance(document, dict) and document.get("settings") == {}
            values[set_id] = {} if empty else parse_settings(document)
        except BadValueError:
            output.note(f"gpo-sicp: in the settings of set ID {set_id}:")
            raise
    return values


def _deliver(session: Session, document: dict[str, Any], path: Path | None) -> None:
    text = settings_file.render(document, as_json=session.as_json)
    if path:
        settings_file.write(path, text)
    else:
        print(text, end="")


async def apply(
    session: Session,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Settings, as YAML or JSON.")],
    set_ids: Annotated[
        str | None, typer.Option("--id", help="Set IDs. By default 1, or those of a file of many.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the differences and write nothing.")
    ] = False,
) -> None:
    """Write settings from a file to displays. From a file of many, each gets back what differs."""
    document = settings_file.read(path)
    many = split_displays(document)
    own = _values_by_display(many or {})
    values = {} if many else parse_settings(document)

    async def write(display: Display) -> Report:
        if many:
            if display.set_id not in own:
                raise BadValueError("not_in_file")
            return await restore(display, own[display.set_id], dry_run=dry_run)
        if not dry_run:
            return await apply_settings(display, values)
        fitted, differences = await compare(display, values)
        return {"differences": differences, "skipped": fitted.skipped}

    default = ",".join(map(str, own or [1]))
    session.report(await session.on_each(default if set_ids is None else set_ids, write), _show)


def _show(reports: dict[int, Report]) -> None:
    rows: list[tuple[int, str, object]] = []
    for set_id, report in reports.items():
        rows += [(set_id, key, value) for key, value in report.get("applied", {}).items()]
        rows += [
            (set_id, key, f"{output.word(change['from'])} -> {output.word(change['to'])}")
            for key, change in report.get("differences", {}).items()
        ]
        if report.get("differences") == {}:
            rows.append((set_id, "", "no differences"))
        rows += [
            (set_id, key, f"skipped: {why.replace('_', ' ')}")
            for key, why in report["skipped"].items()
        ]
    output.print_table(["set ID", "setting", "value"], rows)

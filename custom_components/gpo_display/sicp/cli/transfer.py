"""Copying settings between displays, through a file."""

from pathlib import Path
from typing import Annotated

import typer

from ..display import Display
from ..protocol import commands as c
from ..protocol import plain
from ..tasks import apply_settings, export_settings, parse_settings, plan_settings, read_all
from . import output, settings_file
from .session import Report, Session, SetId, SetIds, prepare


async def export(
    session: Session,
    set_id: SetId = "1",
    path: Annotated[
        Path | None, typer.Option("--output", help="A file to write, not standard output.")
    ] = None,
) -> None:
    """Print one display's settings as YAML, or with --json as JSON."""
    async with session.displays([c.SET_ID.parse(set_id)]) as (display,):
        with output.progress_bar("Reading") as progress:
            await prepare(display)
            text = settings_file.render(
                await export_settings(display, progress), as_json=session.as_json
            )
    if path:
        settings_file.write(path, text)
    else:
        print(text, end="")


async def apply(
    session: Session,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Settings, as YAML or JSON.")],
    set_ids: SetIds = "1",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the differences and write nothing.")
    ] = False,
) -> None:
    """Write settings from a file to displays."""
    values = parse_settings(settings_file.read(path))

    async def compare(display: Display) -> Report:
        plan = await plan_settings(display, values)
        current = await read_all(display, [row for row in plan.values if row.reads])
        differences = {
            row.key: {"from": current.get(row.key), "to": plain(value)}
            for row, value in plan.values.items()
            if current.get(row.key) != plain(value)
        }
        return {"differences": differences, "skipped": plan.skipped}

    async def write(display: Display) -> Report:
        return await apply_settings(display, values)

    session.report(await session.on_each(set_ids, compare if dry_run else write), _show)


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

"""A report as CSV, and in a few sentences."""

import csv
import io
from collections.abc import Mapping
from typing import Any, Final

from ..sicp.tasks import as_text_cell
from ..statuses import CAUSES
from ..texts import text

_FIGURES: Final = ("open_hours", "downtime_hours", "unobserved_hours", "hours_on")
# Spreadsheets rely on the places of the columns, so new ones go last.
_LATER: Final = (
    "availability",
    "previous_availability",
    "unobserved_percent",
    "removed",
    "asleep_hours",
    "peak_temperature",
)
_MOST_DISPLAYS: Final = 3


def as_csv(displays: list[dict[str, Any]]) -> str:
    """Return a row for each display."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(["name", "area", *_FIGURES, *CAUSES, *_LATER])
    for one in displays:
        writer.writerow(
            [
                as_text_cell(one["name"]),
                as_text_cell(one["area"] or ""),
                *(one[key] for key in _FIGURES),
                *(one["causes"].get(key, 0) for key in CAUSES),
                *map(one.get, _LATER),
            ]
        )
    return output.getvalue()


def summary_of(report: Mapping[str, Any]) -> str:
    """Return a line for the site, for each area, and for the displays with the most downtime."""
    down = [one for one in report["displays"] if one["downtime_hours"]]
    worst = sorted(down, key=lambda one: -one["downtime_hours"])[:_MOST_DISPLAYS]
    areas = [area for area in report["areas"] if area["name"]]
    return "\n".join(
        [
            _line(
                text("common.report_site", start=report["start"], end=report["end"]), report["site"]
            ),
            *(_line(area["name"], area) for area in areas),
            *(
                text("common.report_worst", name=one["name"], hours=_number(one["downtime_hours"]))
                for one in worst
            ),
        ]
    )


def _number(amount: float) -> str:
    return f"{round(amount, 2):g}".replace(".", text("common.decimal_mark"))


def _line(name: str, figures: Mapping[str, Any]) -> str:
    def percent(key: str) -> str:
        if figures[key] is None:
            return text("common.report_no_figure")
        return text("common.percent", value=_number(figures[key]))

    return text(
        "common.report_line",
        name=name,
        availability=percent("availability"),
        previous=percent("previous_availability"),
        unobserved=percent("unobserved_percent"),
    )

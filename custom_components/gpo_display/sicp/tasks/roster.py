"""Set IDs, names and areas, as people paste them from a spreadsheet. No I/O."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Final, NamedTuple

from ..protocol import BadValueError, fold, quote
from ..protocol import commands as c

_LONGEST_NAME: Final = 50
_HEADINGS: Final = ("Set ID", "Name", "Area")
# What a heading may be called, for each column.
_WORDS: Final = (
    ("setid", "id", "no", "nr", "number", "#"),
    ("name", "displayname", "display", "screen", "screenname"),
    ("area", "room", "location", "zone"),
)
_NOT_CONTENT = re.compile(r"[\ufeff\u200b\x1a]|^```\w*", re.MULTILINE)
# Persian, Indic scripts and emoji are spelled with these, though they print nothing themselves.
_JOINERS = re.compile(r"(?<=\S)[\u200c\u200d](?=\S)")
_NEARLY_A_NUMBER = re.compile(r"(?=.*[0-9])\S{1,5}")


class RosterRow(NamedTuple):
    """One display. An empty name and an area of None say nothing; an empty area means none."""

    set_id: int
    name: str
    area: str | None


def is_usable_name(name: str) -> bool:
    """Whether text will do as the name of a display, an area or a source."""
    return 0 < len(name) <= _LONGEST_NAME and _JOINERS.sub("", name).isprintable()


def format_roster(rows: Iterable[RosterRow]) -> str:
    """Write a table with tabs, which a spreadsheet takes as columns."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([_HEADINGS, *rows])
    return text.getvalue()


def _cells(line: str, delimiter: str) -> list[str] | None:
    delimiter = "\t" if "\t" in line else delimiter
    line = re.sub(rf'" +(?={delimiter}|$)', '"', line)
    with suppress(csv.Error):
        cells = next(
            csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True), []
        )
        return [" ".join(cell.split()) for cell in cells]
    return None


def _table(text: str) -> list[tuple[int, list[str] | None]]:
    """Return the rows that are not empty, with their numbers. One with bad quotes has no cells."""
    lines = _NOT_CONTENT.sub("", unicodedata.normalize("NFC", text)).splitlines()

    def fit(delimiter: str) -> int:
        return sum(
            len(cells := _cells(line, delimiter) or ()) > 1
            and any(map(_NEARLY_A_NUMBER.fullmatch, cells))
            for line in lines
        )

    delimiter = max(";,", key=fit)
    rows = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    rows = [(number, cells) for number, cells in rows if cells is None or any(cells)]
    while rows and all(cells and not cells[0] for _, cells in rows):
        rows = [(number, cells and cells[1:]) for number, cells in rows]
    return rows


def _columns(cells: list[str]) -> list[int | None] | None:
    """Return where the set ID, name and area stand, if these cells are a header."""
    folded = [fold(cell) for cell in cells]
    found = [
        next((folded.index(word) for word in words if word in folded), None) for words in _WORDS
    ]
    return found if found[0] is not None and (found[1], found[2]) != (None, None) else None


def parse_roster(text: str, known: Collection[int]) -> list[RosterRow]:
    """Read all rows, or raise BadValueError for the first bad one."""
    columns: list[int | None] | None = None
    width, rows = len(_HEADINGS), dict[int, RosterRow]()
    for number, cells in _table(text):
        if cells and not rows and not columns:
            if columns := _columns(cells):
                width = len(cells)
                continue
            if not _NEARLY_A_NUMBER.fullmatch(cells[0]):
                continue  # A title, or a header in another language.
        if cells is None or len(cells) < 2 or any(cells[width:]):
            raise BadValueError("roster_cells", row=number)
        given, name, area = (
            cells[n] if n is not None and n < len(cells) else None for n in columns or range(3)
        )
        row = _checked(number, given or "", name or "", area)
        if row.set_id not in known or row.set_id in rows:
            raise BadValueError(
                "roster_twice" if row.set_id in rows else "roster_unknown",
                row=number,
                value=row.set_id,
            )
        rows[row.set_id] = row
    if not rows:
        raise BadValueError("roster_empty")
    return list(rows.values())


def _checked(number: int, set_id: str, name: str, area: str | None) -> RosterRow:
    for words in filter(None, (name, area)):
        if not is_usable_name(words):
            raise BadValueError("roster_name", row=number, value=quote(words))
    try:
        return RosterRow(c.SET_ID.parse(set_id.removeprefix("'")), name, area)
    except BadValueError:
        raise BadValueError("roster_set_id", row=number, value=quote(set_id)) from None

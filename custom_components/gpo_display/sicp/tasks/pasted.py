"""Splits text that was pasted from a spreadsheet into cells, and writes cells back. No I/O."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from ..protocol import BadValueError

MOST_CHARACTERS: Final = 50_000
MOST_LINES: Final = 1_000
_MOST_LINES_OF_A_ROW: Final = 20

_NOT_CONTENT = re.compile(r"[\ufeff\u200b\x1a]|^```\w*", re.MULTILINE)
# A spreadsheet takes a cell that starts with = + - or @ for a formula, unless ' comes first.
# Text that already starts so gets one more ', so that removing one always gives it back.
_FORMULA = re.compile(r"\s*'*[=+@-]")


class PastedRow(NamedTuple):
    """One row that is not empty, and the number of its first line."""

    number: int
    cells: list[str] | None
    """None if its quotes do not match."""


def tidy(text: str) -> str:
    """Return text as it would come back from a cell: composed, and with single spaces."""
    return " ".join(_NOT_CONTENT.sub("", unicodedata.normalize("NFC", text)).split())


def as_text_cell(text: str) -> str:
    """Return text in a form that a spreadsheet does not run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def format_rows(rows: Iterable[Sequence[object]]) -> str:
    """Write a table with tabs, which a spreadsheet takes as columns."""
    text = io.StringIO()
    cells = ([as_text_cell(tidy(str(cell or ""))) for cell in row] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells)
    return text.getvalue()


def split_rows(text: str, looks_like_data: Callable[[str], object]) -> list[PastedRow]:
    """Return the rows. Of comma and semicolon, the one that frees more such cells separates."""
    if len(text) > MOST_CHARACTERS or len(text.splitlines()) > MOST_LINES:
        raise BadValueError(
            "roster_size", characters=f"{MOST_CHARACTERS:,}", rows=f"{MOST_LINES:,}"
        )
    lines = _NOT_CONTENT.sub("", text).splitlines()

    def fit(rows: list[PastedRow]) -> int:
        return sum(any(map(looks_like_data, c)) for _, c in rows if c and len(c) > 1)

    readings = (list(_rows(lines, delimiter, looks_like_data)) for delimiter in ";,")
    rows = [row for row in max(readings, key=fit) if row.cells is None or any(row.cells)]
    # A table that does not start in the sheet's first column has empty cells in front.
    indent = min((_first_filled(cells) for _, cells in rows), default=0)
    return [PastedRow(number, cells and cells[indent:]) for number, cells in rows]


def _rows(
    lines: list[str], delimiter: str, looks_like_data: Callable[[str], object]
) -> Iterator[PastedRow]:
    """Yield the rows. A quoted cell may go on over lines, unless those look like rows."""

    def is_a_row(line: str) -> bool:
        first, *others = re.split(f"[\t{delimiter}]", line.lstrip(f"\t{delimiter}"))
        return bool(others and '"' not in first and looks_like_data(first.strip()))

    start = 0
    while start < len(lines):
        end, cells = start + 1, _cells(lines[start], delimiter)
        while cells is None and end < min(len(lines), start + _MOST_LINES_OF_A_ROW):
            if is_a_row(lines[end]):
                break
            end += 1
            cells = _cells(" ".join(lines[start:end]), delimiter)
        yield PastedRow(start + 1, cells)
        start = start + 1 if cells is None else end


def _first_filled(cells: list[str] | None) -> int:
    return next((index for index, cell in enumerate(cells or ()) if cell), 0)


def _cells(line: str, delimiter: str) -> list[str] | None:
    delimiter = "\t" if "\t" in line else delimiter
    line = re.sub(rf'" +(?={delimiter}|$)', '"', line)
    with suppress(csv.Error):
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True)
        cells = map(tidy, next(reader, []))
        return [cell.removeprefix("'") if _FORMULA.match(cell) else cell for cell in cells]
    return None

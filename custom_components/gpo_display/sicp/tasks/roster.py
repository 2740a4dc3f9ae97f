"""Reads a roster: a table of set IDs, names and areas, and for many lines addresses. No I/O."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Final, NamedTuple

from ..protocol import BadValueError, Number, fold, public_name, quote, socket_url
from ..protocol import commands as c
from .pasted import PastedRow, format_rows, split_rows

_LONGEST_NAME: Final = 50
_ADDRESS, _SET_ID, _NAME, _AREA, _PORT = "Address", "Set ID", "Name", "Area", "Port"
# In an inventory, this is as often a record's number or code.
_ANY_ID: Final = "id"
# These may only count the rows. They head set IDs only if their numbers do not count up by one.
_COUNTERS: Final = ("no", "nr", "number", "#", "row", "item", "nummer", "numéro", "número", "n°")
# What each column may be headed, best first.
_WORDS: Final = {
    _ADDRESS: ("address", "ipaddress", "host", "hostname", "ip", "adresse", "ipadresse", "adres"),
    _SET_ID: ("setid", "displayid", "screenid", "monitorid", "sicpid", _ANY_ID, *_COUNTERS),
    _NAME: (
        "name", "displayname", "screenname", "kioskname", "devicename", "nom", "naam", "nombre",
        "nome", "bezeichnung", "display", "screen", "kiosk",
    ),
    _AREA: (
        "area", "room", "location", "zone", "bereich", "raum", "ruimte", "pièce", "salle", "zona",
        "área",
    ),
    _PORT: ("port", "tcpport", "ipport", "puerto"),
}  # fmt: skip
# Persian, Indic scripts and emoji are spelled with these, though they print nothing themselves.
_JOINERS = re.compile(r"(?<=\S)[\u200c\u200d](?=\S)")
_NEARLY_A_NUMBER = re.compile(r"(?=.*[0-9])\S{1,5}")
_NEARLY_AN_ADDRESS = re.compile(r"(?=.*\w[.:/]+\w)[^\s,;]+")


class RosterRow(NamedTuple):
    """One display. An empty name and an area of None say nothing; an empty area means none."""

    set_id: int
    name: str
    area: str | None


class RosterEntry(NamedTuple):
    """One row as it was pasted. Name and area are as in `RosterRow`, and not yet checked."""

    row: int
    address: str
    set_id: int | None
    """It may be left empty beside an address."""
    name: str
    area: str | None
    is_id_in_doubt: bool = False
    """Whether `set_id` is from a column that may hold the numbers of records instead."""

    def error(self, reason: str, **details: object) -> BadValueError:
        """Build an error that says where in the table it is."""
        return BadValueError(reason, row=self.row, set_id=self.set_id, **details)

    def check_names(self, unchanged: Collection[str] = ()) -> None:
        """Raise for a name or area that will not do. One that the user has already will."""
        for words in filter(None, (self.name, self.area)):
            if words not in unchanged and not is_usable_name(words):
                raise self.error("roster_name", value=quote(words))


@dataclass
class Roster:
    """What a table holds, and what of it was not used."""

    entries: list[RosterEntry] = field(default_factory=list)
    ignored_rows: list[PastedRow] = field(default_factory=list)
    ignored_columns: dict[int, str] = field(default_factory=dict)
    """The heading of each, by its number from 1."""
    guessed_columns: dict[str, str] = field(default_factory=dict)
    """By heading, the field for which a column was taken although its heading does not say so."""


def is_usable_name(name: str) -> bool:
    """Whether text will do as the name of a display, an area or a source."""
    return 0 < len(name) <= _LONGEST_NAME and _JOINERS.sub("", name).isprintable()


def format_roster(rows: Iterable[RosterRow], addresses: Iterable[str] | None = None) -> str:
    """Write a table that `read_roster` takes, with an address in front of each row if given."""
    headings, *lines = [(_SET_ID, _NAME, _AREA), *rows]
    if addresses is None:
        return format_rows([headings, *lines])
    addressed = ((address, *row) for address, row in zip(addresses, lines, strict=True))
    return format_rows([(_ADDRESS, *headings), *addressed])


def read_roster(text: str, *, with_addresses: bool = False) -> Roster:
    """Read a table, or raise BadValueError for its first row that cannot be understood."""

    def is_data(cell: str) -> object:
        return _NEARLY_A_NUMBER.fullmatch(cell) or (
            with_addresses and _NEARLY_AN_ADDRESS.fullmatch(cell)
        )

    fields = [_ADDRESS, _SET_ID, _NAME, _AREA][0 if with_addresses else 1 :]
    rows, doubts_ids = split_rows(text, is_data), False
    roster, columns, width = Roster(), {name: n for n, name in enumerate(fields)}, len(fields)
    # Whatever stands above the first row of data is a header or a title.
    above = list(takewhile(lambda row: row.cells and not is_data(row.cells[0]), rows))
    for index, (_, cells) in enumerate(above):
        if cells and (found := _header(cells, fields)):
            roster.ignored_rows, rows = rows[:index], rows[index + 1 :]
            columns, width = _of_an_inventory(found, cells, rows), len(cells)
            doubts_ids = _has_doubtful_ids(columns, cells)
            roster.ignored_columns = {
                n + 1: heading
                for n, heading in enumerate(cells)
                if n not in columns.values() and any(any((row or [])[n : n + 1]) for _, row in rows)
            }
            roster.guessed_columns = {
                cells[n]: name
                for name, n in columns.items()
                if cells[n] and (fold(cells[n]) not in _WORDS[name] or fold(cells[n]) in _COUNTERS)
            }
            break
    else:
        # `Display 1,Entrance` is more likely a row with a mistake than a title.
        roster.ignored_rows = list(takewhile(lambda row: not _is_numbered(row.cells), above))
        rows = rows[len(roster.ignored_rows) :]
    roster.entries = [_entry(r, columns, width)._replace(is_id_in_doubt=doubts_ids) for r in rows]
    if not roster.entries:
        raise BadValueError("roster_empty")
    for heading, name in roster.guessed_columns.items():
        if name == _SET_ID and fold(heading) in _COUNTERS and _counts_up(roster.entries):
            raise BadValueError("roster_counter", value=quote(heading))
    return roster


def has_addresses(text: str) -> bool:
    """Whether a table can be read with addresses, and has any that looks like one."""
    try:
        entries = read_roster(text, with_addresses=True).entries
    except BadValueError:
        return False
    return any(_NEARLY_AN_ADDRESS.fullmatch(entry.address) for entry in entries)


def _has_doubtful_ids(columns: dict[str, int], headings: list[str]) -> bool:
    return columns.keys() >= {_ADDRESS, _SET_ID} and fold(headings[columns[_SET_ID]]) == _ANY_ID


def _of_an_inventory(
    columns: dict[str, int], headings: list[str], rows: list[PastedRow]
) -> dict[str, int]:
    """Add a column of TCP ports, and drop a column `ID` whose cells cannot be set IDs."""

    def filled(column: int) -> list[str]:
        return [cells[column] for _, cells in rows if cells and any(cells[column : column + 1])]

    if _ADDRESS not in columns:
        return columns
    columns, addresses = dict(columns), filled(columns[_ADDRESS])
    for n, heading in enumerate(headings):
        # A port such as Gi1/0/5 is that of a network switch.
        if fold(heading) in _WORDS[_PORT] and any(cell[0].isdecimal() for cell in filled(n)):
            columns.setdefault(_PORT, n)
    # Displays that share an address need their IDs, so a bad one among them is a mistake.
    are_kiosks = len({*addresses}) == len(addresses) or _PORT in columns
    is_free_to_drop = are_kiosks and _has_doubtful_ids(columns, headings)
    if is_free_to_drop and None in map(_set_id_in, filled(columns[_SET_ID])):
        del columns[_SET_ID]
    return columns


def _set_id_in(cell: str) -> int | None:
    try:
        return c.SET_ID.parse(cell.removeprefix("'"))
    except BadValueError:
        return None


def _with_port(entry: RosterEntry, port: str) -> RosterEntry:
    """Put a port into the address. One that the address has already must be the same."""
    try:
        target = socket_url(entry.address, number := Number(1, 65535).parse(port, _PORT))
    except BadValueError as error:
        if error.reason == "invalid_host":
            return entry  # A serial port, or a mistake that is told later.
        raise entry.error("roster_port", value=quote(port)) from None
    if not target.endswith(f":{number}"):
        raise entry.error("roster_port", value=quote(port))
    return entry._replace(address=public_name(target))


def _counts_up(entries: list[RosterEntry]) -> bool:
    return len({(entry.set_id or 0) - place for place, entry in enumerate(entries)}) == 1


def _is_numbered(cells: list[str] | None) -> bool:
    return bool(cells and any(cells[1:]) and re.search("[0-9]", cells[0]))


def _header(cells: list[str], fields: list[str]) -> dict[str, int] | None:
    """Return the column of each field if these cells are a header, or raise if it is unclear."""
    folded = [fold(cell) for cell in cells]
    columns = {
        name: folded.index(word)
        for name in fields
        if (word := next((word for word in _WORDS[name] if word in folded), None))
    }
    unknown = [cell for n, cell in enumerate(cells) if cell and n not in columns.values()]
    if len(columns) < 2 and not (_SET_ID in columns and unknown):
        return None
    if _SET_ID in columns and folded[columns[_SET_ID]] in _COUNTERS:
        for heading in filter(re.compile(r"\b(ID|Id|id)\b|ID$").search, unknown):
            raise BadValueError("roster_which_id", value=quote(heading))
        if _ADDRESS in columns:
            del columns[_SET_ID]
    needed = [fields[0], _NAME] if unknown else fields[:1]
    if missing := next((name for name in needed if name not in columns), None):
        # Headings that we do not know will do, as long as those that we know are in order.
        is_in_order = len(cells) <= len(fields) and all(fields[n] == k for k, n in columns.items())
        # Beside an area's heading that we know, one that we do not is unlikely to mean the name.
        if is_in_order and not (missing == _NAME and _AREA in columns):
            return {name: n for n, name in enumerate(fields[: len(cells)])}
        raise BadValueError("roster_heading", column=missing, value=quote(", ".join(cells)))
    return columns


def _entry(row: PastedRow, columns: dict[str, int], width: int) -> RosterEntry:
    cells = row.cells or []
    given = {name: cells[n] for name, n in columns.items() if n < len(cells)}
    address, set_id = given.get(_ADDRESS, ""), given.get(_SET_ID, "")
    entry = RosterEntry(row.number, address, None, given.get(_NAME, ""), given.get(_AREA))
    if row.cells is None:
        raise BadValueError("roster_quotes", row=row.number)
    if set_id or _ADDRESS not in columns:
        if (number := _set_id_in(set_id)) is None:
            raise entry.error("roster_set_id", value=quote(set_id))
        entry = entry._replace(set_id=number)
    if any(cells[width:]) or (len(cells) < 2 and not address):
        raise entry.error("roster_cells")
    return _with_port(entry, given[_PORT]) if given.get(_PORT) and address else entry

"""Asks many addresses at once which of the wanted displays are there."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Final

from homeassistant.config_entries import SOURCE_IGNORE, ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..sicp.protocol import (
    SET_IDS,
    BadValueError,
    BusyError,
    Family,
    NotConnectedError,
    parse_target,
    quote,
)
from ..sicp.tasks import RosterEntry
from ..texts import escape
from .lines import (
    Failure,
    async_entry_using,
    async_explain,
    async_find_displays,
    async_identities,
    async_mac_of,
)

# Searching a whole line takes 20 s, nearly all of it waiting.
_LINES_AT_ONCE: Final = 50


@dataclass
class WantedLine:
    """One address, the rows that name it and, after `async_survey`, what answered there."""

    target: str
    rows: list[RosterEntry] = field(default_factory=list)
    mac: str | None = None
    entry: ConfigEntry | None = None
    """The entry that has this line already."""
    found: dict[int, Family] = field(default_factory=dict)
    """The displays that answered and are not set up yet."""
    options: dict[str, int] = field(default_factory=dict)
    failure: Failure | None = None
    unanswered_ids: list[int] = field(default_factory=list)
    """The numbers of a column `ID` at which nothing answered, so that the address was searched."""

    @property
    def known_set_ids(self) -> set[int]:
        """The set IDs that are set up already."""
        subentries = self.entry.get_subentries_of_type(SUBENTRY_DISPLAY) if self.entry else ()
        return {subentry.data[CONF_SET_ID] for subentry in subentries}

    @property
    def new_rows(self) -> list[RosterEntry]:
        """The rows that may ask for something which is not set up yet."""
        return [row for row in self.rows if row.set_id not in self.known_set_ids]

    @property
    def known_rows(self) -> list[RosterEntry]:
        """The rows for which all that answered is set up already."""
        known = self.known_set_ids
        is_complete = known and not self.found
        return [row for row in self.rows if row.set_id in known or (not row.set_id and is_complete)]

    @property
    def silent_rows(self) -> list[RosterEntry]:
        """The rows for which no display answered, or is set up."""
        there = {*self.known_set_ids, *self.found}
        return [row for row in self.rows if row.set_id not in there and (row.set_id or not there)]

    def row_for(self, set_id: int) -> RosterEntry:
        """Return the row that names a display. A name without a set ID fits only a lone one."""
        rows = {row.set_id: row for row in self.rows}
        row = rows.get(set_id) or rows[None]
        return (
            row
            if row.set_id or len({*self.known_set_ids, *self.found}) == 1
            else row._replace(name="")
        )


def wanted_lines(rows: Iterable[RosterEntry], ticked: Iterable[str]) -> list[WantedLine]:
    """Group a table's rows by address, and add the ticked ones. Raise for a bad row."""
    lines: dict[str, WantedLine] = {}
    for row in rows:
        row.check_names()
        try:
            target = parse_target(row.address)
        except BadValueError:
            raise row.error("roster_address", value=quote(row.address)) from None
        line = lines.setdefault(target, WantedLine(target))
        if any(row.set_id == other.set_id for other in line.rows):
            raise row.error("roster_twice")
        line.rows.append(row)
    for address in ticked:
        target = parse_target(address)
        lines.setdefault(target, WantedLine(target, [RosterEntry(0, address, None, "", None)]))
    return list(lines.values())


async def async_survey(
    hass: HomeAssistant, wanted: list[WantedLine], progress: Callable[[float], None]
) -> list[WantedLine]:
    """Look for the displays of each line. One that fails holds up no other."""
    lines, room, done = (
        await _merge_aliases(hass, wanted),
        asyncio.Semaphore(_LINES_AT_ONCE),
        count(1),
    )

    async def survey(line: WantedLine) -> None:
        async with room:
            await _async_ask(hass, line)
        progress(next(done) / len(lines))

    await asyncio.gather(*map(survey, lines))
    return lines


async def _merge_aliases(hass: HomeAssistant, wanted: list[WantedLine]) -> list[WantedLine]:
    """Make one line of a module that was given both by name and by number."""
    identities = await asyncio.gather(*(async_identities(hass, line.target) for line in wanted))
    owners: dict[object, WantedLine] = {}
    lines = []
    for line, names in zip(wanted, identities, strict=True):
        if first := next((owners[name] for name in names if name in owners), None):
            first.rows += line.rows
        else:
            lines.append(line)
        owners |= dict.fromkeys(names, first or line)
    return lines


async def _async_ask(hass: HomeAssistant, line: WantedLine) -> None:
    line.entry = await async_entry_using(hass, line.target)
    if not line.entry and (mac := await async_mac_of(line.target)):
        line.mac, owner = mac, hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, mac)
        if owner and owner.source != SOURCE_IGNORE:
            line.failure = ("moved", {"name": escape(owner.title)})
            return
    await _async_search(hass, line)
    is_all_in_doubt = all(row.is_id_in_doubt and row.set_id for row in line.rows)
    is_silent = line.silent_rows == line.rows and not line.failure
    if is_all_in_doubt and is_silent:
        given, first = line.rows, line.rows[0]._replace(set_id=None)
        line.rows = [first if len(given) == 1 else first._replace(name="", area=None)]
        await _async_search(hass, line)
        if line.silent_rows:
            line.rows = given
        else:
            line.unanswered_ids = [row.set_id for row in given if row.set_id]
    if line.silent_rows and not (line.found or line.failure):
        line.failure = await async_explain(line.target, None)


async def _async_search(hass: HomeAssistant, line: WantedLine) -> None:
    if not (set_ids := [row.set_id for row in line.new_rows]):
        return
    typed, known = list(filter(None, set_ids)), line.known_set_ids
    unused = [set_id for set_id in SET_IDS if set_id not in known]
    try:
        search = await async_find_displays(
            hass, line.target, unused if None in set_ids else typed, typed
        )
    except (NotConnectedError, BusyError) as error:
        line.failure = await async_explain(line.target, error)
        return
    line.found, line.options = search.found, search.options

"""What the steps that take a pasted table share: its field, its notes and its areas."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.selector import TextSelector, TextSelectorConfig

from ..const import SUBENTRY_DISPLAY
from ..rules.config import line_entries
from ..sicp.protocol import BadValueError, fold
from ..sicp.tasks import MOST_CHARACTERS, Roster
from ..texts import escape, text

CONF_TABLE: Final = "table"
TABLE_SELECTOR: Final = TextSelector(TextSelectorConfig(multiline=True))
_LONGEST_QUOTE: Final = 60
_MOST_LEFT_OUT: Final = 5


def to_show_again(table: str) -> str:
    """Return a table for the form that refused it. One that is too large is not sent back."""
    return table if len(table) <= MOST_CHARACTERS else ""


def ignored_in(roster: Roster) -> Iterator[str]:
    """Yield a note for each row and column that was not used, or whose meaning we guessed."""
    for number, cells in roster.ignored_rows:
        shown = ", ".join(filter(None, cells or ()))[:_LONGEST_QUOTE]
        yield text("common.ignored_row", row=number, cells=escape(shown))
    for number, heading in roster.ignored_columns.items():
        shown = heading[:_LONGEST_QUOTE]
        yield text("common.ignored_column", column=number, heading=escape(shown))
    for heading, field in roster.guessed_columns.items():
        meaning = text(f"common.column_{fold(field)}")
        yield text(
            "common.guessed_column", heading=escape(heading[:_LONGEST_QUOTE]), meaning=meaning
        )


def left_out(errors: Sequence[BadValueError]) -> Iterator[str]:
    """Yield a note for each of the first rows that fit no display, and count the rest."""
    for error in errors[:_MOST_LEFT_OUT]:
        details = {name: escape(value) for name, value in error.details.items()}
        yield text("common.left_out", cause=text(f"config.error.{error.reason}", None, **details))
    if more := len(errors[_MOST_LEFT_OUT:]):
        yield text("common.more_left_out", count=more)


def repeated_names(hass: HomeAssistant, new: Mapping[str, str]) -> Iterator[str]:
    """Yield a warning for each name that would be repeated. `new` has names by subentry ID."""
    names = {
        subentry.subentry_id: subentry.title
        for entry in line_entries(hass)
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY)
    }
    counts = Counter(name.casefold() for name in (names | dict(new)).values())
    for folded, name in {name.casefold(): name for name in new.values()}.items():
        if counts[folded] > 1:
            yield text("common.same_name", name=escape(name))


def as_bullets(notes: Iterable[str]) -> str:
    """Return notes as a Markdown list."""
    return "\n".join(f"- {note}" for note in notes)


def find_area(hass: HomeAssistant, name: str) -> ar.AreaEntry | None:
    """Return the area that has this name or alias."""
    areas = ar.async_get(hass)
    return areas.async_get_area_by_name(name) or next(
        iter(areas.async_get_areas_by_alias(name)), None
    )


def describe_area(hass: HomeAssistant, name: str | None) -> str:
    """Return an area's name for Markdown, marked if it would have to be made."""
    if not name:
        return text("common.no_area")
    return escape(name) if find_area(hass, name) else text("common.new_area", area=escape(name))


def put_in_area(hass: HomeAssistant, device_id: str, name: str | None) -> None:
    """Move a device into an area, which is made if need be, or out of any."""
    area = (find_area(hass, name) or ar.async_get(hass).async_create(name)) if name else None
    dr.async_get(hass).async_update_device(device_id, area_id=area.id if area else None)

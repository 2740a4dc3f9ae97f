"""Puts problems into words. The triggers, Assist and the dashboard all use these texts."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from homeassistant.core import HomeAssistant

from ..devices.display import DisplayDevice
from ..devices.names import own_name
from ..devices.registry import loaded_lines
from ..devices.subentry import SubentryDevice
from ..rules.coverage import Coverage
from ..sicp.protocol import commands as c
from ..statuses import Status
from ..texts import in_words, text
from ..walls.device import WallDevice
from .causes import break_of

_MOST_NAMES: Final = 3

type Quote = Callable[[str], str]
"""Prepares a user's name for where the sentence will be shown."""


class Hint(NamedTuple):
    """Where to look: the key of a text, and the names that it takes."""

    key: str
    names: dict[str, str]

    def in_words(self, quote: Quote = str) -> str:
        """Return it as a sentence."""
        return text(f"common.{self.key}", **{key: quote(name) for key, name in self.names.items()})


def as_code(name: str) -> str:
    """Return a name as Markdown that shows it as it is, and makes no link of it."""
    return f"`{' '.join(name.replace('`', '').split())}`"


def areas_of(devices: Sequence[SubentryDevice]) -> list[str]:
    """Return the areas of these devices, each once."""
    return sorted({area for device in devices if (area := device.area_name)})


def who(names: Sequence[str], areas: Sequence[str] = (), quote: Quote = str) -> str:
    """Return, for example, "Menu board in Cafe" or "16 displays in Egypt and Rome"."""
    are_few = len(names) <= _MOST_NAMES
    named = (
        in_words([*map(quote, names)])
        if are_few
        else text("common.many_displays", count=len(names))
    )
    if not areas:
        return named
    where = in_words([*map(quote, areas)])
    if len(areas) > _MOST_NAMES:
        where = text("common.many_areas", count=len(areas))
    return text("common.who_in", who=named, areas=where)


def message_for(problem: Status, devices: Sequence[SubentryDevice], quote: Quote = str) -> str:
    """Return what is wrong with these displays or walls, and where to look if we know."""
    subject = who([device.name for device in devices], areas_of(devices), quote)
    said = text(f"common.problem_{problem}_{'one' if len(devices) == 1 else 'many'}", who=subject)
    if hint := hint_for(problem, devices):
        said += " " + hint.in_words(quote)
    return said


def all_clear_for(
    problem: Status, solved: Sequence[str], unwatched: Sequence[str], quote: Quote = str
) -> str:
    """Return that a problem is over for the first names, and no longer watched for the others."""
    name = text(f"entity.sensor.status.state.{problem}")
    return " ".join(
        text(f"common.{key}", who=who(names, (), quote), problem=name)
        for key, names in (("problem_over", solved), ("problem_unwatched", unwatched))
        if names
    )


def hint_for(problem: Status, devices: Sequence[SubentryDevice]) -> Hint | None:
    """Return where to look, if these displays share a cause that we can name."""
    if not isinstance(first := devices[0], DisplayDevice):
        return _hint_at_a_panel(first) if isinstance(first, WallDevice) else None
    if problem is Status.HOURS_UNKNOWN and (hours := Coverage.of(first.hass).hours_of(first)):
        entity = hours.config.hours or next(iter(hours.config.conditions), None)
        return Hint("hint_hours", {"entity": entity, "name": hours.name}) if entity else None
    if problem is Status.LINE_DOWN:
        is_one_line = all(device.entry is first.entry for device in devices)
        name = own_name(first.hass, first.entry) or first.entry.title
        return Hint("hint_line", {"line": name}) if is_one_line else None
    return _hint_at_a_break(first.hass, devices) if problem is Status.NOT_ANSWERING else None


def _hint_at_a_panel(wall: WallDevice) -> Hint | None:
    for place, flaw in wall.flaws.items():
        panel = wall.places[place] if place < len(wall.places) else None
        return Hint(f"hint_panel_{flaw}", {"panel": panel.name if panel else str(place + 1)})
    return None


def _hint_at_a_break(hass: HomeAssistant, devices: Sequence[SubentryDevice]) -> Hint | None:
    lines = (line for line in loaded_lines(hass) if any(d.entry is line.entry for d in devices))
    for in_front, behind in filter(None, map(break_of, lines)):
        if not {*devices}.isdisjoint(behind):
            display = in_front.display
            may_block = display.value(c.POWER) == c.OFF and display.habits.seems_to_block
            names = {"near": in_front.name, "far": behind[0].name}
            return Hint("hint_standby" if may_block else "hint_cable", names)
    return None

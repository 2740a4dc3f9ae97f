"""Describes what a file should hold, and keeps of a damaged one the parts that fit. No I/O.

A shape is one of these:
- a dict: these keys may be there, each with its own shape;
- `Each`: a mapping with any keys, whose values all have one shape;
- a list of one shape: a list of such items;
- a function that returns the value, or as much of it as is sound, or raises. Voluptuous schemas are
  such functions. They keep all of a value or nothing.
"""

import math
from collections.abc import Callable
from datetime import datetime
from typing import Any, Final, NamedTuple

import voluptuous as vol

from ..sicp.protocol import SicpError, SourceCode
from ..sicp.protocol import commands as c

type Shape = dict[str, Shape] | Each | list[Shape] | Callable[[Any], Any]

_UNSOUND: Final = (vol.Invalid, SicpError, ValueError, TypeError, LookupError, AttributeError)
_NOTHING: Final = object()


class Each(NamedTuple):
    """A mapping whose values all have one shape."""

    value: Shape
    key: Callable[[Any], Any] = str


def salvage(data: Any, shape: Shape) -> tuple[dict[str, Any], list[str]]:
    """Return the parts of a file's data that fit its shape, and the path of each that does not."""
    lost: list[str] = []
    kept = _sound_part(data, shape, "", lost)
    return {} if kept is _NOTHING else kept, lost


def _sound_part(data: Any, shape: Shape, path: str, lost: list[str]) -> Any:
    try:
        if isinstance(shape, list):
            items = (_sound_part(item, shape[0], path, lost) for item in of_type(list)(data))
            return [item for item in items if item is not _NOTHING]
        if isinstance(shape, dict | Each):
            parts = {
                key: _sound_part(value, _shape_at(shape, key), f"{path}/{key}", lost)
                for key, value in data.items()
            }
            return {key: part for key, part in parts.items() if part is not _NOTHING}
        kept = shape(data)
    except _UNSOUND:
        kept = _NOTHING
    if kept != data:
        lost.append(path.lstrip("/") or "/")
    return kept


def _shape_at(shape: dict[str, Shape] | Each, key: str) -> Shape:
    try:
        return shape[key] if isinstance(shape, dict) else (shape.key(key), shape.value)[1]
    except _UNSOUND:
        return of_type()


def checked(check: Callable[[Any], object]) -> Callable[[Any], Any]:
    """Return the shape of the values for which a function neither raises nor returns False."""

    def shape(value: Any) -> Any:
        if check(value) is False:
            raise ValueError(value)
        return value

    return shape


def of_type(*types: type) -> Callable[[Any], Any]:
    """Return the shape of the values of these types. A boolean is no number."""
    return checked(lambda value: type(value) in types)


def number(most: float, *types: type) -> Callable[[Any], Any]:
    """Return the shape of the numbers from 0 to `most`."""
    return checked(lambda value: type(value) in (types or (int, float)) and 0 <= value <= most)


TEXT: Final = of_type(str)
FLAG: Final = of_type(bool)
PLAIN: Final = of_type(str, int, float, bool)
AMOUNT: Final = number(math.inf)
PERCENT: Final = number(100, int)
TIMESTAMP: Final = number(datetime.max.year * 300 * 86400)
MOMENT: Final = checked(lambda text: datetime.fromisoformat(text).tzinfo is not None)
CLAIMED: Final[dict[str, Shape]] = {
    c.POWER.key: vol.In((c.ON, c.OFF)),
    # A source was stored as its name or its code, never as another word for it.
    c.SOURCE.key: checked(lambda source: c.SOURCE.parse(SourceCode(TEXT(source)))),
    c.BRIGHTNESS.key: PERCENT,
    c.VOLUME.key: PERCENT,
    c.MUTE.key: FLAG,
    c.AUTO_DIMMING.key: FLAG,
}
"""The settings that a plan can have."""

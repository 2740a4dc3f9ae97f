"""Declares a stored field once, in its dataclass. No I/O.

    count: Annotated[int, Stored(AMOUNT)] = 0

The file's shape, reading, writing and the urgency of a save all follow from that. A field without
`Stored` lives in memory only.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, NamedTuple, get_type_hints

from .file import AT_ONCE
from .shapes import Shape


def _unchanged(value: Any) -> Any:
    return value


class Stored(NamedTuple):
    """How one field is stored."""

    shape: Shape
    save_within: float = AT_ONCE
    """The seconds for which a change may stay unsaved."""
    to_file: Callable[[Any], Any] = _unchanged
    from_file: Callable[[Any], Any] = _unchanged


@cache
def _stored_fields(kind: type) -> dict[str, Stored]:
    hints = get_type_hints(kind, include_extras=True)
    return {name: note for name in hints for note in getattr(hints[name], "__metadata__", ())}


def shape_of(*kinds: type) -> dict[str, Shape]:
    """Return the shape of a mapping that holds the stored fields of these classes."""
    return {name: one.shape for kind in kinds for name, one in _stored_fields(kind).items()}


def to_file(state: Any) -> dict[str, Any]:
    """Return an object's stored fields as plain data, without those that have their default."""
    kind = state.__class__
    defaults = {
        one.name: one.default if one.default_factory is MISSING else one.default_factory()
        for one in fields(kind)
    }
    values = {name: getattr(state, name) for name in _stored_fields(kind)}
    return {
        name: _stored_fields(kind)[name].to_file(value)
        for name, value in values.items()
        if value != defaults[name]
    }


def from_file[T](kind: Callable[..., T], data: Mapping[str, Any], **more: Any) -> T:
    """Undo `to_file`. A field that is missing gets its default."""
    stored = _stored_fields(kind).items()
    values = {name: one.from_file(data[name]) for name, one in stored if data.get(name) is not None}
    return kind(**values, **more)


def save_within(old: Any, new: Any) -> float:
    """Return the seconds within which the change from one state to another must be saved."""
    stored = _stored_fields(new.__class__).items()
    changed = (one for name, one in stored if getattr(old, name) != getattr(new, name))
    return min((one.save_within for one in changed), default=math.inf)

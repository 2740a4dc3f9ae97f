"""Converts what earlier releases stored to today's formats.

Up to format version 4, a line's main file had `notes` for each display, each wall and the line.
They held what `.plans` and `.problems` hold now.
"""

from collections.abc import Mapping
from typing import Any, Final

_RENAMED: Final = {"overrides": "by_hand", "before": "usual"}


def plans_from_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the content of `.plans`."""
    return {
        key: {_RENAMED.get(name, name): value for name, value in hours.items() if name != "problem"}
        for key, noted in notes.items()
        if (hours := noted.get("hours"))
    }


def problems_from_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the content of `.problems`. The first versions did not note when one began."""
    return {
        key: {noted["problem"]: noted.get("since")}
        for key, noted in notes.items()
        if noted.get("problem")
    }

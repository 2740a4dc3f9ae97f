"""Converts what earlier releases stored to today's formats.

Up to format version 4, a line's main file had `notes` for each display, each wall and the line.
They held what `.plans` and `.incidents` hold now.
"""

from collections.abc import Mapping
from typing import Any, Final

import voluptuous as vol

from ..statuses import CAUSES, PROBLEMS
from .days import NOT_DOWNTIME, unpack
from .shapes import AMOUNT, CLAIMED, MOMENT, TEXT, TIMESTAMP, Each, Shape, checked

_PROBLEM: Final = vol.Maybe(vol.In(PROBLEMS))
NOTES: Final[Shape] = {
    "problem": _PROBLEM,
    "since": vol.Maybe(MOMENT),
    "hours": {
        **dict.fromkeys(("overrides", "reached", "before"), CLAIMED),
        "period": TEXT,
        "backup": vol.In(("unused", "showing", "spent")),
        "problem": _PROBLEM,
        "rest_until": TIMESTAMP,
    },
}
_RENAMED: Final = {"overrides": "by_hand", "before": "usual"}


def plans_from_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the content of `.plans`."""
    return {
        key: {_RENAMED.get(name, name): value for name, value in hours.items() if name != "problem"}
        for key, noted in notes.items()
        if (hours := noted.get("hours"))
    }


def problems_from_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """Return each device's problem and its beginning, which the first versions did not note."""
    return {
        key: {noted["problem"]: noted.get("since")}
        for key, noted in notes.items()
        if noted.get("problem")
    }


RECORD_1: Final = Each(
    {
        "totals": Each(AMOUNT, vol.In((*NOT_DOWNTIME, *CAUSES))),
        "days": [checked(unpack)],
    }
)


def record_from_version_1(old: Mapping[str, Any]) -> dict[str, Any]:
    """Return the content of `.record`, which once had a nested object for each display."""
    days = [unpack(day)[0] for kept in old.values() for day in kept.get("days", ())]
    return {
        **({"day": max(days).isoformat()} if days else {}),
        "totals": {
            key: " ".join(f"{name}={amount:.0f}" for name, amount in kept.get("totals", {}).items())
            for key, kept in old.items()
        },
        "days": {key: ";".join(kept.get("days", ())) for key, kept in old.items()},
    }

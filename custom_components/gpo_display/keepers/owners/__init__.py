"""Opening hours and takeovers: the config entries that want something of displays.

Each is an `Owner`, which follows the user's entities and writes to no display. `Coverage` says
which owners each display is under. The package `plan` turns what they say into claims.
"""

from .checking import checked_hours, checked_takeover
from .config import (
    HoursConfig,
    Kind,
    OwnerConfig,
    TakeoverConfig,
    find_owner,
    kind_of,
    line_entries,
    new_owner,
)
from .coverage import AnyOwner, Coverage
from .hours import HoursEntry, OpeningHours
from .issues import TIMERS_ISSUE, async_report_issues, contradicted
from .takeover import Takeover
from .timers import TIMER_ROWS, timers_off
from .values import usable

__all__ = [
    "TIMERS_ISSUE",
    "TIMER_ROWS",
    "AnyOwner",
    "Coverage",
    "HoursConfig",
    "HoursEntry",
    "Kind",
    "OpeningHours",
    "OwnerConfig",
    "Takeover",
    "TakeoverConfig",
    "async_report_issues",
    "checked_hours",
    "checked_takeover",
    "contradicted",
    "find_owner",
    "kind_of",
    "line_entries",
    "new_owner",
    "timers_off",
    "usable",
]  # fmt: skip

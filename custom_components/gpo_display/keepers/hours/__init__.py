"""Opening hours: keeps each display on, off and on its source as the site's hours say.

`OpeningHours` follows the entities that say whether the site is open. `Coverage` says which opening
hours each display is under. For each line, an `HoursKeeper` gives the facts about a display to the
pure function `rules.decide`, and hands what that wants to the line's planner.
"""

from .checking import checked_config
from .config import find_hours, is_hours, line_entries, new_hours
from .coverage import Coverage
from .hours import HoursEntry, OpeningHours
from .issues import async_contradicted, async_report_issues
from .keeper import EVENT_HOURS_ACTED, HoursKeeper, Standing
from .timers import timers_off

__all__ = [
    "EVENT_HOURS_ACTED", "Coverage", "HoursEntry", "HoursKeeper", "OpeningHours", "Standing",
    "async_contradicted", "async_report_issues", "checked_config", "find_hours", "is_hours",
    "line_entries", "new_hours", "timers_off",
]  # fmt: skip

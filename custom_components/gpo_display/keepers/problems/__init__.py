"""Announces each problem once, and gathers those that have one cause into an *incident*.

Each line's `Announcer` hands its problems to the site's `Incidents`, which stores them and tells
the triggers. `causes.py` says which belong together, and `wording.py` puts them into a sentence.
`one_by_one.py` and `grouped.py` decide when a trigger fires, without and with its option `group`.
"""

from .announcer import Announcer
from .grouped import GroupedCleared, GroupedLasts, GroupedStarted
from .incidents import SIGNAL_PROBLEM, Incidents, ProblemChange, ProblemEvent
from .one_by_one import OneByOne
from .watch import CONF_PROBLEMS, PROBLEMS_FIELD, Watch
from .wording import hint_for, message_for

__all__ = [
    "CONF_PROBLEMS",
    "PROBLEMS_FIELD",
    "SIGNAL_PROBLEM",
    "Announcer",
    "GroupedCleared",
    "GroupedLasts",
    "GroupedStarted",
    "Incidents",
    "OneByOne",
    "ProblemChange",
    "ProblemEvent",
    "Watch",
    "hint_for",
    "message_for",
]

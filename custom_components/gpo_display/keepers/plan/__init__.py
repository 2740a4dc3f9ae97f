"""Gives each display one plan, and writes it.

Several parties want something of a display: its opening hours, a takeover, a person. Each states a
`Claim` of some rank. For each setting the highest claim wins. The result is the display's `Plan`.

    claims --> Plan --> differences from what is seen --> Tries --> Display.want

`claims.py` has the ranks, and each feature is a small file that makes its claim. `decide.py` puts
them together. All of those are pure functions of what was seen, what is remembered and the time.
`PlanKeeper` collects those facts for a line, and `Writer` is the only place that writes a plan.

Before a claim that will end takes a setting, the display's own value is kept as its *usual value*.
That is the lowest claim of all. So no feature has code to undo itself: when its claim ends, the
usual value wins again.
"""

from .claims import Plan, Rank
from .decide import Standing, is_taken_for_asleep
from .keeper import PlanKeeper
from .seen import Seen
from .writer import EVENT_PLAN_WRITTEN, async_give_back

__all__ = [
    "EVENT_PLAN_WRITTEN",
    "Plan",
    "PlanKeeper",
    "Rank",
    "Seen",
    "Standing",
    "async_give_back",
    "is_taken_for_asleep",
]

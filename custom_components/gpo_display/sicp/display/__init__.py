"""One display, and the order in which the displays of a line change.

How it works
------------
The package keeps two things for each display, and works to make them agree.

*Observed* is what the display has told us. `Readings` caches its values. `PowerTracker` holds what
we believe about its power, which takes care: a display that is starting or in standby may be
silent, refuse, or give wrong answers. `Habits` records which of those this display does, and
`Cabling` records which displays stop passing frames on in standby.

*Wanted* is what callers have asked for. `Display.want` sends nothing. It records a `Goal` for each
setting and waits for the outcome. A newer goal replaces an older one for the same setting.

Each line has one `Planner`. Whenever either side changes, it calls the pure function `next_steps`,
which gives each goal its next step: ask the display, write to it, wait, or finish. A `Driver`
carries out one step at a time for its display, and the replies update what is observed.

    want() -> goals -> next_steps() -> Driver -> line -> display
                           ^                               |
                           +--- power, readings, habits <--+

`next_steps` always works in one order: power on from near to far, then values, then power off from
far to near. So it does not matter in which order calls arrive, or whether they belong together.
For example, "turn 1 off" and "set the source of 2" write the source first, because 1 might cut 2
off in standby.

A display in standby takes no values. Such a value becomes *pending*: it is shown and stored, and
turns into a goal again when the display is next on.
"""

from ._channel import SLOW_ACK_SECONDS
from ._goals import Ending, Receipt, clock_values, in_working_order
from .detect import detect_family
from .display import Display, Receipts
from .habits import OCCASIONS
from .phases import COMING_ON, Event, Phase
from .reader import NOT_READY, power_by_signal
from .readings import COOLED_MARGIN, Values

__all__ = [
    "COMING_ON", "COOLED_MARGIN", "NOT_READY", "OCCASIONS", "SLOW_ACK_SECONDS",
    "Display", "Ending", "Event", "Phase", "Receipt", "Receipts", "Values", "clock_values",
    "detect_family", "in_working_order", "power_by_signal",
]  # fmt: skip

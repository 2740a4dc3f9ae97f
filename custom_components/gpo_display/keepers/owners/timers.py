"""Finds the displays whose own timers work against their opening hours."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any, Final

from ...sicp.display import Display, Values
from ...sicp.protocol import Command
from ...sicp.protocol import commands as c

# Each timer's time, switch and repeat, and whether the site should be open just after it fires.
_TIMERS: Final = (
    (c.ON_TIME, c.ON_TIMER, c.ON_TIMER_REPEAT, True),
    (c.OFF_TIME, c.OFF_TIMER, c.OFF_TIMER_REPEAT, False),
)
TIMER_ROWS: Final[tuple[Command[Any], ...]] = tuple(row for timer in _TIMERS for row in timer[:3])
_DAYS: Final = {
    c.OFF: range(0), "mon_fri": range(5), "mon_sat": range(6),
    "sat_sun": range(5, 7), "sun": range(6, 7),
}  # fmt: skip
# A timer that is set to the opening or closing time agrees with it.
_JUST_AFTER: Final = timedelta(minutes=1)

type IsOpenAt = Callable[[datetime], bool | None]


def contradicts(display: Display, is_open_at: IsOpenAt, now: datetime) -> bool:
    """Whether a timer fires, on any day of a week, when the hours want the opposite."""
    for time_row, switch, repeat, opens in _TIMERS:
        at: time | None = display.value(time_row)
        runs = display.value(repeat) if display.has(repeat) else display.value(switch)
        if at is None or not runs:
            continue
        for days_ago in range(8):
            fires = datetime.combine(now.date() - timedelta(days=days_ago), at, now.tzinfo)
            on_that_day = fires.weekday() in _DAYS.get(str(runs), range(7))
            if (
                on_that_day
                and fires + _JUST_AFTER <= now
                and is_open_at(fires + _JUST_AFTER) is (not opens)
            ):
                return True
    return False


def timers_off(display: Display) -> Values:
    """Return the values that stop both timers."""
    rows = [repeat if display.has(repeat) else switch for _, switch, repeat, _ in _TIMERS]
    return {row: c.OFF for row in rows if display.can_write(row)}

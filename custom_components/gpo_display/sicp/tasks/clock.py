"""Setting a display's clock, and measuring how far off it is."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Final

from ..display import Display, clock_values
from ..line import loop_time
from ..protocol import commands as c

_DAY: Final = 86400
_NEAR_MIDNIGHT: Final = timedelta(seconds=2)


def _crosses_midnight(start: datetime, end: datetime) -> bool:
    return (start - _NEAR_MIDNIGHT).date() != (end + _NEAR_MIDNIGHT).date()


async def sync_clock(display: Display, now: Callable[[], datetime], *, keep: bool = False) -> bool:
    """Write the local time as it is when the frame is sent, and the date if it has one.

    With `keep`, a display that does not take it in standby gets it later, and True is returned.
    """
    values = {
        row: value for row, value in clock_values(now).items() if row is c.CLOCK or display.has(row)
    }
    for _ in range(3):
        start = now()
        if await display.want(values, keep=keep):
            return True
        # Time and date are two frames, and the display may turn the day between them.
        if c.DATE not in values or not _crosses_midnight(start, now()):
            break
        await display.line.pause(2 * _NEAR_MIDNIGHT.total_seconds())
    return False


def clock_offset(display: Display, now: datetime) -> float | None:
    """Return the seconds by which the display's clock is ahead of local time."""
    if (shown := display.value(c.CLOCK)) is None:
        return None
    now = now.replace(tzinfo=None)

    def display_time_at(moment: float, day: date) -> datetime:
        """Run the last reading on to a moment of the loop's clock, on a given day."""
        run = timedelta(seconds=moment - display.seen_at[c.CLOCK.key])
        return datetime.combine(day, (datetime.combine(day, shown) + run).time())

    if display.has(c.DATE) and (day := display.value(c.DATE)):
        read_at = display.seen_at[c.DATE.key]
        then = display_time_at(read_at, day)
        if not _crosses_midnight(then, then):
            return (then - now).total_seconds() + loop_time() - read_at
    seconds = (display_time_at(loop_time(), now.date()) - now).total_seconds()
    return (seconds + _DAY / 2) % _DAY - _DAY / 2

"""Setting a display's own timers, and the clock that they run on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Final

from ..display import NOT_READY, Display, Ending, Values, clock_values
from ..line import loop_time
from ..protocol import BadReplyError, BadValueError, Command
from ..protocol import commands as c
from .settings import TIMERS, carry_out, translate

_DAY: Final = 86400
_NEAR_MIDNIGHT: Final = timedelta(seconds=2)


@dataclass(frozen=True)
class Schedule:
    """What to set. Whatever is None stays as it is."""

    on_time: time | None = None
    off_time: time | None = None
    repeat: str | None = None
    source: str | None = None
    volume: int | None = None

    @classmethod
    def parse(cls, **given: object) -> "Schedule":
        """Check the fields, given as values or as text."""
        if not given:
            raise BadValueError("empty_schedule")
        types: dict[str, Any] = {
            "on_time": c.ON_TIME.value,
            "off_time": c.OFF_TIME.value,
            "repeat": c.REPEATS,
            "source": c.TIMER_SOURCES,
            "volume": c.ON_TIMER_VOLUME.value,
        }
        return cls(**{name: types[name].parse(value, name) for name, value in given.items()})


async def set_schedule(
    display: Display, schedule: Schedule, *, keep: bool = False
) -> dict[str, Any]:
    """Set the timers, and switch on each that was given a time. `keep` is as for `carry_out`."""
    if not display.has(c.ON_TIME):
        raise display.abilities.lacks("unsupported", c.ON_TIME)
    given: Values = {
        c.ON_TIME: schedule.on_time,
        c.OFF_TIME: schedule.off_time,
        c.ON_TIMER_SOURCE: schedule.source,
        c.ON_TIMER_VOLUME: schedule.volume,
    }
    values = {row: value for row, value in given.items() if value is not None}
    times = (schedule.on_time, schedule.off_time)
    for (switch, repeat), at in zip(TIMERS, times, strict=True):
        # A repeat without any time is meant for both timers.
        if at is None and (times != (None, None) or schedule.repeat is None):
            continue
        if schedule.repeat:
            values[repeat] = schedule.repeat
        if not display.has(repeat):
            values[switch] = schedule.repeat != c.OFF
        elif not schedule.repeat and await _is_stopped(display, repeat, keep):
            values[repeat] = c.EVERY_DAY
    return await carry_out(display, translate(display, values), keep=keep)


async def _is_stopped(display: Display, repeat: Command[str], keep: bool) -> bool:
    try:
        with suppress(BadReplyError):  # A timer that was never set holds no repeat.
            await display.get(repeat)
    except NOT_READY as error:
        if not keep or error.reason != "in_standby":
            raise
    return display.value(repeat) in (None, c.OFF)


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
        receipts = await display.want(values, keep=keep)
        if any(receipt.ending is Ending.PENDING for receipt in receipts.values()):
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
        run = timedelta(seconds=moment - display.readings.seen_at[c.CLOCK.key])
        return datetime.combine(day, (datetime.combine(day, shown) + run).time())

    if display.has(c.DATE) and (day := display.value(c.DATE)):
        read_at = display.readings.seen_at[c.DATE.key]
        then = display_time_at(read_at, day)
        if not _crosses_midnight(then, then):
            return (then - now).total_seconds() + loop_time() - read_at
    seconds = (display_time_at(loop_time(), now.date()) - now).total_seconds()
    return (seconds + _DAY / 2) % _DAY - _DAY / 2

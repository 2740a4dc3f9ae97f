"""Setting a display's own on and off timers in one go."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import time
from typing import Any

from ..display import NOT_READY, Display, Values
from ..protocol import BadReplyError, BadValueError, Command
from ..protocol import commands as c
from .settings import TIMERS, carry_out, translate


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
        raise display.lacks("unsupported", c.ON_TIME)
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

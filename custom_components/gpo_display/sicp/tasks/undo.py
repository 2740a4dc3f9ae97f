"""Puts back what a check has changed on a display, and knows what is left to put back."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Final

from ..display import Display, Values
from ..line import loop_time
from ..protocol import BadReplyError, Command, NoAnswerError, NotConnectedError, RefusedError
from ..protocol import commands as c

# Long enough for a network module to restart, and for the line to reconnect.
_KEEP_TRYING_SECONDS: Final = 45


@dataclass
class Undo:
    """Tracks what a check has changed, and restores it.

    The caller creates it and passes it to the check, so that it can still read `left` after an
    interruption.
    """

    on_first_write: Callable[[Values], None] = lambda _: None
    """Given every value that may change, for the case that the process is killed."""
    on_restoring: Callable[[], None] = lambda: None
    left: Values = field(default_factory=dict)
    """The earlier value of each setting that may still be changed, power included."""

    async def put_back(self, display: Display, row: Command[Any], value: object) -> None:
        """Give a setting its earlier value, and read it to make sure. Raise if that fails."""
        if await _read(display, row) != value:
            self.left[row] = value
            await display.set(row, value)
            if await _read(display, row) != value:
                raise RefusedError("settings_refused", settings=row.key)
        self.left.pop(row, None)

    async def put_all_back(self, display: Display, values: Values, *, is_awake: bool) -> None:
        """Restore each value that differs, past any that fails, and then the power."""
        if not is_awake:
            await display.line.pause(display.power.allowance(c.OFF))
            await display.set(c.POWER, c.ON)
        await display.reader.glance()
        failures = []
        # What is known to differ goes first, in case this is cut short too.
        for row in sorted(values, key=lambda one: one not in self.left):
            try:
                await self.put_back(display, row, values[row])
            except RefusedError as error:
                failures.append(error)
        if self.left.get(c.POWER) == c.OFF:
            await display.set(c.POWER, c.OFF)
        self.left.pop(c.POWER, None)
        if failures:
            raise failures[0]


async def _read(display: Display, row: Command[Any]) -> object:
    with suppress(BadReplyError):
        return await display.get(row)
    return None


async def despite_outages(display: Display, work: Callable[[], Awaitable[None]]) -> None:
    """Do some work, and start it again for a while if the line or the display drops out."""
    until = loop_time() + _KEEP_TRYING_SECONDS
    while True:
        try:
            return await work()
        except (NotConnectedError, NoAnswerError):
            if display.line.is_closed or loop_time() > until:
                raise
        await display.line.pause(1)

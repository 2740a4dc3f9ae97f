"""Pressing keys of the remote control."""

from collections.abc import Iterable
from contextlib import AsyncExitStack
from typing import Final

from ..display import Display
from ..protocol import BadValueError, Number, quote
from ..protocol import commands as c

_REPEATS: Final = Number(0, 255)
_LONGEST_DELAY: Final = 60
_SHOW_SECONDS: Final = 4.0


async def press_keys(
    display: Display, keys: Iterable[str], *, repeats: int = 1, delay: float = 0.4
) -> None:
    """Press keys in order, `delay` seconds apart. All are checked before any is sent."""
    presses = [c.KEYS.parse(key, "key") for key in keys] * _REPEATS.parse(repeats, "repeats")
    if not 0 <= delay <= _LONGEST_DELAY:
        raise BadValueError("invalid_delay", value=quote(delay), maximum=_LONGEST_DELAY)
    async with display.keys_lock:
        for count, key in enumerate(presses):
            if count:
                await display.line.pause(delay)
            await display.set(c.REMOTE, key)


async def show_itself(display: Display) -> None:
    """Open the display's menu for a few seconds. One in standby is turned on for that long."""
    display.row(c.REMOTE)
    async with display.keys_lock, AsyncExitStack() as undo:
        if not display.power.assumed:
            await display.reader.glance()
        if display.value(c.POWER) == c.OFF:
            undo.push_async_callback(display.set, c.POWER, c.OFF)
            await display.set(c.POWER, c.ON)
        await display.set(c.REMOTE, "menu")
        undo.push_async_callback(display.set, c.REMOTE, "exit")
        await display.line.pause(_SHOW_SECONDS)

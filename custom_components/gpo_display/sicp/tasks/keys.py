"""Pressing keys of the remote control."""

from collections.abc import Iterable
from typing import Final

from ..display import Display
from ..protocol import BadValueError, Number, quote
from ..protocol import commands as c

_REPEATS: Final = Number(0, 255)
_LONGEST_DELAY: Final = 60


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

"""What a remote control does: keys, volume steps, and mute also on families that lack it.

With `keep`, a change in standby becomes pending instead of raising.
"""

from collections.abc import Iterable
from contextlib import AsyncExitStack
from itertools import islice
from typing import Final

from ..display import NOT_READY, Display
from ..protocol import BadValueError, Number, quote
from ..protocol import commands as c

_REPEATS: Final = Number(0, 255)
_MOST_PRESSES: Final = 1000
_LONGEST_DELAY: Final = 60
_SHOW_SECONDS: Final = 4.0


async def press_keys(
    display: Display, keys: Iterable[str], *, repeats: int = 1, delay: float = 0.4
) -> None:
    """Press keys in order, `delay` seconds apart. All are checked before any is sent."""
    given, times = list(islice(keys, _MOST_PRESSES + 1)), _REPEATS.parse(repeats, "repeats")
    if len(given) * max(1, times) > _MOST_PRESSES:
        raise BadValueError("too_many_keys", maximum=_MOST_PRESSES)
    presses = [c.KEYS.parse(key, "key") for key in given] * times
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


def is_muted(display: Display) -> bool | None:
    """Return the last known mute state."""
    if display.has(c.MUTE):
        return display.value(c.MUTE)
    volume = display.value(c.VOLUME)
    return None if volume is None else volume == 0


def unmuted_volume(display: Display) -> int | None:
    """Return the last known volume or, if we muted it by volume, the one that it returns to."""
    return (
        display.readings.audible_volume if _is_muted_by_volume(display) else display.value(c.VOLUME)
    )


def _is_muted_by_volume(display: Display) -> bool:
    return display.readings.muted and display.value(c.VOLUME) == 0


async def set_mute(display: Display, mute: bool, *, keep: bool = False) -> None:
    """Mute or unmute. Without a mute command, go to volume 0 and back."""
    if display.has(c.MUTE):
        await display.want({c.MUTE: mute}, keep=keep)
        return
    async with display.volume_lock:
        volume = await _volume(display, keep)
        if volume is None or (volume == 0) != mute:
            display.readings.audible_volume = volume or display.readings.audible_volume
            await display.want(
                {c.VOLUME: 0 if mute else display.readings.audible_volume}, keep=keep
            )
            display.readings.muted = mute
            display.readings.on_memory.notify()


async def step_volume(display: Display, step: int, *, keep: bool = False) -> None:
    """Change the volume relative to what the display has now."""
    async with display.volume_lock:
        volume = await _volume(display, keep and display.value(c.VOLUME) is not None) or 0
        if _is_muted_by_volume(display):
            # As on a family that has a mute command: it stays silent, and comes back louder.
            display.readings.audible_volume = min(
                100, max(1, display.readings.audible_volume + step)
            )
            display.readings.on_memory.notify()
        else:
            await display.want({c.VOLUME: min(100, max(0, volume + step))}, keep=keep)


async def _volume(display: Display, last_known_will_do: bool) -> int | None:
    try:
        await display.get(c.VOLUME)
    except NOT_READY as error:
        if not (last_known_will_do and error.reason == "in_standby"):
            raise
    return display.value(c.VOLUME)

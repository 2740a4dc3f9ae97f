"""Mute and volume steps, on families with and without a mute command.

With `keep`, a change in standby becomes pending instead of raising.
"""

from ..display import NOT_READY, Display
from ..protocol import commands as c


def is_muted(display: Display) -> bool | None:
    """Return the last known mute state."""
    if display.has(c.MUTE):
        return display.value(c.MUTE)
    volume = display.value(c.VOLUME)
    return None if volume is None else volume == 0


def unmuted_volume(display: Display) -> int | None:
    """Return the last known volume or, if we muted it by volume, the one that it returns to."""
    return display.audible_volume if _is_muted_by_volume(display) else display.value(c.VOLUME)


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
            display.audible_volume = volume or display.audible_volume
            await display.want({c.VOLUME: 0 if mute else display.audible_volume}, keep=keep)
            display.readings.muted = mute
            display.on_memory.notify()


async def step_volume(display: Display, step: int, *, keep: bool = False) -> None:
    """Change the volume relative to what the display has now."""
    async with display.volume_lock:
        volume = await _volume(display, keep and display.value(c.VOLUME) is not None) or 0
        if _is_muted_by_volume(display):
            # As on a family that has a mute command: it stays silent, and comes back louder.
            display.audible_volume = min(100, max(1, display.audible_volume + step))
            display.on_memory.notify()
        else:
            await display.want({c.VOLUME: min(100, max(0, volume + step))}, keep=keep)


async def _volume(display: Display, last_known_will_do: bool) -> int | None:
    try:
        await display.get(c.VOLUME)
    except NOT_READY as error:
        if not (last_known_will_do and error.reason == "in_standby"):
            raise
    return display.value(c.VOLUME)

"""Mute and volume steps, on families with and without a mute command."""

from ..display import Display
from ..protocol import commands as c


def is_muted(display: Display) -> bool | None:
    """Return the last known mute state."""
    if display.has(c.MUTE):
        return display.value(c.MUTE)
    volume = display.value(c.VOLUME)
    return None if volume is None else volume == 0


async def set_mute(display: Display, mute: bool) -> None:
    """Mute or unmute. Without a mute command, go to volume 0 and back."""
    if display.has(c.MUTE):
        await display.set(c.MUTE, mute)
        return
    async with display.volume_lock:
        # The read also notes the level to come back to.
        if (await display.get(c.VOLUME) == 0) != mute:
            await display.set(c.VOLUME, 0 if mute else display.audible_volume)
            display.readings.muted = mute
            display.on_memory.notify()


async def step_volume(display: Display, step: int) -> None:
    """Change the volume relative to what the display has now."""
    async with display.volume_lock:
        volume = await display.get(c.VOLUME)
        if display.readings.muted and not volume:
            # As on a family that has a mute command: it stays silent, and comes back louder.
            display.audible_volume = min(100, max(1, display.audible_volume + step))
            display.on_memory.notify()
        else:
            await display.set(c.VOLUME, min(100, max(0, volume + step)))

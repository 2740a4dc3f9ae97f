"""Turning a whole line on or off."""

from collections.abc import Collection

from ..display import Display
from ..line import Line
from ..protocol import EVERY_DISPLAY
from ..protocol import commands as c
from .group import Outcome, for_each


async def power_all(
    line: Line, displays: Collection[Display], *, on: bool, others_too: bool = True
) -> Outcome[None]:
    """Power these displays. With `others_too`, set ID 000 then reaches any that are not given."""
    target = c.ON if on else c.OFF

    async def switch(display: Display) -> None:
        await display.want({c.POWER: target}, as_group=True)

    outcome = await for_each(displays, switch)
    # It must undo no other call, and start no displays together that are to be staggered.
    held = any(error.reason == "held" for error in outcome.failures.values())
    unopposed = not held and all(display.power_wanted == target for display in displays)
    works = outcome.results or not displays
    if others_too and unopposed and works and not (on and line.timing.power_on_stagger):
        await line.broadcast(c.POWER.write_request(EVERY_DISPLAY, c.POWER.value.encode(target)))
    return outcome

"""Doing one thing to many displays, carrying on past those that fail."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Generic

from ..display import Display
from ..line import Line
from ..protocol import EVERY_DISPLAY, BadValueError, SicpError, T
from ..protocol import commands as c
from .scanning import Progress, no_progress


@dataclass
class Outcome(Generic[T]):
    """The result or the error of each display, in the order given."""

    results: dict[Display, T] = field(default_factory=dict)
    failures: dict[Display, SicpError] = field(default_factory=dict)


async def for_each(
    displays: Iterable[Display],
    action: Callable[[Display], Awaitable[T]],
    progress: Progress = no_progress,
) -> Outcome[T]:
    """Run an action on all displays at once. The line puts the frames in order."""
    targets, done = list(displays), count(1)

    async def run(display: Display) -> T | SicpError:
        try:
            return await action(display)
        except SicpError as error:
            return error
        finally:
            progress(next(done) / len(targets))

    outcome: Outcome[T] = Outcome()
    for display, result in zip(targets, await asyncio.gather(*map(run, targets)), strict=True):
        if isinstance(result, SicpError):
            outcome.failures[display] = result
        else:
            outcome.results[display] = result
    return outcome


async def power_all(
    line: Line, displays: Collection[Display], *, on: bool, others_too: bool = True
) -> Outcome[None]:
    """Power these displays. With `others_too`, set ID 000 then reaches any that are not given."""
    target = c.ON if on else c.OFF

    async def switch(display: Display) -> None:
        await display.want({c.POWER: target}, as_group=True)

    outcome = await for_each(displays, switch)
    # It must undo no other call, and start no displays together that are to be staggered.
    is_forbidden = any(isinstance(error, BadValueError) for error in outcome.failures.values())
    unopposed = not is_forbidden and all(display.power_wanted == target for display in displays)
    works = outcome.results or not displays
    if others_too and unopposed and works and not (on and line.timing.power_on_stagger):
        await line.broadcast(c.POWER.write_request(EVERY_DISPLAY, c.POWER.value.encode(target)))
    return outcome

"""Doing one thing to many displays, carrying on past those that fail."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Generic

from ..display import Display
from ..protocol import SicpError, T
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

"""Doing one thing to many displays, carrying on past those that fail."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final, Generic

from ..display import NOT_READY, RETRY_SECONDS, Display
from ..line import Line, loop_time
from ..protocol import EVERY_DISPLAY, BadReplyError, NoAnswerError, Priority, SicpError, T
from ..protocol import commands as c
from .scanning import anything_answers

_WITNESSES: Final = 5


@dataclass
class Outcome(Generic[T]):
    """What came of it for each display, in the order given."""

    results: dict[Display, T] = field(default_factory=dict)
    failures: dict[Display, SicpError] = field(default_factory=dict)


async def for_each(
    displays: Iterable[Display], action: Callable[[Display], Awaitable[T]]
) -> Outcome[T]:
    """Run an action on all displays at once. The line puts the frames in order."""

    async def run(display: Display) -> T | SicpError:
        try:
            return await action(display)
        except SicpError as error:
            return error

    targets = list(displays)
    outcome: Outcome[T] = Outcome()
    for display, result in zip(targets, await asyncio.gather(*map(run, targets)), strict=True):
        if isinstance(result, SicpError):
            outcome.failures[display] = result
        else:
            outcome.results[display] = result
    return outcome


async def power_all(line: Line, displays: Collection[Display], *, on: bool) -> Outcome[None]:
    """Power a line with the wildcard, then address each display that did not follow.

    Calls for one line must not overlap.
    """
    target = c.ON if on else c.OFF
    # A display still making the opposite change would ignore this one, and seem to follow it.
    busy = [d for d in displays if d.power.awaited(loop_time()) not in (None, target)]
    await for_each(busy, lambda display: display.await_power())
    # Silence after the wildcard means standby only if the line worked before it.
    awake = [d.set_id for d in displays if d.power.state != c.OFF and not d.power.silences]
    silence_is_off = not on and bool(awake) and await anything_answers(line, awake[:_WITNESSES])
    await line.broadcast(c.POWER.write_request(EVERY_DISPLAY, c.POWER.value.encode(target)))
    for display in displays:
        if not display.power.lost:
            display.power.expect(target, loop_time())
    return await for_each(displays, lambda display: _confirm_power(display, target, silence_is_off))


async def _confirm_power(display: Display, target: str, silence_is_off: bool) -> None:
    power = display.power
    # A display that followed may now be silent or refusing, so failures are
    # excused until its time is up, and kept out of the way of other commands.
    while not power.lost and power.awaited(loop_time()):
        if not power.assumed:
            with suppress(*NOT_READY, BadReplyError):
                if (await display.read_power(Priority.POWER, brief=True, tries=1) == c.OFF) == (
                    target == c.OFF
                ):
                    return None
        with suppress(*NOT_READY):
            return await display.writer.send_power(target, display.parts.briefly(Priority.POWER))
        await display.line.pause(RETRY_SECONDS)
        if power.awaited(loop_time()) not in (None, target):
            return None  # The user has asked for the opposite since.
    if power.state is not None and (power.state == c.OFF) == (target == c.OFF) and not power.lost:
        return None
    was_lost = power.lost
    try:
        await display.writer.send_power(target)
    except NoAnswerError:
        if was_lost or not silence_is_off:
            raise
        # It answered until it was told to turn off: a display that is silent in standby.
        power.reported(c.OFF, loop_time())
        display.parts.publish_status()

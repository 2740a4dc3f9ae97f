"""Doing one thing to many displays, carrying on past those that fail."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final, Generic

from ..display import NOT_READY, SLOW_ACK_SECONDS, Display, Event, Phase, Wiring
from ..line import Line, RequestOptions
from ..protocol import EVERY_DISPLAY, NoAnswerError, SicpError, T
from ..protocol import commands as c
from .scanning import anything_answers

_WITNESSES: Final = 10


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
    """Power a whole line, those displays too that are not given.

    A display in standby may cut off those behind it. So off goes from far to near and ends
    with the wildcard, and on goes the other way. Calls for one line must not overlap.
    """
    target = c.ON if on else c.OFF
    wildcard = c.POWER.write_request(EVERY_DISPLAY, c.POWER.value.encode(target))
    if on:  # A display that is still stopping would ignore the wildcard.
        await for_each((d for d in displays if d.power.state == c.OFF), lambda d: d.await_power())
    answering = [d for d in displays if not (d.power.silence_is_normal or d.power.missing)]
    witnesses = [display.set_id for display in answering[:: 1 + len(answering) // _WITNESSES]]
    line_works = bool(answering) and await anything_answers(line, witnesses)
    if (
        answering
        and not line_works
        and not any(d.power.silence_is_normal and not d.power.assumed for d in displays)
    ):
        mute = NoAnswerError("no_answer", code=wildcard.frame.code)
        return Outcome(failures=dict.fromkeys(displays, mute))
    if not on:
        outcome = await for_each(displays, lambda display: display.set(c.POWER, target))
        await line.broadcast(wildcard)
        return outcome
    await _send_scout(Wiring.of(line), displays)
    # Silence after the wildcard may be a start only if the display answered before it.
    standing_by = [d for d in displays if not (d.power.silences or d.power.assumed)]
    await line.broadcast(wildcard)
    for display in standing_by:
        display.parts.tell(Event.NO_ACK_ON)
    return await for_each(displays, _follow_wildcard)


async def _send_scout(wiring: Wiring, displays: Iterable[Display]) -> None:
    """On a line that sleeps in silence, wake the far end first, to learn whether frames pass."""
    scout = wiring.scout()
    for display in displays:
        if display.parts is scout:
            with suppress(*NOT_READY):
                await display.switcher.send(c.ON, RequestOptions(tries=1, linger=SLOW_ACK_SECONDS))
                wiring.woke_first(scout)


async def _follow_wildcard(display: Display) -> None:
    """Address a display, unless it is on already."""
    habits, was_off = display.habits, display.power.phase is Phase.ASKED_ON
    if (
        habits.follows_wildcard is not False
        and not display.power.silences
        and not display.power.assumed
    ):
        said = await display.reader.glance(tries=1)
        if said in (c.ON, c.POWER_SAVING):
            if was_off:
                habits.follows_wildcard = True
            return
    refusals = display.parts.record.refusals[c.POWER.slot[0]]
    await display.set(c.POWER, c.ON)
    # One that followed is starting, and so refuses or says nothing.
    if was_off and habits.acknowledges_power:
        at_once = (
            display.power.phase is Phase.STARTING
            and refusals == display.parts.record.refusals[c.POWER.slot[0]]
        )
        habits.follows_wildcard = False if at_once else None

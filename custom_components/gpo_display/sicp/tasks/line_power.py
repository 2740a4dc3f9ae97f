"""Turning a whole line on or off."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Final

from ..display import NOT_READY, SLOW_ACK_SECONDS, Display, Event, Phase, Wiring
from ..line import Line, RequestOptions
from ..protocol import EVERY_DISPLAY, NoAnswerError
from ..protocol import commands as c
from .group import Outcome, for_each
from .scanning import anything_answers

_WITNESSES: Final = 10


async def power_all(
    line: Line, displays: Collection[Display], *, on: bool, others_too: bool = True
) -> Outcome[None]:
    """Power a line. With `others_too`, the wildcard also reaches displays that are not given.

    A display in standby may cut off those behind it. So off goes from far to near and ends
    with the wildcard, and on goes the other way. Calls for one line must not overlap, but
    for an off during a staggered on.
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
    others_too &= not (on and line.timing.power_on_stagger)
    if not on or not others_too:
        outcome = await for_each(displays, lambda display: display.set(c.POWER, target))
        if others_too:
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

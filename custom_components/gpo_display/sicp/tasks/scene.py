"""Bringing displays to a state whose parts were asked for in no useful order."""

import asyncio
from collections.abc import Mapping

from ..display import Display, Values
from ..protocol import commands as c
from .group import Outcome, for_each
from .settings import Plan, carry_out, in_working_order, read_all


async def only_changes(display: Display, values: Values) -> Values:
    """Return the values that the display does not have at this moment."""
    await read_all(display, [row for row in values if display.can_read(row)])
    held = display.readings.values
    return {row: value for row, value in values.items() if held.get(row.key) != value}


async def arrive(wanted: Mapping[Display, Values]) -> Outcome[None]:
    """Turn on, write what differs, then turn off. One that stays off gets it when it is on."""

    async def prepare(display: Display) -> None:
        values = dict(wanted[display])
        power = values.pop(c.POWER, None)
        if not display.power.assumed and (power or display.power.state == c.OFF):
            await display.reader.glance(tries=1)
        if power == c.ON and (
            display.power.assumed
            or display.power.state not in (c.ON, c.POWER_SAVING)
            or display.power.silences
        ):
            await display.set(c.POWER, c.ON)
        await display.writer.await_turn_on()
        asleep = display.value(c.POWER) == c.OFF
        changes = values if asleep else await only_changes(display, values)
        for row, value in values.items():
            display.readings.postpone(
                row, value if asleep and value != display.readings.values.get(row.key) else None
            )
        if not asleep:
            await carry_out(display, Plan(changes))

    ending_off = [display for display, values in wanted.items() if values.get(c.POWER) == c.OFF]

    async def prepare_and_turn_off() -> list[Outcome[None]]:
        # All together, as one that goes off may cut off those behind it.
        prepared = await for_each(ending_off, prepare)
        awake = [d for d in ending_off if d.power.assumed or d.power.state != c.OFF]
        return [await for_each(awake, lambda display: display.set(c.POWER, c.OFF)), prepared]

    others, outcomes = await asyncio.gather(
        for_each(wanted.keys() - set(ending_off), prepare), prepare_and_turn_off()
    )
    failures = {
        d: error for outcome in (*outcomes, others) for d, error in outcome.failures.items()
    }
    return Outcome(dict.fromkeys(wanted.keys() - failures.keys()), failures)


async def catch_up(display: Display) -> None:
    """Write what was postponed. Unless the display went off again, each value gets one chance."""
    postponed = display.readings.postponed
    await display.reader.await_awake()
    values = {
        row: postponed[key] for key, row in display.family.commands.items() if key in postponed
    }
    try:
        for frame in in_working_order(values):
            # The user may have set it since.
            await display.set_many(
                {
                    row: postponed[row.key]
                    for row in frame
                    if row.key in postponed and not display.writer.is_writing(row)
                }
            )
    finally:
        if display.value(c.POWER) != c.OFF and not display.line.is_closed:
            for row in values:
                display.readings.postpone(row, None)

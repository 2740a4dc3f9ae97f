"""Bringing several displays to a state at once."""

from collections.abc import Mapping

from ..display import Display, Values
from ..tasks import Outcome, for_each, read_all


async def arrive(wanted: Mapping[Display, Values]) -> Outcome[None]:
    """Turn on, write the values, then turn off. A display that stays off keeps them pending."""

    async def want(display: Display) -> None:
        await display.want(wanted[display])

    return await for_each(wanted, want)


async def only_changes(display: Display, values: Values) -> Values:
    """Return the values that the display does not have at this moment."""
    await read_all(display, [row for row in values if display.can_read(row)])
    held = display.readings.values
    return {row: value for row, value in values.items() if held.get(row.key) != value}


async def catch_up(display: Display) -> None:
    """Wait until the pending values are written, which starts by itself when the display is on."""
    pending = display.readings.postponed
    await display.want(
        {row: pending[k] for k, row in display.family.commands.items() if k in pending}
    )

"""Telling families apart, with reads only."""

from typing import Any

from ..line import Line, RequestOptions
from ..protocol import (
    AUTO,
    DK,
    DN,
    GENERIC,
    MK,
    MK_DIAMOND,
    TS21,
    Command,
    Family,
    NoAnswerError,
    Priority,
    address_of,
    is_blank,
)
from ..protocol import commands as c
from .reader import NOT_READY


async def detect_family(
    line: Line, set_id: int, *, fully_on: bool, priority: Priority = Priority.COMMAND
) -> Family:
    """Work out the family of a display that is not in standby.

    MK_DIAMOND and GENERIC are known only by what they lack, and so is any display
    that is warming up or saving power. Without `fully_on`, they give AUTO.
    """
    silent = False
    address = address_of(set_id)
    # It has just answered, so a long wait would only slow down the commands that it ignores.
    options = RequestOptions(
        priority, wait=min(line.timing.reply_timeout, 3 * line.brief_wait(address))
    )

    async def answers(row: Command[Any]) -> bool:
        """Whether it gives a value. Zeros are none: some displays give them for anything."""
        nonlocal silent
        try:
            reply = await line.send(row.read_request(address), options)
        except NOT_READY as error:
            silent |= isinstance(error, NoAnswerError)
            return False
        return not is_blank(reply.payload) and row.reading(reply.payload) is not None

    async def by_its_commands() -> Family | None:
        if await answers(c.VIDEO_WALL):
            return DK
        if await answers(c.MUTE) or await answers(c.OFF_TIMER):
            return MK
        # A clock that has lost power may read as nonsense, so the signal decides first.
        if await answers(c.SIGNAL):
            return MK if await answers(c.CLOCK) else TS21
        return (
            DN
            if await answers(c.DATE)
            or await answers(c.CLOCK)
            or await answers(c.SHUTDOWN_TEMPERATURE)
            else None
        )

    # What a display lacks counts only after a value has shown that it is awake.
    if await answers(c.SOURCE) or await answers(c.VOLUME):
        return await by_its_commands() or (GENERIC if fully_on else AUTO)
    if not fully_on:
        return AUTO
    return GENERIC if silent else MK_DIAMOND

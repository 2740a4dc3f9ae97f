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
    RefusedError,
    address_of,
)
from ..protocol import commands as c


async def detect_family(
    line: Line, set_id: int, *, fully_on: bool, priority: Priority = Priority.COMMAND
) -> Family:
    """Work out the family of a display that is not in standby.

    MK_DIAMOND and GENERIC are known only by what they refuse, and so is any display
    that is warming up or saving power. Without `fully_on`, they give AUTO.
    """
    silent = False
    # It has just answered, so a long wait would only slow down the commands that it ignores.
    wait = min(line.timing.reply_timeout, 3 * line.brief_wait(address_of(set_id)))

    async def answers(command: Command[Any], form: int = 0) -> bool:
        nonlocal silent
        request = command.read_request(address_of(set_id), command.reads[form])
        try:
            await line.send(request, RequestOptions(priority, wait=wait))
        except RefusedError:
            return False
        except NoAnswerError:
            silent = True
            return False
        return True

    async def by_its_commands() -> Family | None:
        if await answers(c.VIDEO_WALL):
            return DK
        if await answers(c.OFF_TIMER):
            return MK
        if await answers(c.CLOCK):
            return MK if await answers(c.OFF_TIMER, form=1) else DN
        return TS21 if await answers(c.FAN_MODE) else None

    # Refusals count only after an answer has shown that the display is awake.
    if await answers(c.VOLUME) or await answers(c.SOURCE) or await by_its_commands():
        return await by_its_commands() or (GENERIC if fully_on else AUTO)
    if not fully_on:
        return AUTO
    return GENERIC if silent else MK_DIAMOND

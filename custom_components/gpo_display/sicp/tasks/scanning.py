"""Finding the displays on a line."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Final

from ..display import NOT_READY, Display, detect_family
from ..line import Line, RequestOptions, loop_time
from ..protocol import AUTO, SET_IDS, BadReplyError, Family, Priority, RefusedError, address_of
from ..protocol import commands as c

Progress = Callable[[float], None]

SCAN_WAIT_SECONDS: Final = 0.15
_STRAGGLER_SECONDS: Final = 1.0
_REFUSED: Final = "refused"
# For damaged replies. Few, so that constant noise cannot double the time.
_SECOND_CHANCES: Final = 15


def no_progress(_: float) -> None:
    """Ignore progress."""


async def _probe(line: Line, set_id: int, priority: Priority, tries: int = 1) -> None:
    """Ask briefly. The line's record shows whether a reply came, however late."""
    with suppress(*NOT_READY):
        request = c.POWER.read_request(address_of(set_id))
        await line.send(
            request, RequestOptions(priority, tries, SCAN_WAIT_SECONDS, answer_due=False)
        )


async def sweep(
    line: Line, set_ids: Iterable[int] = SET_IDS, progress: Progress = no_progress
) -> list[int]:
    """Ask each set ID briefly, and return those that gave any reply at all."""
    candidates = list(set_ids)
    began = loop_time()

    def heard() -> list[int]:
        records = line.traffic.displays
        return [n for n in candidates if records[address_of(n)].heard_at >= began]

    second_chances, answered = _SECOND_CHANCES, False
    for done, set_id in enumerate(candidates, 1):
        record = line.traffic.displays[address_of(set_id)]
        garbled = record.garbled
        # Level with the power polls, so that a line in use keeps working.
        # An only try waits for quiet. Straight after a reply, it is quicker to ask twice,
        # which also shows whether the display needs a pause.
        await _probe(line, set_id, Priority.POWER, tries=2 if answered else 1)
        answered = record.heard_at >= began
        if record.garbled > garbled and second_chances:
            second_chances -= 1
            await _probe(line, set_id, Priority.POWER)
        progress(done / len(candidates))
    if heard() != candidates:
        await line.pause(max(_STRAGGLER_SECONDS, line.timing.reply_timeout))
    return heard()


async def anything_answers(line: Line, set_ids: Iterable[int]) -> bool:
    """Whether any of these displays replies. Stops at the first that does."""
    began = loop_time()
    for set_id in list(set_ids):
        await _probe(line, set_id, Priority.COMMAND)
        if line.traffic.heard_at >= began:
            return True
    await line.pause(line.timing.reply_timeout)
    return line.traffic.heard_at >= began


async def identify(display: Display, *, detect: bool = True) -> None:
    """Read a display's power and, if it is on and of unknown family, detect that."""
    power = c.ON
    with suppress(RefusedError, BadReplyError):
        power = await display.read_power()
    if detect and display.family is AUTO and power != c.OFF:
        await display.await_ready()
        display.family = await detect_family(display.line, display.set_id, fully_on=power == c.ON)


async def scan(
    line: Line,
    set_ids: Iterable[int] = SET_IDS,
    family: Family = AUTO,
    progress: Progress = no_progress,
) -> dict[int, Family]:
    """Find displays and, unless `family` is given, detect the family of each."""
    present = await sweep(line, set_ids, lambda share: progress(0.8 * share))
    found = dict.fromkeys(present, family)
    for done, set_id in enumerate(present, 1):
        if family is AUTO and (power := _swept_power(line, set_id)) != c.OFF:
            found[set_id] = await detect_family(
                line, set_id, fully_on=power in (c.ON, _REFUSED), priority=Priority.POWER
            )
            # One that says on and gives nothing else is more likely to be starting.
            if power == c.ON and not found[set_id].reports_power:
                found[set_id] = AUTO
        progress(0.8 + 0.2 * done / len(present))
    progress(1.0)
    return found


def _swept_power(line: Line, set_id: int) -> str | None:
    """Use the sweep's own reply, to keep a full line's scan short."""
    query = c.POWER.read_request(address_of(set_id)).frame
    reply = line.traffic.displays[query.address].last_replies.get(query.code + query.kind)
    if reply is None:
        return None
    try:
        return c.POWER.value.extract(reply.payload)
    except ValueError:  # A refusal. A display that has no power query may well be on.
        return _REFUSED

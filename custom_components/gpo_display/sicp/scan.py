"""Finding the displays on a line."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Final

from . import commands as c
from .detect import detect_family
from .display import NOT_READY, Display
from .errors import BadReplyError, NoAnswerError, RefusedError
from .families import AUTO, Family
from .frame import SET_IDS, Kind, address_of
from .line import Line
from .state import loop_time

Progress = Callable[[float], None]

SCAN_WAIT_SECONDS: Final = 0.15
_STRAGGLER_SECONDS: Final = 1.0


def no_progress(_: float) -> None:
    """Ignore progress."""


async def _probe(line: Line, set_id: int) -> None:
    """Ask briefly. The line's record shows whether a reply came, however late."""
    with suppress(*NOT_READY):
        request = c.POWER.read_request(address_of(set_id))
        await line.exchange(request, tries=1, wait=SCAN_WAIT_SECONDS)


async def sweep(
    line: Line, set_ids: Iterable[int] = SET_IDS, progress: Progress = no_progress
) -> list[int]:
    """Ask each set ID once, briefly, and return those that gave any reply at all."""
    candidates = list(set_ids)
    began = loop_time()

    def heard() -> list[int]:
        records = line.traffic.displays
        return [n for n in candidates if records[address_of(n)].heard_at >= began]

    for done, set_id in enumerate(candidates, 1):
        await _probe(line, set_id)
        progress(done / len(candidates))
    if heard() != candidates:
        await line.pause(max(_STRAGGLER_SECONDS, line.timing.reply_timeout))
    return heard()


async def anything_answers(line: Line, set_ids: Iterable[int]) -> bool:
    """Whether any of these displays replies. Stops at the first that does."""
    began = loop_time()
    for set_id in list(set_ids):
        await _probe(line, set_id)
        if line.traffic.heard_at >= began:
            return True
    await line.pause(line.timing.reply_timeout)
    return line.traffic.heard_at >= began


async def identify(line: Line, set_id: int, family: Family = AUTO) -> Family | None:
    """Return a display's family: AUTO in standby, and None if it is silent."""
    try:
        power = await Display(line, set_id).read_power()
    except (RefusedError, BadReplyError):
        power = c.ON
    except NoAnswerError:
        return None
    return await detect_family(line, set_id) if family is AUTO and power == c.ON else family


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
        if family is AUTO and not _reported_standby(line, set_id):
            found[set_id] = await detect_family(line, set_id)
        progress(0.8 + 0.2 * done / len(present))
    progress(1.0)
    return found


def _reported_standby(line: Line, set_id: int) -> bool:
    """Use the sweep's own reply, to keep a full line's scan short."""
    query = c.POWER.read_request(address_of(set_id)).frame
    reply = line.traffic.displays[query.address].last_replies.get(query.code + query.kind)
    if reply is None:
        return True
    return reply.kind is Kind.ANSWER and reply.payload[:3] != c.POWER.value.encode(c.ON)

"""Changing a set ID. The write reaches every display that listens."""

from ..display import Display
from ..line import Line
from ..protocol import SOLE_DISPLAY, NoAnswerError, NotAloneError, address_of
from ..protocol import commands as c
from .scanning import Progress, no_progress, sweep


async def check_alone(line: Line, set_id: int | None, progress: Progress = no_progress) -> int:
    """Return the set ID of the line's only display, which must be `set_id` if that is given."""
    traffic = line.traffic
    present = await sweep(line, progress=progress)
    if len({*present, set_id} - {None}) > 1:
        raise NotAloneError("not_alone")

    # The sweep cannot see a twin with the same ID. Two replies to one question can.
    noise = traffic.noise_bytes
    began = traffic.heard_at
    try:
        reply = await line.send(c.SET_ID.read_request(SOLE_DISPLAY))
    except NoAnswerError:
        if traffic.noise_bytes != noise:
            raise NotAloneError("not_alone") from None
        raise
    await line.pause(line.timing.reply_timeout)
    replies = [
        frame
        for at, _, frame in traffic.frames
        if at > began and frame.is_reply and frame.code == reply.code
    ]
    # A display that the sweep missed shows that the sweep can miss one.
    swept = [reply.address] == [address_of(found) for found in present]
    if not swept or len(replies) > 1 or traffic.noise_bytes != noise:
        raise NotAloneError("not_alone")
    return present[0]


async def write_set_id(display: Display, new_set_id: int) -> None:
    """Give the display a new set ID. Call `check_alone` first."""
    new_set_id = c.SET_ID.parse(new_set_id)
    request = c.SET_ID.write_request(SOLE_DISPLAY, c.SET_ID.value.encode(new_set_id))
    try:
        acknowledged = request.accepts(await display.line.send(request))
    except NoAnswerError:
        acknowledged = False
    if not acknowledged:
        # The write may have worked all the same.
        await display.line.send(c.POWER.read_request(address_of(new_set_id)))
    display.set_id = new_set_id

"""Sending one frame that the command table may not know."""

import re
from contextlib import suppress
from typing import Any

from ..display import Display
from ..protocol import BadValueError, Frame, Kind, Request, printable, quote
from ..protocol import commands as c


def raw_request(
    address: str, code: str, *, write: bool, text: str | None = None, hexed: str | None = None
) -> Request:
    """Build one well-formed frame, or raise BadValueError. The index defaults to 0."""
    if not re.fullmatch("[A-Za-z0-9]{3}", code.strip()):
        raise BadValueError("invalid_code", value=quote(code))
    code = code.strip().upper()
    if code == (c.SET_ID.write if write else c.POWER.write):
        raise BadValueError("forbidden_frame")
    if text is not None and hexed is not None:
        raise BadValueError("text_and_hex")

    data = b""
    if hexed is not None:
        with suppress(ValueError):
            data = bytes.fromhex(re.sub("0[xX]|[,:]", " ", hexed))
    elif text is None:
        data = b"" if write else b"000"
    elif text.isascii() and text.isprintable():
        data = text.encode()
    if len(data) in (3, 4):
        with suppress(ValueError):
            frame = Frame(address, code, Kind.WRITE if write else Kind.READ, data.ljust(4, b"0"))
            aliases = next((row.aliases for row in c.ROWS.values() if code in _codes(row)), ())
            # Nobody knows whether an unknown write is safe to send twice.
            return Request(frame, () if write else aliases, repeatable=not write)
    raise BadValueError("invalid_data", value=quote(text if hexed is None else hexed))


def _codes(row: c.Command[Any]) -> set[str]:
    return {*row.aliases, *(form.code for form in row.reads)}


async def send_raw(display: Display, request: Request) -> dict[str, str]:
    """Send a frame and return the reply, as text and as hex."""
    reply = await display.send(request)
    data = reply.payload.removesuffix(b"#")
    return {
        "reply": str(reply),
        "code": reply.code,
        "data": printable(data),
        "data_hex": data.hex(),
    }

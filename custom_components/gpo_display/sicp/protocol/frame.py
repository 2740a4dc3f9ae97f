"""Bytes to frames and back. No I/O."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, lru_cache
from sys import intern
from typing import Final

FRAME_LENGTH: Final = 13
BAUD_RATE: Final = 9600
BAUD_RATES: Final = (BAUD_RATE, 19200)
"""The rates that displays use, the usual one first."""
FRAME_SECONDS: Final = FRAME_LENGTH * 10 / BAUD_RATE
"""How long one frame takes at the usual rate."""
SET_IDS: Final = range(1, 101)
EVERY_DISPLAY: Final = "000"
SOLE_DISPLAY: Final = "FFF"

# Times and dates are raw bytes that may equal a delimiter, so only the whole
# shape identifies a frame.
_SHAPE = re.compile(
    rb"\x0f([0-9]{3}|FFF)([A-Z0-9]{3})([RW#](?=...[0-9A-Z#])|E(?=RROR))(....)\x0d",
    re.DOTALL,
)


class Kind(StrEnum):
    """Byte 7 of a frame."""

    READ = "R"
    WRITE = "W"
    ANSWER = "#"
    REFUSAL = "E"


@cache
def address_of(set_id: int) -> str:
    """Return a set ID as a frame spells it."""
    return intern(f"{set_id:03}")


def printable(data: bytes) -> str:
    """Spell bytes as the manuals do, with control bytes as <0D>."""
    return "".join(chr(byte) if 32 <= byte < 127 else f"<{byte:02X}>" for byte in data)


def is_blank(payload: bytes) -> bool:
    """Whether the data is all zeros, which some displays give for anything they cannot tell."""
    # Byte 11 is a fourth digit unless it is `#` or an index, and index 1 cannot be told from one.
    return not payload[:3].strip(b"0\0") and payload[3:] in b"#01"


@dataclass(frozen=True, slots=True)
class Frame:
    """One request or reply. `payload` is the three data bytes and the index byte."""

    address: str
    code: str
    kind: Kind
    payload: bytes
    _bytes: bytes = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        header = f"{self.address}{self.code}{self.kind}".encode()
        object.__setattr__(self, "_bytes", b"\x0f" + header + self.payload + b"\x0d")
        if len(self.address) != 3 or not _SHAPE.fullmatch(self._bytes):
            raise ValueError(f"not a well-formed frame: {self}")

    @property
    def is_reply(self) -> bool:
        """Whether a display sent this."""
        return self.kind in (Kind.ANSWER, Kind.REFUSAL)

    def __bytes__(self) -> bytes:
        return self._bytes

    def __str__(self) -> str:
        return printable(self._bytes[1:-1])


# Most replies are the same as last time. This holds those of a full line that come often. Any more
# room would only fill up with clock readings, which never repeat.
@lru_cache(maxsize=1024)
def _frame_of(data: bytes) -> Frame | None:
    if not _SHAPE.fullmatch(data):
        return None
    address, code = intern(data[1:4].decode()), intern(data[4:7].decode())
    return Frame(address, code, Kind(data[7:8].decode()), data[8:12])


class FrameReader:
    """Finds frames in a byte stream, whatever lies between them."""

    def __init__(self) -> None:
        self.pending = b""
        self.discarded = 0

    def feed(self, data: bytes) -> list[Frame]:
        """Take more bytes and return the frames they complete."""
        stream = self.pending + data
        if len(stream) == FRAME_LENGTH and (whole := _frame_of(stream)):
            self.pending = b""
            return [whole]
        matches = list(_SHAPE.finditer(stream))
        frames = list(filter(None, (_frame_of(match[0]) for match in matches)))
        end = matches[-1].end() if matches else 0
        start = stream.find(b"\x0f", max(end, len(stream) - FRAME_LENGTH + 1))
        self.pending = stream[start:] if start >= 0 else b""
        self.discarded += len(stream) - len(self.pending) - FRAME_LENGTH * len(frames)
        return frames

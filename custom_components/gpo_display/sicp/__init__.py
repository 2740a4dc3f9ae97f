"""Control GPO displays over SICP, on a serial port or TCP. Needs no Home Assistant.

Open a `Line`, make a `Display` for each set ID on it, and call `get` and `set` with a row of
`commands`. To have displays polled, add them to a `Chain`. Every error is a `SicpError`.
"""

from .display import Display
from .line import Line, Timing
from .polling import Health
from .polling import PolledDisplays as Chain
from .protocol import (
    FAMILIES,
    BadReplyError,
    BadValueError,
    BusyError,
    Family,
    Frame,
    FrameReader,
    NoAnswerError,
    NotAloneError,
    NotConnectedError,
    RefusedError,
    SicpError,
    commands,
)

__all__ = [
    "FAMILIES", "BadReplyError", "BadValueError", "BusyError", "Chain", "Display", "Family",
    "Frame", "FrameReader", "Health", "Line", "NoAnswerError", "NotAloneError",
    "NotConnectedError", "RefusedError", "SicpError", "Timing", "commands",
]  # fmt: skip

"""Control GPO displays over SICP, on a serial port or TCP. Needs no Home Assistant."""

from . import commands
from .chain import Chain, Health
from .display import Display
from .errors import (
    BadReplyError,
    BadValueError,
    BusyError,
    NoAnswerError,
    NotAloneError,
    NotConnectedError,
    RefusedError,
    SicpError,
)
from .families import FAMILIES, Family
from .frame import Frame, FrameReader
from .line import Line, Timing

__all__ = [
    "FAMILIES",
    "BadReplyError",
    "BadValueError",
    "BusyError",
    "Chain",
    "Display",
    "Family",
    "Frame",
    "FrameReader",
    "Health",
    "Line",
    "NoAnswerError",
    "NotAloneError",
    "NotConnectedError",
    "RefusedError",
    "SicpError",
    "Timing",
    "commands",
]

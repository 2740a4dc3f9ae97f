"""The SICP protocol as data and pure functions. No I/O.

`frame.py` encodes and decodes the 13-byte frames. `commands.py` is the table of all settings, one
`Command` (a "row") for each. `families.py` says which displays have which rows, and `values.py`
converts their values.
"""

from . import commands
from .addresses import (
    DEFAULT_PORT,
    baud_rates_to_try,
    means_all,
    parse_serial_port,
    parse_set_ids,
    parse_target,
    public_name,
    set_ids_in_order,
    socket_address,
    socket_url,
)
from .commands import Command, Read
from .errors import (
    MESSAGES,
    BadReplyError,
    BadValueError,
    BusyError,
    NoAnswerError,
    NotAloneError,
    NotConnectedError,
    RefusedError,
    SicpError,
    quote,
)
from .families import AUTO, DK, DN, FAMILIES, GENERIC, MK, MK_DIAMOND, TS21, Family
from .frame import (
    BAUD_RATE,
    BAUD_RATES,
    EVERY_DISPLAY,
    FRAME_SECONDS,
    SET_IDS,
    SOLE_DISPLAY,
    Frame,
    FrameReader,
    Kind,
    address_of,
    is_blank,
    printable,
)
from .request import LATE_REPLY_SECONDS, Debts, Priority, Request
from .values import (
    Choice,
    Number,
    Plain,
    SourceCode,
    T,
    closest,
    fold,
    is_version,
    not_a_choice,
    plain,
)

__all__ = [
    "AUTO", "BAUD_RATE", "BAUD_RATES", "DEFAULT_PORT", "DK", "DN", "EVERY_DISPLAY", "FAMILIES",
    "FRAME_SECONDS", "GENERIC", "LATE_REPLY_SECONDS", "MESSAGES", "MK", "MK_DIAMOND", "SET_IDS",
    "SOLE_DISPLAY", "TS21", "BadReplyError", "BadValueError", "BusyError", "Choice", "Command",
    "Debts", "Family", "Frame", "FrameReader", "Kind", "NoAnswerError", "NotAloneError",
    "NotConnectedError", "Number", "Plain", "Priority", "Read", "RefusedError", "Request",
    "SicpError", "SourceCode", "T", "address_of", "baud_rates_to_try", "closest", "commands",
    "fold", "is_blank", "is_version", "means_all", "not_a_choice", "parse_serial_port",
    "parse_set_ids", "parse_target", "plain", "printable", "public_name", "quote",
    "set_ids_in_order", "socket_address", "socket_url",
]  # fmt: skip

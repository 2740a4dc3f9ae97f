"""The one owner of a port: its connection, queue, time-outs and retries."""

from .line import REOPEN_AFTER_SILENCE_SECONDS, Line, Timing
from .listeners import Listeners
from .queue import AS_COMMAND, TRIES, RequestOptions
from .traffic import loop_time

__all__ = [
    "AS_COMMAND", "REOPEN_AFTER_SILENCE_SECONDS", "TRIES", "Line", "Listeners", "RequestOptions",
    "Timing", "loop_time",
]  # fmt: skip

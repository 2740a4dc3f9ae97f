"""The one owner of a port: its connection, queue, time-outs and retries."""

from .line import Line
from .listeners import Listeners
from .pause import FULL_PAUSE
from .queue import AS_COMMAND, TRIES, RequestOptions
from .sender import REOPEN_AFTER_SILENCE_SECONDS, Timing
from .traffic import DisplayTraffic, Traffic, loop_time

__all__ = [
    "AS_COMMAND", "FULL_PAUSE", "REOPEN_AFTER_SILENCE_SECONDS", "TRIES", "DisplayTraffic", "Line",
    "Listeners", "RequestOptions", "Timing", "Traffic", "loop_time",
]  # fmt: skip

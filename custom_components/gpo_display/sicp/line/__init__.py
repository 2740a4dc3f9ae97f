"""The one owner of a port: its connection, queue, time-outs and retries."""

from .line import REOPEN_AFTER_SILENCE_SECONDS, TRIES, Line, Timing
from .listeners import Listeners

__all__ = ["REOPEN_AFTER_SILENCE_SECONDS", "TRIES", "Line", "Listeners", "Timing"]

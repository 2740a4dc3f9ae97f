"""The connection to one serial port or socket, shared by all displays behind it.

The protocol allows one request at a time. `Line.send` puts a request into a queue, in which
commands go before polls. The `Sender` takes them from there, and handles timeouts and retries. The
`Line` reconnects when its `Port` is lost. Nothing else reads or writes the port.
"""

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

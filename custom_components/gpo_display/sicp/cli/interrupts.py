"""Lets a command clean up when it is interrupted, however that happens."""

import asyncio
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

# Windows has no SIGHUP.
_SIGNALS: Final = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def handling_signals(handle: Callable[[], None]) -> Iterator[None]:
    """Call `handle` in the event loop for Ctrl-C, SIGTERM and a closed terminal."""
    loop = asyncio.get_running_loop()
    terminals = [number for number in (1, 2) if os.isatty(number)]

    def on_signal(number: int, _: object) -> None:
        if number == getattr(signal, "SIGHUP", None):
            # Printing to a terminal that has gone would raise in the middle of the clean-up.
            with Path(os.devnull).open("w") as nowhere:
                for terminal in terminals:
                    os.dup2(nowhere.fileno(), terminal)
        loop.call_soon_threadsafe(handle)

    before = {number: signal.signal(number, on_signal) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

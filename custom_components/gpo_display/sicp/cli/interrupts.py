"""Lets a command clean up when it is interrupted, however that happens."""

import asyncio
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

_HANG_UP: Final = getattr(signal, "SIGHUP", None)  # Windows has none.


@contextmanager
def handling_signals(handle: Callable[[int], None]) -> Iterator[None]:
    """Give `handle` the signal, in the event loop, for Ctrl-C, SIGTERM and a closed terminal."""
    loop = asyncio.get_running_loop()
    terminals = [number for number in (1, 2) if os.isatty(number)]

    def on_signal(number: int, _: object) -> None:
        if number == _HANG_UP:
            # Printing to a terminal that has gone would raise in the middle of the clean-up.
            with Path(os.devnull).open("w") as nowhere:
                for terminal in terminals:
                    os.dup2(nowhere.fileno(), terminal)
        loop.call_soon_threadsafe(handle, number)

    numbers = [signal.SIGINT, signal.SIGTERM]
    if _HANG_UP and signal.getsignal(_HANG_UP) is not signal.SIG_IGN:  # nohup ignores it.
        numbers.append(_HANG_UP)
    before = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

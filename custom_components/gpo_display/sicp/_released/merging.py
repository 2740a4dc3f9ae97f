"""`gpo_sicp.merging` of release 0.1, for scripts that import it. The library does not."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from ..protocol import Command, SicpError

Values = dict[Command[Any], Any]


@dataclass(slots=True, eq=False)
class _Change:
    values: Values
    done: bool = False
    error: SicpError | None = None


class MergedWrites:
    """One caller at a time writes, on behalf of all that wait. The last value wins."""

    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._changes: list[_Change] = []

    async def idle(self) -> None:
        """Wait for the writes that came before."""
        async with self._lock:
            pass

    @property
    def pending(self) -> Values:
        """The values that are being written or wait to be."""
        return {row: value for change in self._changes for row, value in change.values.items()}

    async def submit(
        self, values: Values, write: Callable[[Callable[[], Values]], Awaitable[None]]
    ) -> None:
        """Get `values` written. `write` asks for the newest values before each try."""
        own = _Change(values)
        batch = [own]

        def newest() -> Values:
            batch[:] = [change for change in self._changes if not change.done]
            return {row: value for change in batch for row, value in change.values.items()}

        self._changes.append(own)
        try:
            async with self._lock:
                if not own.done:
                    try:
                        await write(newest)
                    except SicpError as error:
                        for change in batch:
                            change.error = error
                    for change in batch:
                        change.done = True
        finally:
            self._changes.remove(own)
        if own.error:
            raise own.error.copy()

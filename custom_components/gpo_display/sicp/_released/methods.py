"""Methods that scripts may call. `paths.py` adds those of each class here to its base class."""

from collections.abc import Callable
from typing import Any

from ..display import RETRY_SECONDS, Display
from ..line import TRIES, Line, RequestOptions, loop_time
from ..line.traffic import DisplayTraffic
from ..protocol import Command, Frame, Priority, Request, T


class _OfDisplay(Display):
    async def set_when_sent(self, command: Command[T], produce: Callable[[], T]) -> None:
        """Write a value that is worked out as its frame goes onto the wire."""
        await self.want({command: produce}, keep=False)

    async def read(
        self,
        row: Command[Any],
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
    ) -> bytes:
        """Read a row's frame without waiting for a start, and keep every value in it."""
        return await self.reader.read(row, RequestOptions(priority, tries, wait))

    async def send_power(
        self,
        target: str,
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
    ) -> None:
        """Write the power state at once, whatever else is under way."""
        await self._writer.switch(target, RequestOptions(priority, tries, wait), lambda: None)

    async def await_power(self) -> None:
        """Wait until the display reports the power state that it was told to take."""
        while not self.power.assumed and self.power.awaited(loop_time()):
            await self.reader.glance(Priority.POWER, tries=1)
            if self.power.awaited(loop_time()):
                await self.line.pause(RETRY_SECONDS)


class _OfLine(Line):
    async def exchange(
        self,
        request: Request | Callable[[], Request],
        priority: Priority = Priority.COMMAND,
        *,
        tries: int = TRIES,
        wait: float | None = None,
        on_reply: Callable[[Frame], None] | None = None,
    ) -> Frame:
        """Do as `send`, with the options spelt out."""
        return await self.send(request, RequestOptions(priority, tries, wait), on_reply)


class _OfTraffic(DisplayTraffic):
    @property
    def doubtful(self) -> bool:
        """Whether it has not been heard yet, or not since it last timed out."""
        return bool(self.misses) or not self.replies


HOLDERS = (_OfDisplay, _OfLine, _OfTraffic)

"""Writing to one display, with patience while its power changes."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Final

from ..line import AS_COMMAND, RequestOptions, loop_time
from ..protocol import (
    BadReplyError,
    Command,
    Frame,
    NoAnswerError,
    Priority,
    RefusedError,
    Request,
    T,
)
from ..protocol import commands as c
from .merging import MergedWrites, Values
from .parts import Parts
from .reader import NOT_READY, Reader

RETRY_SECONDS: Final = 1.0


class Writer:
    """Orders, merges and repeats writes."""

    def __init__(self, parts: Parts, reader: Reader) -> None:
        self._parts = parts
        self._power = parts.power
        self._reader = reader
        self._writes: defaultdict[tuple[str, int], MergedWrites] = defaultdict(MergedWrites)
        self._awaiting_power = asyncio.Lock()

    async def write(self, changes: Values) -> None:
        """Write checked values that share a frame."""
        row, value = next(iter(changes.items()))
        if not row.repeatable:
            await self._press(row, value)
        else:
            write = self._write_power if row is c.POWER else self._write_setting
            await self._writes[row.slot].submit(changes, write)

    async def await_power(self) -> None:
        """Wait until the display reports the power state it was told to take."""
        async with self._awaiting_power:
            while self._power.awaited(loop_time()) and not self._power.assumed:
                with suppress(*NOT_READY, BadReplyError):
                    await self._reader.read_power(self._parts.briefly(Priority.POWER))
                if self._power.awaited(loop_time()):
                    await self._parts.line.pause(RETRY_SECONDS)

    async def _await_turn_on(self) -> None:
        await self._writes[c.POWER.slot].idle()
        if self._power.awaited(loop_time()) == c.ON:
            await self.await_power()

    @contextmanager
    def _blaming_standby(self) -> Iterator[None]:
        try:
            yield
        except NOT_READY as error:
            if self._power.state == c.OFF:
                raise type(error)("in_standby") from error
            raise

    async def when_ready(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Do something, waiting and trying again while the display warms up."""
        while True:
            await self._await_turn_on()
            if self._power.state == c.OFF or not self._power.changing(loop_time()):
                with self._blaming_standby():
                    return await attempt()
            with suppress(*NOT_READY):
                return await attempt()
            await self._parts.line.pause(RETRY_SECONDS)

    async def _press(self, row: Command[T], value: T) -> None:
        await self._await_turn_on()
        request = row.write_request(self._parts.address, row.value.encode(value))
        with self._blaming_standby():
            if not request.accepts(await self._parts.line.send(request)):
                raise NoAnswerError("no_answer", code=request.frame.code)
        # A key may step the source or the volume.
        self._parts.readings.may_have_changed((c.SOURCE, c.VOLUME))

    async def _write_setting(self, newest: Callable[[], Values]) -> None:
        await self.when_ready(lambda: self._write_frame(newest()))

    async def _write_frame(self, changes: Values) -> None:
        row = next(iter(changes))
        data = bytearray(3)
        if sum(part.value.size for part in changes) < row.used_bytes:
            # The rest of the frame may have been changed at the display since the last poll.
            current = await self._reader.read(row)
            for part in self._parts.abilities.family.sharing(row):
                if part not in changes:
                    part.decode(current)
            data[: row.used_bytes] = current[: row.used_bytes]
        for part, value in changes.items():
            start = part.value.offset
            data[start : start + part.value.size] = part.value.encode(value)
        await self.send(row, lambda: bytes(data))

    async def send(
        self, row: Command[Any], data: Callable[[], bytes], options: RequestOptions = AS_COMMAND
    ) -> None:
        """Write a frame. If another value is acknowledged, find out which holds."""
        accepted = False
        sent: Request

        def build() -> Request:
            nonlocal sent
            sent = row.write_request(self._parts.address, data())
            return sent

        def acknowledged(_: Frame) -> None:
            nonlocal accepted
            accepted = True
            self._take_acknowledgement(row, sent.frame.payload)

        reply = await self._parts.line.send(build, options, acknowledged)
        if accepted:
            return
        if row is c.POWER and not self._power.assumed:
            await self._reader.read_power()
        elif row.reads and row is not c.POWER:
            await self._reader.read(row)
        else:
            row.decode(reply.payload)
            self._take_acknowledgement(row, reply.payload)

    def _take_acknowledgement(self, row: Command[Any], payload: bytes) -> None:
        self._parts.readings.writes[row.slot] += 1
        if row is c.POWER:
            self._power.acknowledged(row.decode(payload), loop_time())
        else:
            self._parts.readings.keep(self._parts.abilities.family.sharing(row), payload)
        self._parts.publish_status()

    async def send_power(self, target: str, options: RequestOptions = AS_COMMAND) -> None:
        """Write the power state now."""
        await self.send(c.POWER, partial(c.POWER.value.encode, target), options)

    async def _write_power(self, newest: Callable[[], Values]) -> None:
        while True:
            if self._power.awaited(loop_time()) not in (None, newest()[c.POWER]):
                await self.await_power()
            target = newest()[c.POWER]
            excused = self._power.changing(loop_time())
            was_answering = not self._power.silences
            timeouts = self._parts.line.traffic.displays[self._parts.address].timeouts
            timeouts_before = timeouts.total()
            try:
                return await self.send_power(target)
            except NOT_READY as error:
                if excused:
                    if self._power.state == target:
                        return None
                elif isinstance(error, RefusedError) and timeouts.total() > timeouts_before:
                    # An unacknowledged try may have worked, and a changing display refuses.
                    self._power.expect(target, loop_time())
                else:
                    if isinstance(error, NoAnswerError) and target == c.OFF and was_answering:
                        self._power.unacknowledged_off_at = loop_time()
                    raise
            await self._parts.line.pause(RETRY_SECONDS)

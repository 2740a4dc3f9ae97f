"""One display: typed get and set, with patience while its power changes."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Final, cast

from ..line import Line
from ..protocol import (
    AUTO,
    BadReplyError,
    BadValueError,
    Command,
    Family,
    Frame,
    NoAnswerError,
    Priority,
    RefusedError,
    Request,
    T,
)
from ..protocol import commands as c
from .merging import MergedWrites, Values
from .reader import NOT_READY, DisplayReader
from .state import loop_time

RETRY_SECONDS: Final = 1.0


class Display(DisplayReader):
    """A display on a line."""

    def __init__(self, line: Line, set_id: int, family: Family = AUTO) -> None:
        super().__init__(line, set_id, family)
        self.volume_lock = asyncio.Lock()
        """Held by whoever changes the volume relative to what it is."""
        self._writes: defaultdict[tuple[str, int], MergedWrites] = defaultdict(MergedWrites)
        self._awaiting_power = asyncio.Lock()

    async def get(self, command: Command[T]) -> T:
        """Read a setting now."""
        row = self._addressable(command)
        if not row.reads:
            raise self.lacks("not_readable", command)
        if row is c.POWER:
            return cast(T, await self.read_power())
        return self._decode(row, await self._when_ready(partial(self.read, row)))

    async def set(self, command: Command[T], value: T) -> None:
        """Change a setting. The acknowledged value is then in `value()`."""
        await self.set_many({command: value})

    async def set_many(self, values: Mapping[Command[Any], object]) -> None:
        """Check all values, then write them in order, one write a frame."""
        frames: defaultdict[tuple[str, int], Values] = defaultdict(dict)
        for command, given in values.items():
            row = self._writable(command)
            frames[row.slot][row] = row.parse_for_writing(given)
        for slot, changes in frames.items():
            row, value = next(iter(changes.items()))
            if not row.repeatable:
                await self._press(row, value)
            else:
                write = self._write_power if row is c.POWER else self._write_setting
                await self._writes[slot].submit(changes, write)

    async def set_when_sent(self, command: Command[T], produce: Callable[[], T]) -> None:
        """Write a value that is worked out as its frame goes onto the wire."""
        row = self._writable(command)
        await self._when_ready(
            partial(self._send, row, lambda: row.value.encode(row.parse(produce())))
        )

    def _addressable(self, command: Command[T]) -> Command[T]:
        if command.key == c.SET_ID.key:
            raise BadValueError("use_set_id")
        return self.row(command)

    def _writable(self, command: Command[T]) -> Command[T]:
        row = self._addressable(command)
        if not row.write:
            raise self.lacks("not_writable", command)
        return row

    async def await_power(self) -> None:
        """Wait until the display reports the power state it was told to take."""
        async with self._awaiting_power:
            while self.power.awaited(loop_time()) and not self.power.assumed:
                with suppress(*NOT_READY, BadReplyError):
                    await self.read_power(Priority.POWER, brief=True, tries=1)
                if self.power.awaited(loop_time()):
                    await self.line.pause(RETRY_SECONDS)

    async def _await_turn_on(self) -> None:
        await self._writes[c.POWER.slot].idle()
        if self.power.awaited(loop_time()) == c.ON:
            await self.await_power()

    @contextmanager
    def _blaming_standby(self) -> Iterator[None]:
        try:
            yield
        except NOT_READY as error:
            if self.power.state == c.OFF:
                raise type(error)("in_standby") from error
            raise

    async def _when_ready(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Do something, waiting and trying again while the display warms up."""
        while True:
            await self._await_turn_on()
            if self.power.state == c.OFF or not self.power.changing(loop_time()):
                with self._blaming_standby():
                    return await attempt()
            with suppress(*NOT_READY):
                return await attempt()
            await self.line.pause(RETRY_SECONDS)

    async def _press(self, row: Command[T], value: T) -> None:
        await self._await_turn_on()
        request = row.write_request(self.address, row.value.encode(value))
        with self._blaming_standby():
            if not request.accepts(await self.line.exchange(request)):
                raise NoAnswerError("no_answer", code=request.frame.code)
        # A key may step the source or the volume.
        self.may_have_changed((c.SOURCE, c.VOLUME))

    async def _write_setting(self, newest: Callable[[], Values]) -> None:
        await self._when_ready(lambda: self._write_frame(newest()))

    async def _write_frame(self, changes: Values) -> None:
        row = next(iter(changes))
        data = bytearray(3)
        if sum(part.value.size for part in changes) < row.used_bytes:
            # The rest of the frame may have been changed at the display since the last poll.
            current = await self.read(row)
            for part in self.family.sharing(row):
                if part not in changes:
                    self._decode(part, current)
            data[: row.used_bytes] = current[: row.used_bytes]
        for part, value in changes.items():
            start = part.value.offset
            data[start : start + part.value.size] = part.value.encode(value)
        await self._send(row, lambda: bytes(data))

    async def _send(self, row: Command[Any], data: Callable[[], bytes], **how: Any) -> None:
        """Write a frame. If another value is acknowledged, find out which holds."""
        accepted = False
        sent: Request

        def build() -> Request:
            nonlocal sent
            sent = row.write_request(self.address, data())
            return sent

        def acknowledged(_: Frame) -> None:
            nonlocal accepted
            accepted = True
            self._take_acknowledgement(row, sent.frame.payload)

        reply = await self.line.exchange(build, on_reply=acknowledged, **how)
        if accepted:
            return
        if row is c.POWER and not self.power.assumed:
            await self.read_power()
        elif row.reads and row is not c.POWER:
            await self.read(row)
        else:
            self._decode(row, reply.payload)
            self._take_acknowledgement(row, reply.payload)

    def _take_acknowledgement(self, row: Command[Any], payload: bytes) -> None:
        self._acknowledged[row.slot] += 1
        if row is c.POWER:
            self.power.acknowledged(self._decode(row, payload), loop_time())
        else:
            self._keep(self.family.sharing(row), payload)
        self.publish_status()

    async def send_power(self, target: str, **how: Any) -> None:
        """Write the power state now, with the options of `Line.exchange`."""
        await self._send(c.POWER, partial(c.POWER.value.encode, target), **how)

    async def _write_power(self, newest: Callable[[], Values]) -> None:
        while True:
            if self.power.awaited(loop_time()) not in (None, newest()[c.POWER]):
                await self.await_power()
            target = newest()[c.POWER]
            excused = self.power.changing(loop_time())
            was_answering = not self.power.silences
            timeouts = self.line.traffic.displays[self.address].timeouts
            timeouts_before = timeouts.total()
            try:
                return await self.send_power(target)
            except NOT_READY as error:
                if excused:
                    if self.power.state == target:
                        return None
                elif isinstance(error, RefusedError) and timeouts.total() > timeouts_before:
                    # An unacknowledged try may have worked, and a changing display refuses.
                    self.power.expect(target, loop_time())
                else:
                    if isinstance(error, NoAnswerError) and target == c.OFF and was_answering:
                        self.power.unacknowledged_off_at = loop_time()
                    raise
            await self.line.pause(RETRY_SECONDS)

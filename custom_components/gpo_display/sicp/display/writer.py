"""Writing to one display, and making sure of it while the display starts."""

import math
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any, Final

from ..line import AS_COMMAND, RequestOptions, loop_time
from ..protocol import Command, Frame, NoAnswerError, Priority, RefusedError, Request, T, is_blank
from ..protocol import commands as c
from .merging import MergedWrites, Values
from .parts import Parts
from .phases import COMING_ON, Phase
from .reader import NOT_READY, RETRY_SECONDS, Reader
from .switcher import Switcher

# A display that gives values and still refuses after this long means it.
_AWAKE_SECONDS: Final = 5.0


class Writer:
    """Orders, merges, repeats and checks writes."""

    def __init__(self, parts: Parts, reader: Reader, switcher: Switcher) -> None:
        self._parts = parts
        self._reader = reader
        self._switcher = switcher
        self._power = MergedWrites()
        self._settings: defaultdict[tuple[str, int], MergedWrites] = defaultdict(MergedWrites)

    async def write(self, changes: Values) -> None:
        """Write checked values that share a frame."""
        row, value = next(iter(changes.items()))
        if row is c.POWER:
            if value == c.OFF:
                self._parts.line.withdraw_power_on(self._parts.address)
            await self._power.submit(changes, self._write_power)
            return
        await self.await_turn_on()
        if not row.repeatable:
            await self._press(row, value)
            return
        await self._settings[row.slot].submit(changes, self._write_setting)
        for part in changes:
            self._parts.readings.postpone(part, None)

    async def await_turn_on(self) -> None:
        """Wait for a power-on that was asked for to be sent."""
        if self._power.pending.get(c.POWER) == c.ON:
            await self._power.idle()

    def is_writing(self, row: Command[Any]) -> bool:
        """Whether a value for this setting is on its way."""
        return row in self._settings[row.slot].pending

    async def when_ready(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Do something, waiting and trying again while the display warms up."""
        parts = self._parts
        latest = loop_time() + parts.power.allowance(c.ON)
        await self._notice_start()
        refused_since = math.inf
        while True:
            await self._reader.await_awake()
            try:
                return await attempt()
            except NOT_READY as error:
                if parts.phase is Phase.WARMING and error.reason != "not_ready":
                    refused_since = min(refused_since, loop_time())
                elif parts.phase is Phase.ON:
                    await self._reader.glance(tries=1)
                if parts.power.state == c.OFF:
                    raise type(error)("in_standby") from error
                out_of_time = loop_time() >= min(latest, refused_since + _AWAKE_SECONDS)
                if out_of_time or not parts.power.changing(loop_time()):
                    raise
            await parts.line.pause(RETRY_SECONDS)

    async def send(self, row: Command[Any], data: Callable[[], bytes]) -> None:
        """Write a frame. Unless its acknowledgement can be trusted, read back what holds."""
        parts = self._parts
        sent: Request | None = None

        def build() -> Request:
            nonlocal sent
            sent = row.write_request(parts.address, data())
            return sent

        def trusted() -> bool:
            awake = parts.phase is not Phase.WARMING and parts.power.state != c.OFF
            return bool(sent) and (
                not self._reader.can_tell_readiness or (awake and not is_blank(written()))
            )

        def written() -> bytes:
            return sent.frame.payload if sent else b""

        def acknowledged(_: Frame) -> None:
            parts.readings.writes[row.slot] += 1
            if trusted():
                self._keep(row, written())

        try:
            reply = await parts.line.send(build, parts.for_writing(row), acknowledged)
        except NoAnswerError:
            with suppress(*NOT_READY):  # Only the acknowledgement may have been lost.
                if parts.abilities.can_read(row) and await self._holds(
                    row, written(), parts.briefly(Priority.COMMAND, 2)
                ):
                    return
            raise
        if not sent or not sent.accepts(reply):
            await self._take_other_value(row, reply)
        elif not trusted():
            await self._check(row, written())

    async def _check(self, row: Command[Any], payload: bytes) -> None:
        """Raise unless an acknowledged write was also carried out."""
        parts, holds = self._parts, None
        # A clock has moved on by the time that it is read.
        if parts.phase is Phase.WARMING and parts.abilities.can_read(row) and row.portable:
            with suppress(*NOT_READY):
                holds = await self._holds(row, payload, AS_COMMAND)
        if holds is False:
            raise RefusedError("not_ready")
        if holds is None or is_blank(payload):
            await self._reader.require_awake()
            self._keep(row, payload)

    async def _holds(self, row: Command[Any], payload: bytes, options: RequestOptions) -> bool:
        found = await self._reader.read(row, options)
        return all(
            part.reading(found) == part.reading(payload)
            for part in self._parts.abilities.family.sharing(row)
        )

    async def _take_other_value(self, row: Command[Any], reply: Frame) -> None:
        if is_blank(reply.payload):
            raise RefusedError("refused", code=reply.code)
        if row.reads:
            await self._reader.read(row)
        else:
            row.decode(reply.payload)
            self._keep(row, reply.payload)

    def _keep(self, row: Command[Any], payload: bytes) -> None:
        self._parts.readings.keep(self._parts.abilities.family.sharing(row), payload)
        self._parts.publish_status()

    async def _notice_start(self) -> None:
        """Ask a display that is believed off, as it may have been turned on since."""
        if self._parts.power.state == c.OFF and not self._parts.power.assumed:
            await self._reader.glance(tries=1)

    @property
    def _blind_until(self) -> float:
        """Until when a display that cannot be read may acknowledge writes and ignore them."""
        starting = self._parts.phase in COMING_ON
        return (
            self._parts.power.ends_at if starting and not self._reader.can_tell_readiness else 0.0
        )

    async def _write_newest(
        self, newest: Callable[[], Values], write: Callable[[Values], Awaitable[None]]
    ) -> None:
        """Write at once and, where that cannot be checked, again when the display has started."""
        until = self._blind_until
        await write(written := newest())
        while loop_time() < until and not self._parts.line.is_closed:
            await self._parts.line.pause(min(RETRY_SECONDS, until - loop_time()))
            if newest() != written or loop_time() >= until:
                await write(written := newest())

    async def _write_power(self, newest: Callable[[], Values]) -> None:
        async def switch(changes: Values) -> None:
            await self._switcher.switch(
                changes[c.POWER], lambda: newest() == changes, self._settings_done
            )

        done = None
        # Whoever asked for the same meanwhile is served by this write.
        while (changes := newest()) != done:
            if changes[c.POWER] == c.OFF:
                await self._write_newest(partial(dict, changes), switch)
            else:
                await switch(changes)
            done = changes

    async def _settings_done(self) -> None:
        for writes in list(self._settings.values()):
            await writes.idle()

    async def _write_setting(self, newest: Callable[[], Values]) -> None:
        await self._write_newest(
            newest, lambda _: self.when_ready(lambda: self._write_frame(newest()))
        )

    async def _write_frame(self, changes: Values) -> None:
        row = next(iter(changes))
        data = bytearray(3)
        if sum(part.value.size for part in changes) < row.used_bytes:
            # The rest of the frame may have been changed at the display since the last poll.
            current = await self._reader.read(row)
            if current[:3] == b"000":
                current = row.unset
            current = bytes(
                new if old == 0xFF else old for old, new in zip(current, row.unset, strict=False)
            )
            for part in self._parts.abilities.family.sharing(row):
                if part not in changes:
                    part.decode(current)
            data[: row.used_bytes] = current[: row.used_bytes]
        for part, value in changes.items():
            start = part.value.offset
            data[start : start + part.value.size] = part.value.encode(value)
        await self.send(row, lambda: bytes(data))

    async def _press(self, row: Command[T], value: T) -> None:
        parts = self._parts
        await self._notice_start()
        await self._reader.await_awake()
        await parts.line.pause(self._blind_until - loop_time())
        request = row.write_request(parts.address, row.value.encode(value))
        try:
            if parts.power.state == c.OFF and self._reader.can_tell_readiness:
                await self._reader.require_awake(parts.briefly(Priority.COMMAND))
            if not request.accepts(await parts.line.send(request, parts.for_writing(row))):
                raise RefusedError("refused", code=request.frame.code)
        except NOT_READY as error:
            if parts.power.state == c.OFF:
                raise type(error)("in_standby") from error
            raise
        # A key may step the source or the volume.
        parts.readings.may_have_changed((c.SOURCE, c.VOLUME))

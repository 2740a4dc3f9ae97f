"""Writes one frame to a display, and makes sure that it took effect."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..line import AS_COMMAND, TRIES, RequestOptions, loop_time
from ..protocol import (
    BadReplyError,
    Command,
    Frame,
    NoAnswerError,
    Priority,
    RefusedError,
    Request,
    is_blank,
)
from ..protocol import commands as c
from ._cabling import Member
from .phases import Event, Phase
from .reader import NOT_READY, Reader
from .readings import Readings, Values


class FrameWriter:
    """Writes to a display without waiting for the planner, with retries and read-back.

    Its methods call `check` before each try, which raises if the write is no longer wanted.
    """

    def __init__(
        self, member: Member, readings: Readings, reader: Reader, publish: Callable[[], None]
    ) -> None:
        self._member = member
        self._channel = member.channel
        self._readings = readings
        self._reader = reader
        self._publish = publish

    async def switch(self, target: str, options: RequestOptions, check: Callable[[], None]) -> None:
        """Write the power state, and raise unless it is acknowledged."""
        request = c.POWER.write_request(self._channel.address, c.POWER.value.encode(target))

        def build() -> Request:
            check()
            return request

        def acknowledged(_: Frame) -> None:
            self._member.habits.observe("acknowledges_power", True)
            self.take_as_switched(target)

        if not request.accepts(await self._channel.line.send(build, options, acknowledged)):
            raise RefusedError("refused", code=request.frame.code)

    def take_as_switched(self, target: str) -> None:
        """Believe that the display has obeyed a power command."""
        self._readings.writes[c.POWER.slot] += 1
        self._member.power.take(Event.ACK_ON if target == c.ON else Event.ACK_OFF, loop_time())
        self._publish()

    async def write(
        self, changes: Values, check: Callable[[], None], on_ack: Callable[[], None]
    ) -> None:
        """Write values that share a frame.

        A display that may still be starting can acknowledge a write and ignore it, so the write is
        read back. `on_ack` is called before that, so that callers need not wait for it.
        """
        row, value = next(iter(changes.items()))
        # A scene repeats the source, volume and mute, and switching to the same source may blank
        # the picture. So a value that seems to be there already is only confirmed.
        seems_set = row.poll is Priority.STATE and self._readings.values.get(row.key) == value
        if seems_set and await self._holds(row, row.value.encode(value), self._briefly()):
            return
        rest, found = await self._rest_of_frame(changes), None

        def build() -> Request:
            check()
            data = bytearray(rest)
            for part, given in changes.items():
                start = part.value.offset
                encoded = part.value.encode(part.parse(given()) if callable(given) else given)
                data[start : start + part.value.size] = encoded
            return row.write_request(self._channel.address, bytes(data))

        # Another value in the acknowledgement is noise or, if it comes twice, the display's limit.
        for _ in range(TRIES):
            before, found = found, await self._send(row, build, on_ack)
            if found is None:
                return
            is_its_limit = found == before and not is_blank(found)
            if is_its_limit:
                row.decode(found)
                self._keep(row, found)
                return
        raise RefusedError("refused", code=row.write)

    async def _send(
        self, row: Command[Any], build: Callable[[], Request], on_ack: Callable[[], None]
    ) -> bytes | None:
        """Write a frame. If the display took another value, return that."""
        sent: list[Request] = []

        def note() -> Request:
            sent.append(build())
            return sent[-1]

        def acknowledged(_: Frame) -> None:
            payload = sent[-1].frame.payload
            self._readings.writes[row.slot] += 1
            if not row.repeatable:  # A key may step the source or the volume.
                self._readings.may_have_changed((c.SOURCE, c.VOLUME))
            elif self._trusts(payload):
                self._keep(row, payload)
            elif self._is_probably_awake and not is_blank(payload):
                self._keep(row, payload)
                on_ack()

        options = self._channel.for_writing(row)
        if self._member.is_waking:  # It may not listen yet, and must not hold up the line.
            options = replace(options, priority=Priority.POWER, tries=1)
        try:
            reply = await self._channel.line.send(note, options, acknowledged)
        except NoAnswerError:  # Only the acknowledgement may have been lost.
            if row.portable and await self._holds(row, sent[-1].frame.payload, self._briefly()):
                return None
            raise
        payload = sent[-1].frame.payload
        if not sent[-1].accepts(reply):
            return await self._other_value(row, reply, payload)
        if row.repeatable and not self._trusts(payload):
            await self._confirm(row, payload)
        return None

    async def _other_value(self, row: Command[Any], reply: Frame, payload: bytes) -> bytes | None:
        """After an acknowledgement of another value, return what the display has, if it differs."""
        if not row.repeatable:
            raise RefusedError("refused", code=reply.code)
        found = reply.payload
        if row.reads and not is_blank(found):
            found = await self._reader.ask(row)
        if is_blank(found) or not self._same(row, found, payload):
            return found
        self._keep(row, payload)
        return None

    @property
    def _is_probably_awake(self) -> bool:
        """Whether it was found on, and no power command of ours can have started it lately."""
        power, channel = self._member.power, self._channel
        switched_ago = loop_time() - channel.line.traffic.switched_at(channel.address)
        return power.phase is Phase.FOUND and switched_ago > power.allowance(c.ON)

    def _trusts(self, payload: bytes) -> bool:
        """Whether an acknowledgement proves a write. A display that is not awake may pretend."""
        power = self._member.power
        awake = power.phase in (Phase.ON, Phase.UNKNOWN) and loop_time() >= power.warm_until
        is_proof = awake and not is_blank(payload)
        return is_proof or not self._member.tells_readiness

    async def _confirm(self, row: Command[Any], payload: bytes) -> None:
        """Raise unless an acknowledged write was also carried out."""
        holds: bool | None = None
        if self._member.is_waking:
            # Read back at a poll's priority, so that other waking displays get their writes first.
            holds = bool(await self._holds(row, payload, self._channel.briefly(Priority.POWER)))
        elif not (is_blank(payload) and self._member.power.settled(loop_time())):
            holds = await self._holds(row, payload, AS_COMMAND)
        if holds is False:
            raise RefusedError("not_ready")
        if holds is None or is_blank(payload):
            await self._reader.require_awake()
            self._keep(row, payload)

    async def _holds(
        self, row: Command[Any], payload: bytes, options: RequestOptions
    ) -> bool | None:
        """Read a frame back. None means that it cannot be read now."""
        if self._member.abilities.can_read(row):
            with suppress(*NOT_READY, BadReplyError):
                found = await self._reader.read(row, options, written=payload)
                return self._same(row, found, payload)
        return None

    def _same(self, row: Command[Any], found: bytes, written: bytes) -> bool:
        if row is c.CLOCK:  # It has moved on by the time that it is read.
            return not is_blank(found)
        parts = self._member.abilities.family.sharing(row)
        return all(part.reading(found) == part.reading(written) for part in parts)

    async def _rest_of_frame(self, changes: Values) -> bytes:
        """Return the frame's data as the display has it, if the changes fill only a part."""
        row = next(iter(changes))
        if sum(part.value.size for part in changes) >= row.used_bytes:
            return bytes(3)
        # It may have been changed at the display since the last poll.
        current = await self._reader.read(row)
        if current[:3] == b"000":
            current = row.unset
        current = bytes(
            new if old == 0xFF else old for old, new in zip(current, row.unset, strict=False)
        )
        for part in self._member.abilities.family.sharing(row):
            if part not in changes:
                part.decode(current)
        return current[: row.used_bytes].ljust(3, b"\0")

    def _briefly(self) -> RequestOptions:
        return self._channel.briefly(Priority.COMMAND, 2)

    def _keep(self, row: Command[Any], payload: bytes) -> None:
        self._readings.keep(self._member.abilities.family.sharing(row), payload)
        self._publish()

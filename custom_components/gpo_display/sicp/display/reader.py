"""Reading one display, and keeping what it says."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Final

from ..line import AS_COMMAND, RequestOptions, loop_time
from ..protocol import (
    BadReplyError,
    Command,
    NoAnswerError,
    Priority,
    RefusedError,
    SicpError,
    is_blank,
)
from ..protocol import commands as c
from .parts import Parts
from .phases import COMING_ON, Event, Phase
from .wiring import Wiring

NOT_READY: Final = (NoAnswerError, RefusedError)
RETRY_SECONDS: Final = 1.0


def power_by_signal(signal: str) -> str:
    """Return the power state that a signal reading stands for."""
    return {c.SIGNAL_POWER_OFF: c.OFF, c.POWER_SAVING: c.POWER_SAVING}.get(signal, c.ON)


class Reader:
    """Asks at once, and never writes."""

    def __init__(self, parts: Parts, wiring: Wiring) -> None:
        self._parts = parts
        self._wiring = wiring
        self._awaiting = asyncio.Lock()

    async def read_power(self, options: RequestOptions = AS_COMMAND) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        parts, began = self._parts, loop_time()
        writes_before = parts.readings.writes[c.POWER.slot]
        try:
            reply = await parts.line.send(c.POWER.read_request(parts.address), options)
            state = c.POWER.decode(reply.payload)
        except NoAnswerError:
            if parts.record.heard_at <= began:
                parts.power.unanswered(loop_time(), partial(self._wiring.explain, parts))
            raise
        except (RefusedError, BadReplyError):
            parts.power.refused(loop_time())
            raise
        else:
            if writes_before == parts.readings.writes[c.POWER.slot]:
                parts.power.reported(state, loop_time())
            return state
        finally:
            self._wiring.observe(parts, loop_time())
            parts.publish_status()

    async def glance(self, priority: Priority = Priority.COMMAND, tries: int = 2) -> str | None:
        """Ask briefly for the power state, and return it if it was given."""
        with suppress(*NOT_READY, BadReplyError):
            return await self.read_power(self._parts.briefly(priority, tries))
        return None

    async def read_power_by_signal(self, options: RequestOptions) -> str | None:
        """Read the signal, and return the power state that it stands for, if any."""
        with suppress(*NOT_READY, BadReplyError):
            signal = c.SIGNAL.decode(await self._ask(c.SIGNAL, options))
            if signal != c.SIGNAL_POWER_OFF and self._parts.power.state != c.OFF:
                self._keep(c.SIGNAL, c.SIGNALS.encode(signal))
            return power_by_signal(signal)
        return None

    async def read(self, row: Command[Any], options: RequestOptions = AS_COMMAND) -> bytes:
        """Read a row's frame and keep every value in it."""
        readings, abilities = self._parts.readings, self._parts.abilities
        writes_before, known = readings.writes[row.slot], readings.values.get(row.key)
        payload = await self._ask(row, options)
        if is_blank(payload):
            if not abilities.has(row):
                raise RefusedError("refused", code=row.reads[0].code)
            if row.key not in readings.seen_at or row.reading(payload) != known:
                # Zeros are also what a display gives when it is not awake.
                await self.require_awake(options)
                payload = await self._ask(row, options)
        elif known is not None and row.reading(payload) is None:
            # There is no checksum, so a nonsense value may be noise.
            payload = await self._ask(row, options)
        if writes_before == readings.writes[row.slot]:
            self._keep(row, payload)
        return payload

    async def require_awake(
        self, options: RequestOptions = AS_COMMAND, most: int | None = None
    ) -> None:
        """Raise unless the display gives a real value, to one of at `most` so many reads."""
        parts = self._parts
        error: SicpError = RefusedError("not_ready")
        for row in parts.abilities.witnesses[:most]:
            writes_before = parts.readings.writes[row.slot]
            try:
                payload = await self._ask(row, options)
            except RefusedError:
                continue
            except NoAnswerError as silence:
                error = silence
                continue
            if not is_blank(payload):
                if writes_before == parts.readings.writes[row.slot]:
                    self._keep(row, payload)
                return
        # A display that has never given one may simply have none of these reads.
        if isinstance(error, RefusedError) and (
            parts.readings.seen_at or parts.phase is Phase.FOUND
        ):
            parts.tell(Event.NO_READING)
        raise error

    @property
    def can_tell_readiness(self) -> bool:
        """Whether reads can show that the display has started."""
        return not self._parts.power.assumed and bool(self._parts.abilities.witnesses)

    async def await_power(self) -> None:
        """Wait until the display reports the power state it was told to take."""
        power = self._parts.power
        await self._ask_while(lambda: bool(power.awaited(loop_time())) and not power.assumed)

    async def await_awake(self) -> None:
        """Wait until a display that may be starting gives a real value, or its time is up."""
        parts = self._parts
        if self.can_tell_readiness and parts.phase in (Phase.FOUND, Phase.WAKING):
            with suppress(*NOT_READY):
                await self.require_awake(parts.briefly(Priority.COMMAND, 2))
        await self._ask_while(lambda: self.can_tell_readiness and parts.phase in COMING_ON)

    async def _ask_while(self, unready: Callable[[], bool]) -> None:
        if not unready():
            return
        parts = self._parts
        async with self._awaiting:
            while unready():
                await self.glance(Priority.POWER, tries=1)
                if unready() and parts.phase is Phase.WAKING:
                    with suppress(*NOT_READY):
                        await self.require_awake(parts.briefly(Priority.POWER))
                if unready():
                    await parts.line.pause(RETRY_SECONDS)

    def _keep(self, row: Command[Any], payload: bytes) -> None:
        parts = self._parts
        readings, abilities = parts.readings, parts.abilities
        rows, value = abilities.family.sharing(row), row.reading(payload)
        known = readings.values.get(row.key)
        if (
            value == known
            and len(rows) == 1
            and parts.power.phase is Phase.ON
            and row.key not in abilities.rested
            and abilities.has(row)
        ):
            readings.store(row, value)  # As most polls end: there is nothing to learn or tell.
            return
        if known not in (None, value):
            readings.changed_at[row.key] = loop_time()
        readings.keep(rows, payload)
        abilities.rested.difference_update(part.key for part in rows)
        if value is not None and not is_blank(payload):
            abilities.answered |= abilities.family.tentative & {row.key}
            parts.power.take(Event.READING, loop_time())
        parts.publish_status()

    async def _ask(self, row: Command[Any], options: RequestOptions) -> bytes:
        """Try each documented form of a read, the one that last worked first."""
        parts, working = self._parts, self._parts.abilities.working_reads
        if len(row.reads) == 1:
            return (await parts.line.send(row.read_request(parts.address), options)).payload
        forms = sorted(row.reads, key=lambda form: form != working.get(row.slot))
        while True:
            try:
                reply = await parts.line.send(row.read_request(parts.address, forms[0]), options)
            except NOT_READY:
                if not (forms := forms[1:]):
                    raise
            else:
                working[row.slot] = forms[0]
                return reply.payload

"""Reading one display, and keeping what it says."""

from contextlib import suppress
from typing import Any, Final

from ..line import AS_COMMAND, RequestOptions, loop_time
from ..protocol import BadReplyError, Command, NoAnswerError, Read, RefusedError
from ..protocol import commands as c
from .parts import Parts

NOT_READY: Final = (NoAnswerError, RefusedError)


class Reader:
    """Asks at once, and never writes."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    async def read_power(self, options: RequestOptions = AS_COMMAND) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        parts, began = self._parts, loop_time()
        writes_before = parts.readings.writes[c.POWER.slot]
        try:
            reply = await parts.line.send(c.POWER.read_request(parts.address), options)
            state = c.POWER.decode(reply.payload)
        except NoAnswerError:
            if parts.line.traffic.displays[parts.address].heard_at <= began:
                parts.power.unanswered(loop_time(), parts.line.traffic.heard_at)
            raise
        except (RefusedError, BadReplyError):
            parts.power.refused(loop_time())
            raise
        else:
            if writes_before == parts.readings.writes[c.POWER.slot]:
                parts.power.reported(state, loop_time())
            return state
        finally:
            parts.publish_status()

    async def read(self, row: Command[Any], options: RequestOptions = AS_COMMAND) -> bytes:
        """Read a row's frame and keep every value in it."""
        readings, abilities = self._parts.readings, self._parts.abilities
        writes_before = readings.writes[row.slot]
        payload = await self._ask(row, options)
        if readings.values.get(row.key) is not None and row.reading(payload) is None:
            # There is no checksum, so a nonsense value may be noise.
            payload = await self._ask(row, options)
        self._parts.power.proved_awake(loop_time())
        rows = abilities.family.sharing(row)
        if writes_before == readings.writes[row.slot]:
            readings.keep(rows, payload)
        abilities.rested -= {part.key for part in rows}
        if row.reading(payload) is not None:
            abilities.answered |= abilities.family.tentative & {row.key}
        self._parts.publish_status()
        return payload

    async def _ask(self, row: Command[Any], options: RequestOptions) -> bytes:
        """Try each documented form of a read, the one that last worked first."""
        parts, working = self._parts, self._parts.abilities.working_reads
        *first, last = sorted(row.reads, key=lambda form: form != working.get(row.slot))

        async def ask(form: Read) -> bytes:
            reply = await parts.line.send(row.read_request(parts.address, form), options)
            if first:
                working[row.slot] = form
            return reply.payload

        for form in first:
            with suppress(*NOT_READY):
                return await ask(form)
        return await ask(last)

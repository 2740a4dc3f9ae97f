"""Reading one display, and keeping what it says."""

from collections import Counter
from contextlib import suppress
from typing import Any, Final

from ..line import TRIES, Line
from ..protocol import (
    AUTO,
    BadReplyError,
    Command,
    Family,
    NoAnswerError,
    Priority,
    Read,
    RefusedError,
    T,
    address_of,
    printable,
)
from ..protocol import commands as c
from .state import DisplayState, loop_time

NOT_READY: Final = (NoAnswerError, RefusedError)


class DisplayReader(DisplayState):
    """A display on a line, asked at once and never written to."""

    def __init__(self, line: Line, set_id: int, family: Family = AUTO) -> None:
        super().__init__(family, line.timing.warm_up)
        self.line = line
        self.set_id = c.SET_ID.parse(set_id)
        self.working_reads: dict[tuple[str, int], Read] = {}
        """The read form that last worked, where a frame has several."""
        self._acknowledged: Counter[tuple[str, int]] = Counter()

    @property
    def address(self) -> str:
        """The set ID as a frame spells it."""
        return address_of(self.set_id)

    @property
    def available(self) -> bool:
        """Whether commands can be expected to arrive."""
        return self.line.error is None and not self.power.lost

    async def read_power(
        self, priority: Priority = Priority.COMMAND, *, brief: bool = False, tries: int = TRIES
    ) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        began = loop_time()
        writes_before = self._acknowledged[c.POWER.slot]
        wait = self.line.brief_wait(self.address) if brief else None
        request = c.POWER.read_request(self.address)
        try:
            reply = await self.line.exchange(request, priority, tries=tries, wait=wait)
            state = self._decode(c.POWER, reply.payload)
        except NoAnswerError:
            if self.line.traffic.displays[self.address].heard_at <= began:
                self.power.unanswered(loop_time(), self.line.traffic.heard_at)
            raise
        except (RefusedError, BadReplyError):
            self.power.refused(loop_time())
            raise
        else:
            if writes_before == self._acknowledged[c.POWER.slot]:
                self.power.reported(state, loop_time())
            return state
        finally:
            self.publish_status()

    async def read(self, row: Command[Any], **how: Any) -> bytes:
        """Read a row's frame and keep every value in it. `how` goes to `Line.exchange`."""
        writes_before = self._acknowledged[row.slot]
        payload = await self._ask(row, **how)
        if self.value(row) is not None and self._reading(row, payload) is None:
            # There is no checksum, so a nonsense value may be noise.
            payload = await self._ask(row, **how)
        self.power.proved_awake(loop_time())
        rows = self.family.sharing(row)
        if writes_before == self._acknowledged[row.slot]:
            self._keep(rows, payload)
        self.rested -= {part.key for part in rows}
        if self._reading(row, payload) is not None:
            self.answered |= self.family.tentative & {row.key}
        self.publish_status()
        return payload

    async def _ask(self, row: Command[Any], **how: Any) -> bytes:
        """Try each documented form of a read, the one that last worked first."""
        known = self.working_reads.get(row.slot)
        *first, last = sorted(row.reads, key=lambda form: form != known)

        async def ask(form: Read) -> bytes:
            reply = await self.line.exchange(row.read_request(self.address, form), **how)
            if first:
                self.working_reads[row.slot] = form
            return reply.payload

        for form in first:
            with suppress(*NOT_READY):
                return await ask(form)
        return await ask(last)

    @staticmethod
    def _decode(row: Command[T], payload: bytes) -> T:
        try:
            return row.value.extract(payload)
        except ValueError:
            raise BadReplyError("bad_reply", setting=row.key, reply=printable(payload)) from None

    def _reading(self, row: Command[T], payload: bytes) -> T | None:
        with suppress(BadReplyError):
            return self._decode(row, payload)
        return None

    def _keep(self, rows: list[Command[Any]], payload: bytes) -> None:
        for row in rows:
            self.store(row, self._reading(row, payload))

"""Reading one display, and keeping what it says."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Final

from ..line import AS_COMMAND, TRIES, RequestOptions, loop_time
from ..protocol import (
    BadReplyError,
    Command,
    NoAnswerError,
    Priority,
    RefusedError,
    SicpError,
    is_blank,
    printable,
)
from ..protocol import commands as c
from ._cabling import Cabling, Member
from .phases import Event, Phase
from .readings import Readings

NOT_READY: Final = (NoAnswerError, RefusedError)
# Two readings of these need not agree, so only nonsense is read again. Whoever acts on one waits
# for it to last.
_ALWAYS_CHANGING: Final = frozenset(row.key for row in (c.CLOCK, c.ILLUMINANCE, c.SIGNAL))
# Even their first reading may say that the display is overheating.
_HEAT: Final = (c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)


def power_by_signal(signal: str) -> str:
    """Return the power state that a signal reading stands for."""
    return {c.SIGNAL_POWER_OFF: c.OFF, c.POWER_SAVING: c.POWER_SAVING}.get(signal, c.ON)


class Reader:
    """Reads values from a display without waiting for the planner, and caches them."""

    def __init__(
        self, member: Member, cabling: Cabling, readings: Readings, publish: Callable[[], None]
    ) -> None:
        self._member = member
        self._channel = member.channel
        self._power = member.power
        self._abilities = member.abilities
        self._cabling = cabling
        self._readings = readings
        self._publish = publish

    @property
    def can_tell_readiness(self) -> bool:
        """Whether reads can show that the display has started."""
        return self._member.tells_readiness

    async def read_power(self, options: RequestOptions = AS_COMMAND) -> str:
        """Ask for the power state, and return the answer, believed or not."""
        power, writes, began = self._power, self._readings.writes, loop_time()
        writes_before, is_news = writes.get(c.POWER.slot), True
        try:
            state = c.POWER.decode(await self.ask(c.POWER, options))
        except NoAnswerError:
            if self._member.heard_at <= began:
                power.unanswered(loop_time(), partial(self._cabling.explain, self._member))
            raise
        except (RefusedError, BadReplyError):
            if writes_before == writes.get(c.POWER.slot):
                power.refused(loop_time())
            raise
        else:
            if writes_before == writes.get(c.POWER.slot):
                is_news = power.reported(state, loop_time())
            return state
        finally:
            if is_news or self._member.blamed:
                self._cabling.observe(self._member, loop_time())
                self._publish()

    async def glance(self, priority: Priority = Priority.COMMAND, tries: int = 2) -> str | None:
        """Ask briefly for the power state, and return it if it was given."""
        with suppress(*NOT_READY, BadReplyError):
            return await self.read_power(self._channel.briefly(priority, tries))
        return None

    async def read_power_by_signal(self, options: RequestOptions) -> str | None:
        """Read the signal, and return the power state that it stands for, if any."""
        with suppress(*NOT_READY, BadReplyError):
            signal = c.SIGNAL.decode(payload := await self.ask(c.SIGNAL, options))
            is_lit = signal != c.SIGNAL_POWER_OFF and self._power.state != c.OFF
            if is_lit:
                self._keep(c.SIGNAL, payload)
            return power_by_signal(signal)
        return None

    async def read(
        self,
        row: Command[Any],
        options: RequestOptions = AS_COMMAND,
        *,
        written: bytes | None = None,
        first_will_do: bool = False,
    ) -> bytes:
        """Read a row's frame and keep every value in it. A new value is read a second time.

        `written` is what a write has just sent, and so needs no second reading. With
        `first_will_do`, neither does a setting of which nothing is known yet.
        """
        readings = self._readings
        writes_before, known = readings.writes.get(row.slot), readings.values.get(row.key)
        payload, earlier = await self.ask(row, options), [written] if written else []
        if is_blank(payload):
            if not self._abilities.has(row):
                raise RefusedError("refused", code=row.reads[0].code)
            expected = row.key in readings.seen_at and row.reading(payload) == known
            if not expected or self._power.phase is not Phase.ON:
                # Zeros are also what a display gives when it is not awake.
                await self.require_awake(options)
                payload, earlier = await self.ask(row, options), [*earlier, payload]
        if known is not None or row in _HEAT or not first_will_do:
            payload = await self._confirmed(row, payload, options, earlier)
        if writes_before == readings.writes.get(row.slot):
            self._keep(row, payload)
        return payload

    async def _confirmed(
        self, row: Command[Any], payload: bytes, options: RequestOptions, earlier: Sequence[bytes]
    ) -> bytes:
        """Read until a reply agrees with the cache or with an earlier one, and return it.

        The protocol has no checksum, so one digit of noise makes a valid reply with another value.
        """
        parts = self._abilities.family.sharing(row)
        seen = [[part.reading(one) for part in parts] for one in earlier]
        seen.append(known := [self._readings.values.get(part.key) for part in parts])
        while (values := [part.reading(payload) for part in parts]) not in seen:
            if row.key in _ALWAYS_CHANGING and (values[0] is not None or known[0] is None):
                break
            if len(seen) > len(earlier) + TRIES:
                raise BadReplyError("bad_reply", setting=row.key, reply=printable(payload))
            seen.append(values)
            payload = await self.ask(row, options)
        return payload

    async def probe(self, options: RequestOptions, most: int | None = None) -> None:
        """Find out whether a display that says on has started, with at `most` so many reads."""
        # One that saves power may give nothing but its signal.
        if self._power.state == c.POWER_SAVING and self._abilities.can_read(c.SIGNAL):
            await self.read_power_by_signal(options)
        if self._power.phase in (Phase.FOUND, Phase.WAKING):
            with suppress(*NOT_READY, BadReplyError):
                await self.require_awake(options, most)

    async def require_awake(
        self, options: RequestOptions = AS_COMMAND, most: int | None = None
    ) -> None:
        """Raise unless the display gives a real value, to one of at `most` so many reads."""
        power, readings = self._power, self._readings
        error: SicpError = RefusedError("not_ready")
        for row in self._abilities.witnesses[:most]:
            writes_before = readings.writes.get(row.slot)
            try:
                payload = await self.ask(row, options)
            except RefusedError:
                continue
            except NoAnswerError as silence:
                error = silence
                continue
            if not is_blank(payload):
                if row in _HEAT or readings.values.get(row.key) is not None:
                    payload = await self._confirmed(row, payload, options, ())
                if writes_before == readings.writes.get(row.slot):
                    self._keep(row, payload)
                return
        may_be_napping = power.state == c.POWER_SAVING and (
            power.phase is Phase.ON or self._member.habits.naps
        )
        # A display that has never given a value may have none of these reads.
        should_have_answered = readings.seen_at or power.phase is Phase.FOUND
        is_starting = should_have_answered and not may_be_napping
        if isinstance(error, RefusedError) and is_starting:
            power.take(Event.NO_READING, loop_time())
            self._publish()
        raise error

    async def ask(self, row: Command[Any], options: RequestOptions = AS_COMMAND) -> bytes:
        """Try each documented form of a read, the one that last worked first. Keeps nothing."""
        line, address, working = (
            self._channel.line,
            self._channel.address,
            self._abilities.working_reads,
        )
        if len(row.reads) == 1:
            return (await line.send(row.read_request(address), options)).payload
        forms = sorted(row.reads, key=lambda form: form != working.get(row.slot))
        while True:
            try:
                reply = await line.send(row.read_request(address, forms[0]), options)
            except NOT_READY:
                if not (forms := forms[1:]):
                    raise
            else:
                working[row.slot] = forms[0]
                return reply.payload

    def _keep(self, row: Command[Any], payload: bytes) -> None:
        readings, abilities = self._readings, self._abilities
        rows, value = abilities.family.sharing(row), row.reading(payload)
        known = readings.values.get(row.key)
        is_unchanged = value == known and len(rows) == 1
        was_expected = abilities.has(row) and row.key not in abilities.failing
        if is_unchanged and was_expected and self._power.phase is Phase.ON:
            readings.store(row, value)  # The usual case: the reply tells nothing new.
            return
        if known not in (None, value):
            readings.changed_at[row.key] = loop_time()
        readings.keep(rows, payload)
        abilities.failing.difference_update(part.key for part in rows)
        if value is not None and not is_blank(payload):
            abilities.answered |= abilities.family.tentative & {row.key}
            self._power.take(Event.READING, loop_time())
        self._publish()

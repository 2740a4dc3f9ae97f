"""Compares a real display with what we assume about it.

The check sends most of its frames itself, as `Display` would retry and so hide what it looks for.
"""

from collections.abc import Collection
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from statistics import median, mode
from typing import Any, Final

from ..display import NOT_READY, Display, Values, detect_family
from ..line import AS_COMMAND, FULL_PAUSE, TRIES, RequestOptions, loop_time
from ..protocol import (
    AUTO,
    EVERY_DISPLAY,
    LATE_REPLY_SECONDS,
    SET_IDS,
    BadReplyError,
    BadValueError,
    Command,
    Frame,
    Kind,
    NoAnswerError,
    Number,
    Priority,
    Read,
    RefusedError,
    Request,
    T,
    address_of,
    is_blank,
    printable,
)
from ..protocol import commands as c
from .report import OK, CheckReport, Found
from .scanning import Progress, no_progress, sweep
from .undo import Undo, despite_outages

_POLLS_TO_LEARN_A_PAUSE: Final = 24
_LONGEST_START_SECONDS: Final = 120
_PROMPT_SECONDS: Final = 0.3
# The clock cannot be put back exactly, and the other two are too dangerous to get wrong.
_NEVER_WRITTEN: Final = (
    c.SET_ID.key,
    c.SHUTDOWN_TEMPERATURE.key,
    c.CLOCK.key,
    c.DATE.key,
    c.POWER.key,
)
_LACKED_SOMEWHERE: Final[tuple[Command[Any], ...]] = (c.VIDEO_WALL, c.ON_TIMER_SOURCE)
# What the power query and a value gave, and the manner that this shows.
_MANNERS: Final = {"ignored": "silent", "refused": "refuses", "zeros": "all-zeros"}


def _kind_of(reply: Frame | None) -> str:
    if reply is None:
        return "ignored"
    if reply.kind is Kind.REFUSAL:
        return "refused"
    return "zeros" if is_blank(reply.payload) else OK


class _Check:
    def __init__(self, display: Display, progress: Progress, undo: Undo) -> None:
        self.report = CheckReport(display.set_id, baud_rate=display.line.timing.baud_rate)
        self._undo = undo
        self.before: Values = {}
        self._display = display
        self._line = display.line
        self._progress = progress
        self._traits = self.report.traits

    async def _send(self, request: Request, options: RequestOptions) -> Frame | None:
        """Return the reply, even if it is a refusal."""
        try:
            return await self._line.send(request, options)
        except RefusedError:
            return replace(request.frame, kind=Kind.REFUSAL, payload=b"RROR")
        except NoAnswerError:
            return None

    async def _ask(
        self, row: Command[Any], form: Read | None = None, tries: int = TRIES
    ) -> Frame | None:
        request = row.read_request(self._display.address, form)
        return await self._send(
            request, replace(self._display.channel.briefly(Priority.POWER, tries), answer_due=False)
        )

    async def _time_ack(self, row: Command[T], value: T) -> tuple[str, Found]:
        """Write once, and return how that was taken and how late."""
        request = row.write_request(self._display.address, row.value.encode(value))
        await self._line.pause(FULL_PAUSE)
        began = loop_time()
        reply = await self._send(request, RequestOptions(tries=1, linger=LATE_REPLY_SECONDS))
        late = loop_time() - began - self._latency()
        if reply is None or reply.kind is Kind.REFUSAL:
            return _kind_of(reply), None
        return OK, round(late, 1) if late > _PROMPT_SECONDS else 0

    def _latency(self) -> float:
        return median(self._display.channel.record.latencies or [0])

    async def manner(self) -> str | None:
        """Return how the display answers in standby or while it starts, or None for real values."""
        power, value = await self._ask(c.POWER, tries=2), await self._ask(c.VOLUME, tries=2)
        if _kind_of(value) == "zeros":
            value = await self._ask(c.SOURCE, tries=2)
        if _kind_of(power) != OK:
            return _MANNERS[_kind_of(power)]
        assert power
        state = c.POWER.reading(power.payload)
        if state == c.POWER_SAVING or (state == c.ON and _kind_of(value) == OK):
            return None
        if _kind_of(value) == "zeros":
            return "zeros"
        return "answers" if state == c.OFF else "refuses"

    async def read_everything(self) -> None:
        """Try each read of the family, and one that it lacks."""
        display, report = self._display, self.report
        report.family = display.family.key
        for _ in range(_POLLS_TO_LEARN_A_PAUSE):
            if not await self._ask(c.POWER):
                break
        rows = [
            row for row in display.family.commands.values() if row.reads and row is not c.SET_ID
        ]
        for done, row in enumerate(rows, 1):
            report.reads[row.key] = await self._read(row)
            self._progress(0.2 * done / len(rows))
        report.writes = {row.key: None for row in display.family.commands.values() if row.write}
        lacked = next(row for row in _LACKED_SOMEWHERE if row.key not in display.family.commands)
        lacking = _kind_of(await self._ask(lacked))
        self._traits["lacking"] = None if lacking == OK else lacking
        self._traits["pause"] = display.channel.record.pause.seconds
        self._traits["reply_time"] = round(
            max(0, self._latency() - 2 * self._line.timing.frame_seconds), 1
        )
        self._draw_conclusions()

    async def _read(self, row: Command[Any]) -> str:
        for form in row.reads:
            reply = await self._ask(row, form)
            self.report.replies[f"{form.code}{row.index or 0}"] = (
                bytes(reply)[4:12].hex() if reply else None
            )
            if (
                reply
                and reply.kind is Kind.ANSWER
                and (value := row.reading(reply.payload)) is not None
            ):
                self.before[row] = value
                return OK if form is row.reads[0] else f"only as {form.code}"
        return printable(reply.payload) if reply and reply.kind is Kind.ANSWER else _kind_of(reply)

    def _draw_conclusions(self) -> None:
        before, reads, traits = self.before, self.report.reads, self._traits
        if before.get(c.TEMPERATURE, 0) < 0:
            traits["below_freezing"] = before[c.TEMPERATURE]
        if before.get(c.POWER) == c.POWER_SAVING:
            traits["naps"] = reads.get(c.SOURCE.key) != OK
        ambient = [found for key, found in reads.items() if c.ROWS[key].needs]
        if ambient and before.get(c.AUTO_DIMMING) is False:
            traits["ambient_needs_auto_dimming"] = set(ambient) == {"refused"}
        timer = (self.report.replies.get("FTS0") or "")[8:14]
        traits["timers"] = {"ffffff": "ff", "000000": "zeros", "303030": "zeros"}.get(timer)
        if traits["naps"]:
            self.before = {c.POWER: c.POWER_SAVING}

    @property
    def _originals(self) -> Values:
        """The settings that are safe to write, and whose value is known and can be put back."""
        skipped = {*_NEVER_WRITTEN}
        if self.before.get(c.AUTO_DIMMING):
            skipped.add(c.BRIGHTNESS.key)  # The display keeps changing it.
        return {r: value for r, value in self.before.items() if r.write and r.key not in skipped}

    async def write_everything(self) -> None:
        """Try each write, and put its value back before the next."""
        display, writes, undo = self._display, self.report.writes, self._undo
        undo.on_first_write({**self._originals, c.POWER: undo.left.get(c.POWER, c.ON)})
        for row, value in self._originals.items():
            undo.left[row] = value
            writes[row.key] = await self._try_write(row, value)
            await undo.put_back(display, row, value)
        if display.has(c.REMOTE) and not self._traits["naps"]:
            writes[c.REMOTE.key], self._traits["key_ack"] = await self._time_ack(c.REMOTE, "exit")

    async def _try_write(self, row: Command[Any], value: Any) -> str:
        display = self._display
        if row is c.SOURCE:
            other = next((source for source in display.sources if source != value), value)
            taken, self._traits["source_ack"] = await self._time_ack(row, other)
            return taken
        if row.key == c.MUTE.key:  # `Display` would not send a mute that is already so.
            return (await self._time_ack(row, value))[0]
        if isinstance(row.value, Number):
            value += 1 if value <= row.value.minimum else -1
        try:
            await display.set(row, value)
            return OK if await display.get(row) == value else "not kept"
        except (*NOT_READY, BadReplyError) as error:
            return "ignored" if isinstance(error, NoAnswerError) else "refused"

    async def cycle_power(self, known: Collection[int]) -> None:
        """Turn the display off and on, and watch how it takes that."""
        display, line = self._display, self._line
        present = await sweep(
            line, known or SET_IDS, progress=lambda share: self._progress(0.3 + 0.4 * share)
        )
        # Only one that answers now can show whether frames still reach it.
        self.report.neighbour = next((n for n in sorted(present) if n > display.set_id), None)
        others = {*known, *present} - {display.set_id}
        self._undo.left.setdefault(c.POWER, c.ON)
        # The wildcard would turn off every other display too.
        if not others:
            await line.broadcast(c.POWER.write_request(EVERY_DISPLAY, b"OFF"))
            await line.pause(display.power.allowance(c.OFF))
            self._traits["follows_wildcard"] = await self.manner() is not None
        if not self._traits["follows_wildcard"]:
            await self._time_ack(c.POWER, c.OFF)
            await line.pause(display.power.allowance(c.OFF))
        self._progress(0.8)
        if (manner := await self.manner()) is None:
            self.report.writes[c.POWER.key] = "not kept"
            return
        self._traits["standby"] = manner
        if neighbour := self.report.neighbour:
            request = c.POWER.read_request(address_of(neighbour))
            self._traits["blocks_in_standby"] = not await self._send(request, AS_COMMAND)
        await self._watch_start()

    async def _watch_start(self) -> None:
        began = loop_time() + FULL_PAUSE
        _, late = await self._time_ack(c.POWER, c.ON)
        self._traits["power_ack"] = "never" if late is None else late
        manners = []
        while manner := await self.manner():
            manners.append(manner)
            if loop_time() - began > _LONGEST_START_SECONDS:
                self.report.writes[c.POWER.key] = "not kept"
                return
            await self._line.pause(0.2)
        self.report.writes[c.POWER.key] = OK
        self._traits["starting"] = mode(manners) if manners else "at once"
        self._traits["warm_up"] = int(loop_time() - began) if manners else 0

    async def restore(self) -> None:
        """Leave the display as it was found. A power cycle may have changed any setting."""
        undo, old = self._undo, self._display
        if not undo.left:
            return
        undo.on_restoring()
        values = self._originals if c.POWER in undo.left else dict(undo.left)
        old.detach()

        async def put_all_back() -> None:
            # The old object has not seen the check's own frames, so its state is out of date.
            display = Display(old.line, old.set_id, old.family)
            try:
                await undo.put_all_back(display, values, is_awake=await self.manner() is None)
            finally:
                display.detach()

        try:
            await despite_outages(old, put_all_back)
        finally:
            old.attach()


async def check_display(
    display: Display,
    *,
    write: bool = False,
    progress: Progress = no_progress,
    undo: Undo | None = None,
    others: Collection[int] = (),
) -> CheckReport:
    """Read everything. With `write`, also try the safe writes and a power cycle, and undo them.

    If it is cancelled or fails, it restores first; `undo.left` then holds what it could not.
    `others` are the set IDs of the line's other displays. Without any, they are searched for.
    """
    undo = undo or Undo()
    check, traffic, began = _Check(display, progress, undo), display.line.traffic, loop_time()
    trace, elsewhere = traffic.trace, {address_of(set_id): set_id for set_id in others}

    def record(direction: str, frame: Frame) -> None:
        # The line may be polling its other displays meanwhile.
        if elsewhere.get(frame.address) in (None, check.report.neighbour):
            check.report.frames.append(f"{loop_time() - began:.3f} {direction} {frame}")
        if trace:
            trace(direction, frame)

    traffic.trace = record
    async with AsyncExitStack() as stack:
        stack.callback(setattr, traffic, "trace", trace)
        with suppress(
            RefusedError, BadReplyError, *(() if display.family.reports_power else (NoAnswerError,))
        ):
            await display.read_power()
        was_off = display.power.state == c.OFF
        # A display that does not tell its power could not be left as it was found.
        write = write and display.power.state is not None
        if write:
            stack.push_async_callback(check.restore)
            if was_off:
                undo.left[c.POWER] = c.OFF
                await display.set(c.POWER, c.ON)
        elif was_off:
            check.report.family = display.family.key
            check.report.traits["standby"] = await check.manner()
            return check.report
        await display.await_ready()
        if display.family is AUTO:
            fully_on = display.power.state != c.POWER_SAVING
            display.family = await detect_family(display.line, display.set_id, fully_on=fully_on)
        if display.family is AUTO:
            raise BadValueError("family_unknown")
        await check.read_everything()
        if write:
            await check.write_everything()
            await check.cycle_power(others)
    return check.report

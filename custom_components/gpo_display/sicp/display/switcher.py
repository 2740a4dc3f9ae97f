"""Turning one display on or off, whether it acknowledges at once, late or never."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import Final

from ..line import AS_COMMAND, DisplayTraffic, RequestOptions, loop_time
from ..protocol import Frame, NoAnswerError, Priority, RefusedError, SicpError
from ..protocol import commands as c
from .parts import SLOW_ACK_SECONDS, Parts
from .phases import Event, Phase
from .reader import NOT_READY, RETRY_SECONDS, Reader
from .wiring import Wiring

_ACKS: Final = {c.ON: Event.ACK_ON, c.OFF: Event.ACK_OFF}
# For a display that should have answered and did not.
_SHORT_PATIENCE_SECONDS: Final = 2.0
_UNANSWERED_UNTIL_ASSUMED: Final = 2
_LONGEST_GAP_SECONDS: Final = 6.0
_MAY_START_UNHEARD: Final = (Phase.ASKED_ON, Phase.DARK, Phase.WAS_OFF, Phase.HIDDEN, Phase.UNKNOWN)


@dataclass
class _Attempt:
    """What one power change has met so far."""

    target: str
    began: float
    asked_first: bool
    answered_first: bool = False
    """The display was there just before a frame was sent."""
    unanswered: int = 0

    def note(self, record: DisplayTraffic) -> None:
        """Take stock before a frame."""
        self.answered_first |= record.heard_at >= self.began and not record.misses


class Switcher:
    """Sends a power command until it is acknowledged, or the display shows that it obeyed."""

    def __init__(self, parts: Parts, reader: Reader, wiring: Wiring) -> None:
        self._parts = parts
        self._reader = reader
        self._wiring = wiring

    async def send(self, target: str, options: RequestOptions = AS_COMMAND) -> None:
        """Write the power state now, and raise unless it is acknowledged."""
        parts = self._parts
        request = c.POWER.write_request(parts.address, c.POWER.value.encode(target))

        def acknowledged(_: Frame) -> None:
            parts.habits.acknowledges_power = True
            self._take_as_done(target)

        if not request.accepts(await parts.line.send(request, options, acknowledged)):
            raise RefusedError("refused", code=request.frame.code)

    async def switch(
        self, target: str, wanted: Callable[[], bool], writes_done: Callable[[], Awaitable[None]]
    ) -> None:
        """Change the power in this display's turn, for as long as that is still `wanted`."""
        parts, turns = self._parts, self._wiring.turns
        began = loop_time()
        with turns.join(parts, target) as turn:
            await asyncio.sleep(0)  # Calls that were made together join too.
            if target == c.OFF and self._reader.can_tell_readiness:
                await writes_done()
            await self._await_steady(target)
            ask_first = await turns.wait(turn, self._wiring.distance())
            # Silence afterwards must not pass for standby in one that has just gone missing.
            ask_first |= target == c.OFF and parts.power.silences == 1
            if ask_first:
                await self._reader.glance()
                await self._await_steady(target)
            attempt = _Attempt(target, began, ask_first)
            attempt.note(parts.record)
            turn.sent.set()
            if parts.power.silences and not parts.power.assumed:
                turn.over.set()
            if await self._needs_no_turn(target) or not wanted():
                return
            try:
                await self._insist(attempt, wanted)
            except SicpError as error:
                if error.reason != "withdrawn":
                    raise

    async def _needs_no_turn(self, target: str) -> bool:
        """Whether a staggered power-on would only keep others waiting, as the display is on."""
        staggered = target == c.ON and self._parts.line.timing.power_on_stagger
        lit = (c.ON, c.POWER_SAVING)
        return (
            bool(staggered)
            and self._parts.power.state in lit
            and await self._reader.glance() in lit
        )

    async def _await_steady(self, target: str) -> None:
        """Wait out the opposite change, during which the display may only seem to obey."""
        if target == c.OFF:
            await self._reader.await_awake()
        elif self._parts.power.awaited(loop_time()) == c.OFF:
            await self._reader.await_power()

    async def _insist(self, attempt: _Attempt, wanted: Callable[[], bool]) -> None:
        parts = self._parts
        asleep = attempt.asked_first and not attempt.answered_first and not self._neighbours()
        options, since, send_at = self._options(attempt), loop_time(), 0.0
        error: SicpError | None = None
        while True:
            if loop_time() >= send_at:
                if not (error := await self._try(attempt, options)):
                    break
                if parts.line.timing.power_on_stagger and options.priority is Priority.COMMAND:
                    since = loop_time()  # The wait for its turn is not the display's.
                # Each frame may make the display deaf for a while, so they get rarer.
                send_at = loop_time() + min(2**attempt.unanswered - 2, _LONGEST_GAP_SECONDS)
                options = replace(options, priority=Priority.POWER)
            assert error
            if await self._obeyed(attempt, error) or not wanted():
                return
            if any(map(self._wiring.turns.is_turning_on, self._neighbours())):
                since, send_at, attempt.unanswered = loop_time(), 0.0, 0
            elif blocker := parts.power.silences and self._wiring.blocker(parts):
                raise NoAnswerError("cut_off", set_id=blocker.set_id) from error
            elif loop_time() - since >= self._patience(attempt):
                raise error
            await parts.line.pause(RETRY_SECONDS)
        if asleep and attempt.target == c.ON and not attempt.unanswered and not parts.power.assumed:
            parts.habits.silent_in_standby = True

    async def _try(self, attempt: _Attempt, options: RequestOptions) -> SicpError | None:
        attempt.note(self._parts.record)
        try:
            await self.send(attempt.target, options)
        except NOT_READY as error:
            attempt.unanswered += isinstance(error, NoAnswerError)
            return error
        return None

    def _neighbours(self) -> list[Parts]:
        """Return those that may be keeping frames from this display."""
        blocker = self._wiring.blocker(self._parts)
        return [blocker] if blocker else self._wiring.suspects(self._parts)

    def _options(self, attempt: _Attempt) -> RequestOptions:
        parts = self._parts
        may_be_slow = (
            parts.habits.acknowledges_power is None or c.POWER.write in parts.record.slow_acks
        )
        already_off = attempt.target == c.OFF == parts.power.state
        gone = (
            attempt.asked_first
            and not attempt.answered_first
            and not parts.power.silence_is_normal
            and not parts.power.lost
        )
        linger = SLOW_ACK_SECONDS if may_be_slow and not (already_off or gone) else 0.0
        return RequestOptions(tries=1, linger=linger, answer_due=not already_off)

    def _reachable(self, attempt: _Attempt) -> bool:
        """Whether there is reason to believe that the frame arrived."""
        parts = self._parts
        if parts.power.assumed:
            exists = parts.record.replies > 0 or parts.habits.acknowledges_power is not None
            return exists and all(
                n.habits.passes_frames_in_standby is not False for n in self._neighbours()
            )
        if attempt.asked_first:
            return attempt.answered_first
        return (
            not parts.power.missing
            and parts.line.traffic.heard_at >= attempt.began
            and not self._wiring.blocker(parts)
        )

    def _patience(self, attempt: _Attempt) -> float:
        parts = self._parts
        asleep = parts.phase in _MAY_START_UNHEARD
        heard = parts.record.heard_at >= attempt.began
        if heard or self._reachable(attempt) or (attempt.target == c.ON and asleep):
            return parts.power.allowance(attempt.target)
        return _SHORT_PATIENCE_SECONDS

    async def _obeyed(self, attempt: _Attempt, error: SicpError) -> bool:
        """After a frame that was not acknowledged, find out whether it is done all the same."""
        parts, off = self._parts, attempt.target == c.OFF
        unanswered = isinstance(error, NoAnswerError)
        if (parts.power.shown == c.OFF) if off else (parts.phase is Phase.STARTING):
            return True
        if parts.power.assumed:
            never_acks = not parts.habits.acknowledges_power and self._reachable(attempt)
            if not (never_acks and attempt.unanswered >= _UNANSWERED_UNTIL_ASSUMED):
                return False
            self._take_as_done(attempt.target)
        else:
            if unanswered and self._reachable(attempt):
                parts.tell(Event.NO_ACK_OFF if off else Event.NO_ACK_ON)
            elif not attempt.asked_first and self._patience(attempt) == _SHORT_PATIENCE_SECONDS:
                return False
            said = await self._reader.glance(Priority.POWER)
            if not (parts.power.state == c.OFF if off else said in (c.ON, c.POWER_SAVING)):
                return False
        if attempt.unanswered and attempt.answered_first:
            parts.habits.acknowledges_power = False
        return True

    def _take_as_done(self, target: str) -> None:
        self._parts.readings.writes[c.POWER.slot] += 1
        self._parts.tell(_ACKS[target])

"""What to believe about a display's power while it is slow, silent or refusing. No I/O."""

import math
from typing import Final

from ..protocol import OFF, ON, POWER_SAVING

COOL_DOWN_SECONDS: Final = 5.0
# An answer given just inside an allowance may be seen just outside it.
_MARGIN_SECONDS: Final = 2.0
_AWAKE_SECONDS: Final = 5.0
_SILENCES_UNTIL_LOST: Final = 2
_REFUSALS_UNTIL_ASSUMED: Final = 3


class PowerTracker:
    """The power state to show, and whether a change is still under way."""

    def __init__(self, warm_up: float) -> None:
        self.state: str | None = None
        self.remembered: str | None = None
        """The state before a restart, used if the display does not tell."""
        self.lost = False
        """Silent, and not because it is in standby."""
        self.silences = 0
        self.must_report = True
        """False for a family whose manual has no power query."""
        self.unacknowledged_off_at: float | None = None
        """When it fell silent on being told to turn off, if it has been silent since."""
        self._warm_up = warm_up
        self._has_reported = False
        self._refusals = 0
        self._expected: str | None = None
        self._expected_until = -math.inf
        self._retry_until = -math.inf
        self._settled_at = math.inf

    @property
    def assumed(self) -> bool:
        """Whether the state is only what was last asked for."""
        if not self.must_report and not self._has_reported:
            return True
        return self._refusals >= _REFUSALS_UNTIL_ASSUMED

    @property
    def shown(self) -> str | None:
        """Return the state to show."""
        return self.state or (self.remembered if self.assumed else None)

    def awaited(self, now: float) -> str | None:
        """Return the state that the display was told to take and has yet to report."""
        return self._expected if now < self._expected_until else None

    def changing(self, now: float) -> bool:
        """Whether a failed command may only mean that the display is not ready."""
        return now < self._retry_until

    def settled(self, now: float) -> bool:
        """Whether the display has been on long enough for a refusal to mean anything."""
        if self.state is None:
            return now >= self._settled_at
        return self.state == ON and now >= self._settled_at

    def expect(self, target: str, now: float) -> None:
        """Allow time for a change that was asked for."""
        if self.awaited(now) == target:
            return
        self._expected = target
        self._expected_until = now + self._allowance(target)
        if self.state != target:
            self._begin_change(target, now)

    def acknowledged(self, target: str, now: float) -> None:
        """Take the acknowledgement of a power command as the new state."""
        # Turning on does not bring a picture to a display that is saving power.
        if (self.state, target) != (POWER_SAVING, ON):
            self.expect(target, now)
            self.state = target
        self.heard()

    def reported(self, state: str, now: float) -> None:
        """Take the answer to a power query."""
        awaited = self.awaited(now)
        if not awaited or (state == OFF) == (awaited == OFF):
            self._expected = None
            if self.state and (self.state == OFF) != (state == OFF):
                self._begin_change(state, now)
            elif self.lost or self.state not in (state, OFF):
                self._settled_at = now + self._allowance(ON)
            self.state = state
        self._has_reported = True
        self._refusals = 0
        self.heard()

    def refused(self, now: float) -> None:
        """Take a power query that was refused, or answered with no known state."""
        if self.state is None and self.remembered == OFF:
            self.state = OFF
        if self.state != OFF and not self.changing(now):
            self._refusals += 1
        self._settled_at = min(self._settled_at, now + self._allowance(ON))
        self.heard()

    def unanswered(self, now: float, line_heard_at: float) -> None:
        """Take a power query that got no answer."""
        self.silences += 1
        if self.unacknowledged_off_at is not None and line_heard_at > self.unacknowledged_off_at:
            # The line works, so it was the acknowledgement that was lost.
            self.state = OFF
        if self.state is None and self.remembered == OFF:
            self.state = OFF
        if self.awaited(now) or self.changing(now):
            self.silences = 1
        elif self.silences >= _SILENCES_UNTIL_LOST:
            self.lose()

    def lose(self) -> None:
        """Give the display up until it is heard, unless silence is normal for it."""
        self.lost = self.state != OFF and (self.must_report or self._has_reported)

    def heard(self) -> None:
        """Take any reply as a sign of life."""
        self.lost = False
        self.silences = 0
        self.unacknowledged_off_at = None

    def proved_awake(self, now: float) -> None:
        """Stop excusing failures soon, as the display answers more than power."""
        if self.state != OFF and not self.awaited(now):
            self._retry_until = min(self._retry_until, now + _AWAKE_SECONDS)

    def _allowance(self, target: str) -> float:
        return (COOL_DOWN_SECONDS if target == OFF else self._warm_up) + _MARGIN_SECONDS

    def _begin_change(self, target: str, now: float) -> None:
        self._retry_until = self._settled_at = now + self._allowance(target)

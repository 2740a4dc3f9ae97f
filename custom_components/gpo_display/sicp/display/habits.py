"""What we have learned about one display's behaviour, where the manuals do not say. No I/O."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any, Final

PASSES_FRAMES: Final = "passes_frames_in_standby"
# The separate occasions that it takes to conclude yes, and to conclude no. A conclusion that can
# hide a dead display or a lost command takes two, so that no single glitch leads to it.
OCCASIONS: Final = {
    "reports_power": (1, 1),
    "silent_in_standby": (2, 1),
    PASSES_FRAMES: (1, 2),
    "acknowledges_power": (1, 2),
    "naps": (2, 1),
    "signal_tells_power": (1, 1),
}


@dataclass(slots=True)
class Habits:
    """A display's learned behaviour, such as being silent in standby. None means not known yet."""

    reports_power: bool | None = None
    silent_in_standby: bool | None = None
    passes_frames_in_standby: bool | None = None
    acknowledges_power: bool | None = None
    naps: bool | None = None
    """While saving power, it answers power and signal only."""
    signal_tells_power: bool | None = None
    evidence: dict[str, int] = field(default_factory=dict)
    """The occasions counted so far, by habit."""
    # The rest are measured, and each measurement replaces the last.
    slow_acks: dict[str, float] = field(default_factory=dict)
    """By write code, the seconds that its acknowledgement takes."""
    pause: float | None = None
    """The seconds of quiet that it needs before a request."""
    warm_up: float | None = None
    """The seconds from being turned on until it answers properly."""

    def observe(self, habit: str, seen: bool) -> None:
        """Count one occasion. Callers report only what they saw while the line worked."""
        count = self.evidence.get(habit, 0) + 1
        self.forget_occasions(habit)
        if seen != getattr(self, habit) and count < OCCASIONS[habit][not seen]:
            self.evidence[habit] = count
        else:
            setattr(self, habit, seen)

    def forget_occasions(self, habit: str) -> None:
        """Start counting anew, as what was counted may have had another cause."""
        # A new dictionary, so that a shallow copy of the habits shows the change.
        self.evidence = {key: count for key, count in self.evidence.items() if key != habit}

    @property
    def seems_to_block(self) -> bool:
        """Whether it cuts off those behind it while in standby, or has once seemed to."""
        return self.passes_frames_in_standby is False or PASSES_FRAMES in self.evidence

    def recall(self, stored: Mapping[str, Any]) -> None:
        """Take back what `asdict` gave."""
        for name in stored.keys() & {habit.name for habit in fields(self)}:
            setattr(self, name, copy(stored[name]))
        self.evidence = {key: count for key, count in self.evidence.items() if key in OCCASIONS}

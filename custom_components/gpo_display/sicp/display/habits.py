"""What we have learned about one display's behaviour, where the manuals do not say. No I/O."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any, Final

# The separate occasions that it takes to conclude yes, and to conclude no. A conclusion that can
# hide a dead display or a lost command takes two, so that no single glitch leads to it.
OCCASIONS: Final = {
    "reports_power": (1, 1),
    "silent_in_standby": (2, 1),
    "passes_frames_in_standby": (1, 1),
    "cuts_off": (2, 1),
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
    cuts_off: list[int] = field(default_factory=list)
    """The set IDs that fall silent while this display is in standby."""
    acknowledges_power: bool | None = None
    naps: bool | None = None
    """While saving power, it answers power and signal only."""
    signal_tells_power: bool | None = None
    evidence: dict[str, int] = field(default_factory=dict)
    """The occasions counted so far, by habit or, for `cuts_off`, by set ID."""
    # The rest are measured, and each measurement replaces the last.
    slow_acks: dict[str, float] = field(default_factory=dict)
    """By write code, the seconds that its acknowledgement takes."""
    pause: float | None = None
    """The seconds of quiet that it needs before a request."""
    warm_up: float | None = None
    """The seconds from being turned on until it answers properly."""

    def observe(self, habit: str, seen: bool) -> None:
        """Count one occasion. Callers report only what they saw while the line worked."""
        if self._concludes(habit, habit, seen, getattr(self, habit)):
            setattr(self, habit, seen)

    def forget_occasions(self, habit: str) -> None:
        """Start counting anew, as what was counted may have had another cause."""
        self.evidence = {key: count for key, count in self.evidence.items() if key != habit}

    def observe_cut(self, set_id: int, seen: bool) -> None:
        """Count one standby in which another display fell silent, or was still heard."""
        if self._concludes("cuts_off", str(set_id), seen, set_id in self.cuts_off):
            self.cuts_off = sorted({*self.cuts_off} ^ {set_id})
            self.passes_frames_in_standby = False if self.cuts_off else None

    @property
    def may_cut_off(self) -> set[int]:
        """The set IDs that it cuts off, and those that it has seemed to cut off once."""
        return {*self.cuts_off, *(int(key) for key in self.evidence if key.isdigit())}

    def recall(self, stored: Mapping[str, Any]) -> None:
        """Take back what `asdict` gave."""
        for name in stored.keys() & {habit.name for habit in fields(self)}:
            setattr(self, name, copy(stored[name]))

    def _concludes(self, habit: str, key: str, seen: bool, concluded: bool | None) -> bool:
        # A new dictionary each time, so that a shallow copy of the habits shows the change.
        self.evidence = evidence = dict(self.evidence)
        count = evidence.pop(key, 0) + 1
        if seen != concluded and count < OCCASIONS[habit][not seen]:
            evidence[key] = count
        return seen != concluded and key not in evidence

"""What a display has shown of itself, where the manuals leave it open. No I/O."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any


@dataclass(slots=True)
class Habits:
    """Learned from ordinary traffic, and replaced when contradicted. None is not shown yet."""

    reports_power: bool | None = None
    silent_in_standby: bool | None = None
    passes_frames_in_standby: bool | None = None
    cuts_off: list[int] = field(default_factory=list)
    """The set IDs that fall silent while this display is in standby."""
    acknowledges_power: bool | None = None
    slow_acks: dict[str, float] = field(default_factory=dict)
    """By write code, the seconds that its acknowledgement takes."""
    pause: float | None = None
    """The seconds of quiet that it needs before a request."""
    follows_wildcard: bool | None = None
    warm_up: float | None = None
    """The seconds from being turned on until it answers properly."""
    naps: bool | None = None
    """While saving power, it answers power and signal only."""
    signal_tells_power: bool | None = None

    def recall(self, stored: Mapping[str, Any]) -> None:
        """Take back what `asdict` gave."""
        for name in stored.keys() & {habit.name for habit in fields(self)}:
            setattr(self, name, copy(stored[name]))

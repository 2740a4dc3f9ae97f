"""What a check found, and how that compares with our assumptions. No I/O."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Final

from ..protocol import AUTO, BAUD_RATE, FAMILIES
from ..protocol import commands as c

REPORT_VERSION: Final = 1
AS_ASSUMED, DIFFERENT, NOT_TRIED = "as assumed", "different", "not tried"
OK: Final = "ok"

Found = bool | int | float | str | None

# Each trait, and whether a finding is what the plain display of our tests does.
_ASSUMED: Final[dict[str, Callable[[Any], bool]]] = {
    "reply_time": lambda seconds: seconds < 0.5,
    "pause": lambda seconds: seconds == 0,
    "lacking": lambda manner: manner == "refused",
    "timers": lambda content: content == "zeros",
    "below_freezing": lambda degrees: degrees < 0,
    "ambient_needs_auto_dimming": lambda needs: not needs,
    "naps": lambda naps: not naps,
    "source_ack": lambda seconds: seconds == 0,
    "key_ack": lambda seconds: seconds == 0,
    "power_ack": lambda seconds: seconds == 0,
    "follows_wildcard": lambda _: True,
    "standby": lambda manner: manner == "answers",
    "blocks_in_standby": lambda blocks: not blocks,
    "starting": lambda manner: manner in ("at once", "answers"),
    "warm_up": lambda seconds: seconds <= 30,
}


@dataclass
class CheckReport:
    """One display's findings. It holds no host, port or MAC address."""

    set_id: int
    family: str = AUTO.key
    neighbour: int | None = None
    """The display that showed whether frames pass in standby."""
    reads: dict[str, Found] = field(default_factory=dict)
    writes: dict[str, Found] = field(default_factory=dict)
    traits: dict[str, Found] = field(default_factory=lambda: dict.fromkeys(_ASSUMED))
    replies: dict[str, str | None] = field(default_factory=dict)
    """For each read code and index, bytes 4 to 11 of its reply in hex."""
    frames: list[str] = field(default_factory=list)
    baud_rate: int = BAUD_RATE

    def findings(self) -> list[tuple[str, str, str, Found]]:
        """Return the kind, name, verdict and finding of each command and trait."""
        groups = (("read", self.reads), ("write", self.writes), ("trait", self.traits))
        return [
            (kind, name, self._verdict(kind, name, found), found)
            for kind, group in groups
            for name, found in group.items()
        ]

    def document(self) -> dict[str, Any]:
        """Return the report as it is saved. The emulator knows codes, not our names."""
        faults = {
            c.ROWS[key].write: found
            for key, found in self.writes.items()
            if found in ("refused", "ignored")
        }
        findings = [
            dict(zip(("kind", "name", "verdict", "found"), row, strict=True))
            for row in self.findings()
        ]
        return {
            "version": REPORT_VERSION, "set_id": self.set_id, "family": self.family,
            "neighbour": self.neighbour, "findings": findings, "traits": self.traits,
            "replies": self.replies, "write_faults": faults, "frames": self.frames,
            "baud_rate": self.baud_rate,
        }  # fmt: skip

    def _verdict(self, kind: str, name: str, found: Found) -> str:
        if found is None:
            return NOT_TRIED
        if kind == "trait":
            return AS_ASSUMED if _ASSUMED[name](found) else DIFFERENT
        excused = name == c.POWER.key and not FAMILIES[self.family].reports_power
        return AS_ASSUMED if found == OK or excused else DIFFERENT

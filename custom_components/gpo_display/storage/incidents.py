"""Stores the site's announced problems, so that a restart repeats none and loses none."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant

from ..statuses import PROBLEMS, Status
from .delayed import AT_ONCE, SOON, DelayedStore
from .file import Format
from .shapes import MOMENT, TEXT, TIMESTAMP, Each, Shape


class Fate(StrEnum):
    """What has become of one device's problem."""

    OPEN = auto()
    SOLVED = auto()
    UNWATCHED = auto()
    """Its device was disabled, deleted or put out of service."""


@dataclass(slots=True)
class Case:
    """The problem of one display, wall or line."""

    line: str
    """The ID of its line's config entry."""
    device_id: str
    name: str
    since: str
    fate: Fate = Fate.OPEN


@dataclass(eq=False, slots=True)
class Incident:
    """Problems that have one cause. It is over when the last of them is."""

    id: str
    problem: Status
    announced_at: float
    cases: dict[str, Case] = field(default_factory=dict)
    """By the ID of a subentry or, for a line, of its entry."""
    told_at: dict[str, float] = field(default_factory=dict)
    """When each grouping trigger last fired for it."""

    @property
    def open(self) -> dict[str, Case]:
        """The cases that last."""
        return {key: case for key, case in self.cases.items() if case.fate is Fate.OPEN}


_CASE: Final = {
    "line": TEXT,
    "device_id": TEXT,
    "name": TEXT,
    "since": MOMENT,
    "fate": vol.In([*Fate]),
}
_INCIDENT: Final[dict[str, Shape]] = {
    "problem": vol.In(PROBLEMS),
    "announced_at": TIMESTAMP,
    "cases": Each(vol.Schema(_CASE, required=True)),
    "told_at": Each(TIMESTAMP),
}
_MANY: Final = 10


class IncidentStore(DelayedStore):
    """The file `gpo_display.incidents`, by the ID of each incident that is not over."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, "incidents", Format(Each(_INCIDENT)))
        self.incidents: dict[str, Incident] = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        for key, kept in (await self._file.async_read()).items():
            cases = {
                owner: Case(**case | {"fate": Fate(case["fate"])})
                for owner, case in kept.get("cases", {}).items()
            }
            if "problem" in kept and any(case.fate is Fate.OPEN for case in cases.values()):
                self.incidents[key] = Incident(
                    key,
                    Status(kept["problem"]),
                    kept.get("announced_at", 0),
                    cases,
                    kept.get("told_at", {}),
                )

    def changed(self) -> None:
        """Save the incidents: at once, unless so many come or go that each would be a write."""
        is_large = sum(len(incident.cases) for incident in self.incidents.values()) > _MANY
        self._save(SOON if is_large else AT_ONCE)

    def _data(self) -> dict[str, Any]:
        return {
            key: {name: getattr(incident, name) for name in _INCIDENT}
            | {"cases": {owner: asdict(case) for owner, case in incident.cases.items()}}
            for key, incident in self.incidents.items()
        }

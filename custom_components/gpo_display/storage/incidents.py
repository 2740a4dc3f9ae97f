"""Stores the site's announced problems, so that a restart repeats none and loses none."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from typing import Annotated, Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..statuses import PROBLEMS, Status
from .fields import Stored, from_file, shape_of, to_file
from .file import AT_ONCE, SOON, DelayedStore, Format
from .shapes import AMOUNT, MOMENT, TEXT, TIMESTAMP, Each


class Fate(StrEnum):
    """What has become of one device's problem."""

    OPEN = auto()
    SOLVED = auto()
    UNWATCHED = auto()
    """Its device was disabled, deleted or put out of service."""


@dataclass(slots=True)
class Case:
    """The problem of one display, wall or line."""

    line: Annotated[str, Stored(TEXT)]
    """The ID of its line's config entry."""
    device_id: Annotated[str, Stored(TEXT)]
    name: Annotated[str, Stored(TEXT)]
    since: Annotated[str, Stored(MOMENT)]
    fate: Annotated[Fate, Stored(vol.In([*Fate]), from_file=Fate)] = Fate.OPEN


_CASES: Final = Stored(
    Each(vol.Schema(shape_of(Case), required=True)),
    to_file=lambda cases: {key: asdict(case) for key, case in cases.items()},
    from_file=lambda cases: {key: from_file(Case, case) for key, case in cases.items()},
)


_SPAN: Final = vol.ExactSequence([TIMESTAMP, TIMESTAMP])
_QUIET_SECONDS: Final = 60
_QUIET_AFTER_A_RETURN_SECONDS: Final = 600


@dataclass(eq=False, slots=True)
class Incident:
    """Problems that have one cause. It is over once the last of them has stayed away."""

    id: str
    problem: Annotated[Status, Stored(vol.In(PROBLEMS), from_file=Status)]
    announced_at: Annotated[float, Stored(TIMESTAMP)] = 0
    cases: Annotated[dict[str, Case], _CASES] = field(default_factory=dict)
    """By the ID of a subentry or, for a line, of its entry."""
    told_at: Annotated[dict[str, float], Stored(Each(TIMESTAMP))] = field(default_factory=dict)
    """When each grouping trigger last fired for it."""
    told_of: Annotated[dict[str, list[str]], Stored(Each([TEXT]))] = field(default_factory=dict)
    """The cases that each has named so far."""
    returns: Annotated[int, Stored(AMOUNT)] = 0
    """How often a problem of it has come back."""
    snoozed: Annotated[dict[str, list[float]], Stored(Each(_SPAN))] = field(default_factory=dict)
    """By case, from when until when nobody is reminded of it."""
    ended_at: dict[str, float] = field(default_factory=dict)
    """When each case last ended, by the event loop's clock."""

    @property
    def quiet_seconds(self) -> float:
        """For how long a problem must stay away to be over."""
        return _QUIET_AFTER_A_RETURN_SECONDS if self.returns else _QUIET_SECONDS

    def snoozed_until(self, key: str) -> float | None:
        """Return when a case's snooze ends. A clock that has stepped back ends it too."""
        start, end = self.snoozed.get(key, (0, 0))
        return end if start <= dt_util.utcnow().timestamp() < end else None

    @property
    def open(self) -> dict[str, Case]:
        """The cases that last."""
        return {key: case for key, case in self.cases.items() if case.fate is Fate.OPEN}


_MANY: Final = 10


class IncidentStore(DelayedStore):
    """The file `gpo_display.incidents`, by the ID of each incident that is not over."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, "incidents", Format(Each(shape_of(Incident)), minor_version=2))
        self.incidents: dict[str, Incident] = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        for key, data in (await self._file.async_read()).items():
            if "problem" in data and (incident := from_file(Incident, data, id=key)).cases:
                incident.ended_at = dict.fromkeys(incident.cases, self._hass.loop.time())
                self.incidents[key] = incident

    def changed(self) -> None:
        """Save the incidents: at once, unless so many come or go that each would be a write."""
        is_large = sum(len(incident.cases) for incident in self.incidents.values()) > _MANY
        self._save(SOON if is_large else AT_ONCE)

    def _data(self) -> dict[str, Any]:
        return {key: to_file(incident) for key, incident in self.incidents.items()}

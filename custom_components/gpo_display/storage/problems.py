"""Stores the problems that have been announced, so that a restart repeats none."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..statuses import Status
from .delayed import AT_ONCE, DelayedStore
from .old_formats import problems_from_notes

type Began = Mapping[Status, str]
"""When each problem began, in ISO format."""


class ProblemStore(DelayedStore):
    """The file `gpo_display.<entry ID>.problems`, by the ID of a subentry or of the line."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.problems")
        self._problems: dict[str, Began] = {}

    async def async_load(self, old_notes: Mapping[str, Any]) -> None:
        """Read what was stored, here or by an earlier release."""
        now, old = dt_util.utcnow().isoformat(timespec="seconds"), problems_from_notes(old_notes)
        self._problems = {
            key: {Status(problem): since or now for problem, since in began.items()}
            for key, began in (old | await self._async_read()).items()
        }
        if old:
            self._save(AT_ONCE)

    def of(self, key: str) -> Began:
        """Return the announced problems of a display, a wall or the line."""
        return self._problems.get(key, {})

    def put(self, key: str, problems: Began) -> None:
        """Replace them."""
        self._problems[key] = problems
        self._save(AT_ONCE)

    def _data(self) -> dict[str, Any]:
        return {
            key: {problem.value: since for problem, since in began.items()}
            for key, began in self._problems.items()
            if began
        }

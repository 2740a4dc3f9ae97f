"""What one set of opening hours remembers across restarts."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from homeassistant.core import HomeAssistant

from .delayed import DelayedStore


@dataclass(frozen=True)
class HoursState:
    """The stored state of one set of opening hours. Times are Unix timestamps."""

    active: bool = True
    period: str = ""
    """A new ID at each opening and closing."""
    next_change: float | None = None
    changes: list[tuple[float, bool]] = field(default_factory=list)
    """When the site opened or closed in the last week."""


class HoursStore(DelayedStore):
    """The file `gpo_display.<entry ID>.hours`."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.hours")
        self.state = HoursState()

    async def async_load(self) -> None:
        """Read what was stored."""
        self.state = HoursState(**await self._async_read())

    def change(self, **changes: Any) -> None:
        """Change the state, and save it soon."""
        if (state := replace(self.state, **changes)) != self.state:
            self.state = state
            self._save_soon()

    def _data(self) -> dict[str, Any]:
        return asdict(self.state)

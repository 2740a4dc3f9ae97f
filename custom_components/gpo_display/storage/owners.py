"""What opening hours and takeovers remember across restarts. Times are Unix timestamps."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant

from .delayed import AT_ONCE, DelayedStore
from .file import Format
from .shapes import AMOUNT, FLAG, PLAIN, TEXT, TIMESTAMP, Each


@dataclass(frozen=True)
class HoursState:
    """The stored state of one set of opening hours."""

    active: bool = True
    period: str = ""
    """A new ID at each opening and closing."""
    next_change: float | None = None
    changes: list[tuple[float, bool]] = field(default_factory=list)
    """When the site opened or closed in the last week."""
    block: dict[str, Any] = field(default_factory=dict)
    """The settings of the last known block."""
    last_known: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By entity ID, whether each input was last `on`, and `until` when if that is known."""
    override: dict[str, Any] | None = None
    """Whether the site is held `open`, `until` when, and for how many `seconds` that was."""
    empty: list[str] = field(default_factory=list)
    """The presence sensors that have seen nobody for long enough."""


@dataclass(frozen=True)
class TakeoverState:
    """The stored state of one takeover."""

    active: bool = False
    since: float | None = None
    turn: int = 0
    """Higher than that of every takeover that was in force when this one began."""
    when_was: str | None = None
    """The ID and the last known state of its `when` entity, parted by a space."""


_HOURS: Final = Format(
    {
        "active": FLAG,
        "period": TEXT,
        "next_change": vol.Maybe(TIMESTAMP),
        "changes": [vol.ExactSequence([TIMESTAMP, FLAG])],
        "block": Each(PLAIN, vol.In(("source", "brightness", "volume"))),
        "last_known": Each(vol.Schema({"on": FLAG, "until": vol.Maybe(TIMESTAMP)}, required=True)),
        "override": vol.Maybe(
            vol.Schema({"open": FLAG, "until": TIMESTAMP, "seconds": AMOUNT}, required=True)
        ),
        "empty": [TEXT],
    },
    minor_version=2,
)
_TAKEOVER: Final = Format(
    {"active": FLAG, "since": vol.Maybe(TIMESTAMP), "turn": AMOUNT, "when_was": vol.Maybe(TEXT)}
)


class OwnerStore[StateT: (HoursState, TakeoverState)](DelayedStore):
    """A file that holds one such state."""

    def __init__(self, hass: HomeAssistant, name: str, form: Format, state: StateT) -> None:
        super().__init__(hass, name, form)
        self.state: StateT = state

    async def async_load(self) -> None:
        """Read what was stored."""
        self.state = replace(self.state, **await self._file.async_read())

    def change(self, **changes: Any) -> None:
        """Change the state, and save it."""
        if (state := replace(self.state, **changes)) != self.state:
            self.state = state
            self._save(AT_ONCE)

    def _data(self) -> dict[str, Any]:
        return asdict(self.state)


def hours_store(hass: HomeAssistant, entry_id: str) -> OwnerStore[HoursState]:
    """Return the file `gpo_display.<entry ID>.hours`."""
    return OwnerStore(hass, f"{entry_id}.hours", _HOURS, HoursState())


def takeover_store(hass: HomeAssistant, entry_id: str) -> OwnerStore[TakeoverState]:
    """Return the file `gpo_display.<entry ID>.takeover`."""
    return OwnerStore(hass, f"{entry_id}.takeover", _TAKEOVER, TakeoverState())

"""What opening hours and takeovers remember across restarts. Times are Unix timestamps."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant

from .fields import Stored, from_file, save_within, shape_of, to_file
from .file import DelayedStore, Format
from .shapes import AMOUNT, FLAG, PLAIN, TEXT, TIMESTAMP, Each, Shape

_KNOWN: Final = vol.Schema({"on": FLAG, "until": vol.Maybe(TIMESTAMP)}, required=True)
_OVERRIDE: Final = vol.Schema({"open": FLAG, "until": TIMESTAMP, "seconds": AMOUNT}, required=True)
_CHANGES: Final[Shape] = [vol.ExactSequence([TIMESTAMP, FLAG])]
_EVENT: Final = Stored(vol.ExactSequence([TIMESTAMP, TIMESTAMP]), from_file=tuple)
_BLOCK: Final = Each(PLAIN, vol.In(("source", "brightness", "volume")))


@dataclass(frozen=True)
class HoursState:
    """The stored state of one set of opening hours."""

    active: Annotated[bool, Stored(FLAG)] = True
    period: Annotated[str, Stored(TEXT)] = ""
    """A new ID at each opening and closing."""
    next_change: Annotated[float | None, Stored(vol.Maybe(TIMESTAMP))] = None
    changes: Annotated[list[tuple[float, bool]], Stored(_CHANGES)] = field(default_factory=list)
    """When the site opened or closed in the last week."""
    block: Annotated[dict[str, Any], Stored(_BLOCK)] = field(default_factory=dict)
    """The settings of the last known block."""
    last_known: Annotated[dict[str, Any], Stored(Each(_KNOWN))] = field(default_factory=dict)
    """By entity ID, whether each input was last `on`, and `until` when if that is known."""
    override: Annotated[dict[str, Any] | None, Stored(vol.Maybe(_OVERRIDE))] = None
    """Whether the site is held `open`, `until` when, and for how many `seconds` that was."""
    empty: Annotated[list[str], Stored([TEXT])] = field(default_factory=list)
    """The presence sensors that have seen nobody for long enough."""
    quiet_days: Annotated[dict[str, int], Stored(Each(AMOUNT))] = field(default_factory=dict)
    """By presence sensor, the open days that have begun since it last saw someone."""
    open_day: Annotated[str | None, Stored(TEXT)] = None
    """The last of those days. It is empty until the first."""
    light_seen_by: Annotated[str | None, Stored(TEXT)] = None
    """The light sensor, once it has read more than 0."""


@dataclass(frozen=True)
class TakeoverState:
    """The stored state of one takeover."""

    active: Annotated[bool, Stored(FLAG)] = False
    since: Annotated[float | None, Stored(vol.Maybe(TIMESTAMP))] = None
    turn: Annotated[int, Stored(AMOUNT)] = 0
    """Higher than that of every takeover that was in force when this one began."""
    when_was: Annotated[str | None, Stored(vol.Maybe(TEXT))] = None
    """The ID and the last known state of its `when` entity, with a space between them."""
    event: Annotated[tuple[float, float] | None, _EVENT] = None
    """The start and the end of the event that its calendar has."""


class RuleStore[StateT: (HoursState, TakeoverState)](DelayedStore):
    """A file that holds one such state."""

    def __init__(self, hass: HomeAssistant, name: str, state: StateT, minor_version: int) -> None:
        super().__init__(hass, name, Format(shape_of(type(state)), minor_version))
        self.state: StateT = state

    async def async_load(self) -> None:
        """Read what was stored."""
        self.state = from_file(type(self.state), await self._file.async_read())

    def change(self, **changes: Any) -> None:
        """Change the state, and save it."""
        old, self.state = self.state, replace(self.state, **changes)
        self._save(save_within(old, self.state))

    def _data(self) -> dict[str, Any]:
        return to_file(self.state)


def hours_store(hass: HomeAssistant, entry_id: str) -> RuleStore[HoursState]:
    """Return the file `gpo_display.<entry ID>.hours`."""
    return RuleStore(hass, f"{entry_id}.hours", HoursState(), minor_version=3)


def takeover_store(hass: HomeAssistant, entry_id: str) -> RuleStore[TakeoverState]:
    """Return the file `gpo_display.<entry ID>.takeover`."""
    return RuleStore(hass, f"{entry_id}.takeover", TakeoverState(), minor_version=2)

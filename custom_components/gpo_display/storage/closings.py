"""Whether each display keeps answering while the site is closed, or is cut off by a smart plug."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Annotated, Any, Final

from homeassistant.core import HomeAssistant

from .fields import Stored, from_file, save_within, shape_of, to_file
from .file import SOON, DelayedStore, Format
from .shapes import AMOUNT, FLAG, TIMESTAMP, Each

_A_NIGHT_SECONDS: Final = 6 * 3600


@dataclass(frozen=True, slots=True)
class Closings:
    """What the closings have shown of one display. Times are Unix timestamps."""

    stays_powered: Annotated[bool, Stored(FLAG, SOON)] = False
    """It answered all through the last closing, so silence in this one is a fault."""
    proof_seconds: Annotated[float, Stored(AMOUNT, SOON)] = 0
    """How long a closing must be to show that. A lunch break says nothing about the night."""
    closed_at: Annotated[float | None, Stored(TIMESTAMP, SOON)] = None
    has_been_silent: Annotated[bool, Stored(FLAG, SOON)] = False

    def after(self, now: float, *, is_closed: bool, is_silent: bool) -> Closings:
        """Take this moment. A closing is judged when it ends."""
        if is_closed:
            has_been_silent = self.has_been_silent or is_silent
            return replace(self, closed_at=self.closed_at or now, has_been_silent=has_been_silent)
        if self.closed_at is None:
            return self
        length = max(0, now - self.closed_at)
        if self.has_been_silent:
            return Closings(False, min(length / 2, _A_NIGHT_SECONDS))
        return Closings(True) if length >= self.proof_seconds else replace(self, closed_at=None)


class ClosingsStore(DelayedStore):
    """The file `gpo_display.<entry ID>.closings`, by subentry."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        super().__init__(hass, f"{entry_id}.closings", Format(Each(shape_of(Closings))))
        self.of: defaultdict[str, Closings] = defaultdict(Closings)

    async def async_load(self) -> None:
        """Read what was stored."""
        for key, data in (await self._file.async_read()).items():
            self.of[key] = from_file(Closings, data)

    def put(self, key: str, closings: Closings) -> None:
        """Take what is known of a display now."""
        if closings != self.of[key]:
            self._save(save_within(self.of[key], closings))
            self.of[key] = closings

    def _data(self) -> dict[str, Any]:
        return {key: data for key, one in self.of.items() if (data := to_file(one))}

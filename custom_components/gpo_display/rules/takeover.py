"""One takeover: while its switch is on, its displays show what it says."""

import math
from collections import deque
from collections.abc import Iterable
from typing import Final, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..sicp.protocol import commands as c
from ..storage.rules import TakeoverState, takeover_store
from .config import TakeoverConfig, with_new_id
from .rule import Rule
from .timeline import Input

# No limit holds a takeover's power or source back, so a contact that bounces must not end it.
_FLAPPING_STARTS: Final = 3
_FLAPPING_SECONDS: Final = 10 * 60
_HOLD_SECONDS: Final = 5 * 60
_LOOK_AT_THE_CLOCK_SECONDS: Final = 60


class Takeover(Rule[TakeoverConfig, TakeoverState]):
    """A takeover. Its switch follows each change of `when`, and can be switched in between."""

    _config_class = TakeoverConfig
    _model = "common.takeover_model"

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(hass, entry, takeover_store(hass, entry.entry_id))
        self.switched_by: Context | None = None
        """The call that last switched it, unless `when` did."""
        self._started_at: deque[float] = deque(maxlen=_FLAPPING_STARTS)
        self._held_until = -math.inf
        self._when_is: str | None = None
        """As the stored `when_was`, which follows it only once a hold is over."""

    @property
    def occasion(self) -> str:
        """Another text each time that it begins."""
        return f"{self.entry.entry_id} {self.store.state.since}"

    @property
    def precedence(self) -> tuple[int, int]:
        """Of two takeovers, the higher one wins: by priority, and then the later."""
        return self.config.priority, self.store.state.turn

    @override
    def wanted_values(self) -> Iterable[tuple[str, object]]:
        config = self.config
        return {
            c.POWER.key: config.power,
            c.SOURCE.key: config.source,
            c.BRIGHTNESS.key: config.brightness,
            c.VOLUME.key: config.volume,
        }.items()

    @override
    def check_value(self, device: DisplayDevice, key: str, value: object) -> None:
        super().check_value(device, key, value)
        if key == c.SOURCE.key and value:
            # Also for a display that has no sources at all, as it would miss the whole message.
            device.find_source(str(value))

    @callback
    @override
    def set_active(self, active: bool, context: Context | None) -> None:
        self.store.change(when_was=self._when_is or self.store.state.when_was)
        self._switch(active, context)
        self.update()

    @override
    def _evaluate(self) -> float:
        until_edge = self._read_when() if self.config.when and not self.looping else math.inf
        return min(until_edge, self._follow_when())

    def _read_when(self) -> float:
        """Take the state of `when`, and its event. Return the seconds until that may change."""
        when, now, last = (
            self.config.when or "",
            dt_util.utcnow().timestamp(),
            self.store.state.event,
        )
        said = self._calendars.read(when, now)
        if said.is_on is None:
            if last is None:
                return math.inf
            said = Input(
                now < last[1], [last]
            )  # The event ends, whether or not its calendar says so.
        self._take_state(f"{when} {STATE_ON if said.is_on else STATE_OFF}", self._hass.loop.time())
        if not when.startswith("calendar."):
            self.store.change(event=None)
            return math.inf
        under_way = (span for span in said.spans if span[0] <= now < span[1] < math.inf)
        event = next(under_way, last) if said.is_on else None
        self.store.change(event=event)
        if event and last and event[0] != last[0]:
            self._switch(True)  # A calendar stays on from one event into the next.
        edges = [edge - now for span in said.spans for edge in span if edge > now]
        return min(*edges, _LOOK_AT_THE_CLOCK_SECONDS) if edges else math.inf

    def _follow_when(self) -> float:
        """Switch as `when` has, unless it flaps. Return the seconds for which that waits."""
        now = self._hass.loop.time()
        if self._when_is in (None, self.store.state.when_was):
            return math.inf
        if not self._is_when_on and now < self._held_until:
            return self._held_until - now
        self.store.change(when_was=self._when_is)
        self._switch(self._is_when_on)
        return math.inf

    @property
    def _is_when_on(self) -> bool:
        return (self._when_is or "").endswith(f" {STATE_ON}")

    def _take_state(self, when_is: str, now: float) -> None:
        """Count each start, and hold a takeover whose `when` flaps past its next end."""
        before, self._when_is = self._when_is, when_is
        if before in (None, when_is):
            return
        if self._is_when_on:
            self._started_at.append(now)
            return
        lately = sum(at > now - _FLAPPING_SECONDS for at in self._started_at)
        if lately >= _FLAPPING_STARTS or now < self._held_until:
            self._held_until = now + _HOLD_SECONDS

    @override
    def _follow_rename(self, old: str, new: str) -> None:
        def renamed(seen: str | None) -> str | None:
            return seen and " ".join(with_new_id(seen.split(), old, new))

        self._when_is = renamed(self._when_is)
        self.store.change(when_was=renamed(self.store.state.when_was))

    @override
    def _summary(self) -> object:
        return None

    def _switch(self, active: bool, context: Context | None = None) -> None:
        if active == self.store.state.active:
            return
        self.switched_by = context
        # Counted and not timed, as the clock may step.
        rules = (e.runtime_data for e in self._hass.config_entries.async_loaded_entries(DOMAIN))
        turns = (other.store.state.turn for other in rules if isinstance(other, Takeover))
        since = dt_util.utcnow().timestamp() if active else None
        self.store.change(
            active=active, since=since, turn=max(turns, default=0) + 1 if active else 0
        )

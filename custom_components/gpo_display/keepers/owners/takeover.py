"""One takeover: while its switch is on, its displays show what it says."""

import math
from collections.abc import Iterable
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ...const import DOMAIN
from ...devices.display import DisplayDevice
from ...sicp.protocol import commands as c
from ...storage.owners import TakeoverState, takeover_store
from .config import TakeoverConfig
from .owner import Owner


class Takeover(Owner[TakeoverConfig, TakeoverState]):
    """A takeover. Its switch follows each change of `when`, and can be switched in between."""

    _config_class = TakeoverConfig
    _model = "common.takeover_model"

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(hass, entry, takeover_store(hass, entry.entry_id))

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
    def set_active(self, active: bool) -> None:
        self._switch(active)
        self.update()

    @override
    def _evaluate(self) -> float:
        when = self._hass.states.get(self.config.when or "")
        if not when or when.state not in (STATE_ON, STATE_OFF) or self.looping:
            return math.inf
        if (now_is := f"{when.entity_id} {when.state}") != self.store.state.when_was:
            self.store.change(when_was=now_is)
            self._switch(when.state == STATE_ON)
        return math.inf

    @override
    def _summary(self) -> object:
        return None

    def _switch(self, active: bool) -> None:
        if active == self.store.state.active:
            return
        # Counted and not timed, as the clock may step.
        owners = (e.runtime_data for e in self._hass.config_entries.async_loaded_entries(DOMAIN))
        turns = (other.store.state.turn for other in owners if isinstance(other, Takeover))
        since = dt_util.utcnow().timestamp() if active else None
        self.store.change(
            active=active, since=since, turn=max(turns, default=0) + 1 if active else 0
        )

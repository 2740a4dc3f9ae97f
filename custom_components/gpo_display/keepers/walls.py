"""Keeps each wall's status: whether its panels together show one picture."""

from collections.abc import Callable, Sequence
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..devices.display import DisplayDevice
from ..devices.wall import WallDevice
from ..sicp.polling import Status
from ..sicp.protocol import Command
from ..sicp.protocol import commands as c
from .problems import Announcer

_SAME_ON_EVERY_PANEL: Final[tuple[Command[Any], ...]] = (c.POWER, c.SOURCE, c.VIDEO_WALL)


def compare_panels(panels: Sequence[DisplayDevice]) -> Status | None:
    """Return how a wall looks at this moment, or None if that cannot be told."""
    heard = [p.display for p in panels if p.display.available and p.display.power.shown]
    powers = {display.value(c.POWER) for display in heard}
    lit = [display for display in heard if display.value(c.POWER) == c.ON]
    # A pending value is not on the screen yet, so only what the panel reported counts.
    differ = any(
        len({display.readings.values.get(row.key) for display in lit} - {None}) > 1
        for row in _SAME_ON_EVERY_PANEL
    )
    one_is_dead = any(panel.status is Status.NOT_ANSWERING for panel in panels)
    if len(powers) > 1 or differ or (lit and one_is_dead):
        return Status.INCOMPLETE
    if not powers or len(heard) < len(panels):
        return None
    return Status.STANDBY if powers == {c.OFF} else Status.OK


class WallKeeper:
    """Calls a wall incomplete once its panels have differed for longer than a start takes."""

    def __init__(
        self, hass: HomeAssistant, announcer: Announcer, on_change: Callable[[], None]
    ) -> None:
        self._hass = hass
        self._announcer = announcer
        self._on_change = on_change
        self._differing_since: dict[WallDevice, float | None] = {}

    def follow(self, wall: WallDevice) -> None:
        """Judge a wall until it is released. That has its panels' source and wall mode polled."""
        self._differing_since[wall] = None

        def judge_soon() -> None:
            self._hass.loop.call_soon(self._judge, wall)

        def forget() -> None:
            del self._differing_since[wall]
            self._on_change()

        wall.on_remove += [forget, wall.watch(_SAME_ON_EVERY_PANEL, judge_soon)]

    def check(self) -> None:
        """Judge every wall, as time alone can make one incomplete."""
        for wall in self._differing_since:
            self._judge(wall)

    def _judge(self, wall: WallDevice) -> None:
        if wall not in self._differing_since:
            return
        found = compare_panels(wall.members) if wall.enabled and wall.is_loaded else None
        if found is not Status.INCOMPLETE:
            self._differing_since[wall] = None
        elif not self._has_lasted(wall):
            return
        # While nothing can be told, as during an outage, a problem neither starts nor clears.
        if found:
            problem = found if found is Status.INCOMPLETE else None
            now = self._hass.loop.time()
            lasted = now - (self._differing_since[wall] or now)
            self._announcer.announce(wall, problem, dt_util.utcnow().timestamp() - lasted)
        if found != wall.own_status:
            wall.show_status(found)
            self._on_change()

    def _has_lasted(self, wall: WallDevice) -> bool:
        if self._announcer.announced(wall):
            return True
        displays, now = [panel.display for panel in wall.members], self._hass.loop.time()
        if (since := self._differing_since[wall]) is None:
            since = self._differing_since[wall] = now
            # All may have changed together, and only one have been polled since.
            for display in displays:
                display.may_have_changed(_SAME_ON_EVERY_PANEL)
        start_takes = max(display.line.timing.warm_up for display in displays)
        return now - since > start_takes and not any(display.is_busy for display in displays)

"""Keeps each wall's status: whether its panels together show one picture."""

from collections.abc import Callable
from typing import Any, Final

from homeassistant.core import HomeAssistant

from ..sicp.protocol import Command
from ..sicp.protocol import commands as c
from ..statuses import Status
from ..walls.device import WallDevice
from ..walls.panels import compare_panels
from .announcer import Announcer
from .assess import Findings, History, judge

_SAME_ON_EVERY_PANEL: Final[tuple[Command[Any], ...]] = (c.POWER, c.SOURCE, c.VIDEO_WALL)


class WallMonitor:
    """Calls a wall incomplete once its panels have differed for longer than a start takes."""

    def __init__(
        self, hass: HomeAssistant, announcer: Announcer, on_change: Callable[[], None]
    ) -> None:
        self._hass = hass
        self._announcer = announcer
        self._on_change = on_change
        self._histories: dict[WallDevice, History] = {}

    def follow(self, wall: WallDevice) -> None:
        """Keep a wall's status until it is released, and have its panels' wall mode polled."""
        announced = dict.fromkeys(self._announcer.announced(wall), self._hass.loop.time())
        self._histories[wall] = History(announced=announced)

        def judge_soon() -> None:
            self._hass.loop.call_soon(self._judge, wall)

        def forget() -> None:
            del self._histories[wall]
            if wall.id not in wall.entry.subentries:  # It was deleted, and not just unloaded.
                self._announcer.announce(wall, {})
            self._on_change()

        wall.on_remove += [forget, wall.watch(_SAME_ON_EVERY_PANEL, judge_soon)]

    def check(self) -> None:
        """Judge every wall, as time alone can make one incomplete."""
        for wall in list(self._histories):
            self._judge(wall)

    def _judge(self, wall: WallDevice) -> None:
        if (past := self._histories.get(wall)) is None:
            return
        panels = [panel for panel in wall.members if not panel.is_out_of_service]
        displays = [panel.display for panel in panels]
        looks, flaws = compare_panels(wall) if wall.is_loaded else (None, {})
        if looks is Status.INCOMPLETE and looks not in past.since:
            # All may have changed together, and only one have been polled since.
            for display in displays:
                display.readings.may_have_changed(_SAME_ON_EVERY_PANEL)
        # While nothing can be told, as during an outage, a problem neither starts nor clears.
        holds: dict[Status, bool | None] = {looks: True} if looks else {Status.INCOMPLETE: None}
        is_changing = any(display.is_busy for display in displays)
        found = Findings(
            self._hass.loop.time(),
            holds if wall.enabled else {},
            max((display.line.timing.warm_up for display in displays), default=0),
            excused=frozenset([Status.INCOMPLETE] if is_changing else []),
        )
        history = self._histories[wall] = judge(found, past)
        self._announcer.announce(wall, history.announced)
        shown = history.shown if looks else None
        flaws = flaws if shown is Status.INCOMPLETE else {}
        if (shown, flaws) != (wall.own_status, wall.flaws):
            wall.own_status, wall.flaws = shown, flaws
            wall.on_new_status.notify()
            self._on_change()

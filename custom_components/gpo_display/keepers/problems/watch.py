"""What a trigger or a condition watches, and what a trigger gives its automation."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

import voluptuous as vol
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv

from ...devices.subentry import SubentryDevice
from ...devices.targets import devices_watched_by, with_all_spelled_out
from ...devices.wall import enabled_walls
from ...statuses import PROBLEMS, Status
from ..owners import Coverage
from .wording import all_clear_for, areas_of, as_code, message_for

LOOK_AGAIN_SECONDS: Final = 60
"""How soon a reminder that is due looks again whether the site has opened."""

CONF_PROBLEMS: Final = "problems"
PROBLEMS_FIELD: Final = {
    vol.Optional(CONF_PROBLEMS): vol.All(cv.ensure_list, [vol.In([p.value for p in PROBLEMS])])
}

type Details = dict[str, Any]
type Fire = Callable[[Details], None]


@dataclass(frozen=True)
class Watch:
    """The target and the options of a trigger or a condition. Times are seconds."""

    hass: HomeAssistant
    target: Mapping[str, Any]
    problems: Collection[str]
    wait: float = 0
    repeat: float = 0

    def devices(self) -> dict[str, list[SubentryDevice]]:
        """Return what it watches, by the ID under which a problem is kept.

        That is each display, each wall and each line, with the devices that its problem affects.
        """
        watched = devices_watched_by(self.hass, with_all_spelled_out(self.hass, self.target))
        found: dict[str, list[SubentryDevice]] = {}
        for display in watched:
            found[display.id] = [display]
            if not display.is_out_of_service:
                found.setdefault(display.entry.entry_id, []).append(display)
        for wall in enabled_walls(self.hass):
            # One panel does not stand for its wall, but the line that counts the wall does.
            panels = [one for one in wall.displays if one.entry is wall.entry] or wall.displays
            if panels and all(panel.id in found for panel in panels):
                found[wall.id] = [wall]
        return found

    def is_open_for(self, devices: Sequence[SubentryDevice]) -> bool:
        """Whether any of these is where the site is open, or not known to be closed."""
        coverage = Coverage.of(self.hass)
        hours = (coverage.hours_of(display) for device in devices for display in device.displays)
        return any(not one or not one.active or one.is_open is not False for one in hours)


def of_a_problem(problem: Status, devices: Sequence[SubentryDevice]) -> Details:
    """Return the trigger's variables for a problem that these devices have."""
    return _listed(problem, devices) | {
        "message": message_for(problem, devices),
        "markdown": message_for(problem, devices, as_code),
    }


def of_an_end(
    problem: Status, solved: Sequence[SubentryDevice], unwatched: Sequence[str] = ()
) -> Details:
    """Return the trigger's variables for a problem that is over."""
    names = [device.name for device in solved]
    return _listed(problem, solved) | {
        "names": [*names, *unwatched],
        "message": all_clear_for(problem, names, unwatched),
        "markdown": all_clear_for(problem, names, unwatched, as_code),
    }


def _listed(problem: Status, devices: Sequence[SubentryDevice]) -> Details:
    return {
        "problem": problem.value,
        "names": [device.name for device in devices],
        "areas": areas_of(devices),
        "device_ids": [device.device_id for device in devices],
        "repeated": False,
    }

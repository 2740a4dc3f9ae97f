"""The repair issues of a line whose displays do not take their plan."""

from collections.abc import Iterator, Mapping
from typing import Final

from homeassistant.core import HomeAssistant

from ..devices.display import DisplayDevice
from ..issues import raise_issue, withdraw_issue
from ..sicp.protocol import plain
from ..texts import listing, setting_name, source_name
from .observation import POWER, SOURCE
from .ranks import Plan
from .write_limits import Result, WriteLimits

_REFUSED: Final = "plan_refused"
_CEILING: Final = "plan_ceiling"

type _Found = tuple[str, str, str]
"""The kind of issue, one of its placeholders, and an item for that."""


class PlanIssues:
    """Keeps one issue of each kind for a line, which lists its displays."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._hass = hass
        self._entry_id = entry_id
        self._found: dict[DisplayDevice, frozenset[_Found]] = {}
        self._shown: Mapping[DisplayDevice, frozenset[_Found]] | None = None

    def note(self, device: DisplayDevice, plan: Plan, limits: WriteLimits, now: float) -> None:
        """Take how a display's writes are going."""
        if found := frozenset(_findings(device, plan, limits, now) if limits else ()):
            self._found[device] = found
        else:
            self.forget(device)

    def forget(self, device: DisplayDevice) -> None:
        """Take a display off the lists."""
        self._found.pop(device, None)

    def show(self) -> None:
        """Raise or withdraw the issues, if what they list has changed."""
        if self._found == self._shown:
            return
        self._shown, found = dict(self._found), set().union(*self._found.values())
        for kind in (_REFUSED, _CEILING):
            own = [(name, item) for of_kind, name, item in found if of_kind == kind]
            words = {name: listing(i for n, i in own if n == name) for name, _ in own}
            if words:
                raise_issue(self._hass, f"{kind}_{self._entry_id}", kind, words)
            else:
                withdraw_issue(self._hass, f"{kind}_{self._entry_id}")

    def withdraw(self) -> None:
        """Take the issues away."""
        self._found.clear()
        self.show()


def _findings(
    device: DisplayDevice, plan: Plan, limits: WriteLimits, now: float
) -> Iterator[_Found]:
    # A power state or a source that does not stay has a status of its own.
    undone = limits.fought_over([Result.PUT_BACK]) - {POWER, SOURCE}
    for key in limits.fought_over([Result.REFUSED]) | undone:
        value = plan.values[key]
        shown = source_name(device.source_label(value)) if key == SOURCE else plain(value)
        yield _REFUSED, "displays", device.name
        yield _REFUSED, "values", f"{setting_name(key)} {shown}"
    for key in limits.held_back_at:
        yield _CEILING, "displays", device.name
        yield _CEILING, "settings", setting_name(key)
        causes = {write.cause for write in limits.writes(key, now)} - {""}
        for cause in causes or [plan.held_by or device.name]:
            yield _CEILING, "causes", cause

"""Which opening hours each display is under, as areas, labels and displays change."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Final

from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    ATTR_LABEL_ID,
    ENTITY_MATCH_ALL,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.target import TargetSelection
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN, LOGGER
from ...devices.display import DisplayDevice
from ...devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices, loaded_lines
from ...devices.targets import devices_in, excluded_devices, named_devices
from ...devices.wall import WallDevice
from ...sicp.line import Listeners
from .hours import OpeningHours

_KEY: HassKey[Coverage] = HassKey(f"{DOMAIN}_coverage")
_REGISTRY_EVENTS: Final[tuple[Any, ...]] = (
    ar.EVENT_AREA_REGISTRY_UPDATED,
    dr.EVENT_DEVICE_REGISTRY_UPDATED,
    er.EVENT_ENTITY_REGISTRY_UPDATED,
)


class Coverage:
    """Maps each display to the opening hours that apply to it. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.on_change = Listeners()
        """Called when a display's opening hours may be others, or say something else."""
        self._hass = hass
        self._all: list[OpeningHours] = []
        self._claims: dict[DisplayDevice, list[OpeningHours]] | None = None
        # Adding a line changes the registries thousands of times.
        self._soon = Debouncer(hass, LOGGER, cooldown=1, immediate=False, function=self.refresh)

    @classmethod
    @callback
    def of(cls, hass: HomeAssistant) -> Coverage:
        """Return the one for this Home Assistant."""
        if _KEY not in hass.data:
            hass.data[_KEY] = coverage = cls(hass)
            async_dispatcher_connect(hass, SIGNAL_DISPLAYS_CHANGED, coverage.refresh)
            for event in _REGISTRY_EVENTS:
                hass.bus.async_listen(event, coverage._on_registry)
        return hass.data[_KEY]

    def add(self, hours: OpeningHours) -> Callable[[], None]:
        """Take opening hours into account, until the result is called."""
        self._all.append(hours)
        unlisten = hours.on_change.add(self.on_change.notify)
        self.refresh()

        def remove() -> None:
            unlisten()
            self._all.remove(hours)
            if not self._all:
                self._soon.async_cancel()
            self.refresh()

        return remove

    def hours_of(self, device: DisplayDevice) -> OpeningHours | None:
        """Return the opening hours that name a display most directly. In a tie, none does."""
        claims = self._all_claims().get(device, ())
        return claims[0] if len(claims) == 1 else None

    def displays_of(self, hours: OpeningHours) -> list[DisplayDevice]:
        """Return the displays that are under these opening hours."""
        return [device for device, claims in self._all_claims().items() if claims == [hours]]

    def ties_of(self, hours: OpeningHours) -> dict[DisplayDevice, list[OpeningHours]]:
        """Return the displays that others name as directly. Each tie goes to one of its sides."""
        claims = self._all_claims().items()
        return {device: tied for device, tied in claims if len(tied) > 1 and tied[0] is hours}

    @callback
    def refresh(self) -> None:
        """Work it out anew when it is next needed."""
        self._claims = None
        self.on_change.notify()

    @callback
    def _on_registry(self, _: object) -> None:
        if self._all:
            self._soon.async_schedule_call()

    def _all_claims(self) -> dict[DisplayDevice, list[OpeningHours]]:
        if self._claims is None:
            ranks: defaultdict[DisplayDevice, dict[OpeningHours, int]] = defaultdict(dict)
            for hours in self._all:
                for device, rank in covered_by(self._hass, hours.config.target).items():
                    ranks[device][hours] = rank
            self._claims = {
                device: [hours for hours, rank in own.items() if rank == min(own.values())]
                for device, own in ranks.items()
            }
        return self._claims


def covered_by(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[DisplayDevice, int]:
    """Return the displays in a target, each ranked lower the more directly it is named."""
    ranks: dict[DisplayDevice, int] = {}
    for rank, devices in enumerate(_ways_to_name(hass, target)):
        ranks = dict.fromkeys(devices, rank) | ranks
    left_out = excluded_devices(hass, target)
    return {device: rank for device, rank in ranks.items() if device not in left_out}


def _ways_to_name(hass: HomeAssistant, target: Mapping[str, Any]) -> Iterator[list[DisplayDevice]]:
    """Yield the displays named themselves, by wall or group, label, area, floor, line, then all."""
    selection, everything = TargetSelection(dict(target)), active_devices(hass)
    named, lines = named_devices(hass, selection), loaded_lines(hass)
    yield [device for key, device in everything.items() if key in named]
    walls = [
        w
        for line in lines
        for w in line.in_use
        if isinstance(w, WallDevice) and w.device_id in named
    ]
    groups = {
        ATTR_ENTITY_ID: list(selection.entity_ids - {ENTITY_MATCH_ALL}),
        ATTR_DEVICE_ID: target.get(ATTR_DEVICE_ID),
    }
    yield [*(member for wall in walls for member in wall.members), *devices_in(hass, groups)]
    for key in (ATTR_LABEL_ID, ATTR_AREA_ID, ATTR_FLOOR_ID):
        yield devices_in(hass, {key: target[key]}) if target.get(key) else []
    yield [device for line in lines if line.device_id in named for device in line.active]
    means_all = ENTITY_MATCH_ALL in selection.entity_ids or not selection.has_any_target
    yield list(everything.values()) if means_all else []

"""Which opening hours and takeovers each display is under, as areas, labels and displays change."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    ATTR_LABEL_ID,
    ENTITY_MATCH_ALL,
)
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.target import TargetSelection
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN, LOGGER
from ...devices.display import DisplayDevice
from ...devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices, loaded_lines
from ...devices.targets import (
    area_id,
    devices_in,
    excluded_devices,
    named_devices,
    with_all_spelled_out,
)
from ...devices.wall import enabled_walls
from ...sicp.line import Listeners
from .hours import OpeningHours
from .presence import empty_areas
from .takeover import Takeover

type AnyOwner = OpeningHours | Takeover

_KEY: HassKey[Coverage] = HassKey(f"{DOMAIN}_coverage")
_RELOAD_SECONDS: Final = 10
_REGISTRY_EVENTS: Final[tuple[Any, ...]] = (
    ar.EVENT_AREA_REGISTRY_UPDATED,
    dr.EVENT_DEVICE_REGISTRY_UPDATED,
    er.EVENT_ENTITY_REGISTRY_UPDATED,
)


class Coverage:
    """Maps each display to its opening hours and its takeovers. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.on_change = Listeners()
        """Called when a display's owners may be others, or say something else."""
        self.loading: set[str] = set()
        """The entries that are being set up. Until they are, not every claim is known."""
        self._hass = hass
        self._owners: dict[str, AnyOwner] = {}
        self._covering: dict[DisplayDevice, dict[AnyOwner, int]] | None = None
        self._empty_areas: dict[OpeningHours, set[str]] = {}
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

    def add(self, owner: AnyOwner) -> Callable[[], None]:
        """Take an owner into account. Call the result when its entry is unloaded."""
        entry = owner.entry
        self._owners[entry.entry_id] = owner
        unlisten = owner.on_change.add(self._on_owner_change)
        self.refresh()

        @callback
        def drop_unless_reloaded(_: object) -> None:
            if self._owners.get(entry.entry_id) is owner:
                self.drop(entry.entry_id)

        def unloaded() -> None:
            unlisten()
            self._soon.async_cancel()
            # During a reload its claims stay, or every display would return to its usual values.
            job = HassJob(drop_unless_reloaded, cancel_on_shutdown=True)
            async_call_later(self._hass, 0 if entry.disabled_by else _RELOAD_SECONDS, job)

        return unloaded

    def drop(self, entry_id: str) -> None:
        """End the claims of an entry that is gone."""
        if self._owners.pop(entry_id, None):
            self.refresh()

    def hours_of(self, device: DisplayDevice) -> OpeningHours | None:
        """Return the opening hours that name a display most directly. In a tie, none does."""
        closest = self._closest_hours(device)
        return closest[0] if len(closest) == 1 else None

    def takeovers_of(self, device: DisplayDevice) -> list[Takeover]:
        """Return the takeovers in force that cover a display."""
        owners = self._all_covering().get(device, ())
        return [owner for owner in owners if isinstance(owner, Takeover) and owner.active]

    def displays_of(self, owner: AnyOwner) -> list[DisplayDevice]:
        """Return the displays that are under opening hours, or that a takeover would take."""
        covered = [device for device, owners in self._all_covering().items() if owner in owners]
        if isinstance(owner, Takeover):
            return covered
        return [device for device in covered if self.hours_of(device) is owner]

    def ties_of(self, hours: AnyOwner) -> dict[DisplayDevice, list[OpeningHours]]:
        """Return the displays for which these and other opening hours tie, and all who tie.

        A tie is reported only for the first of them, so that it makes one repair issue.
        """
        closest = ((device, self._closest_hours(device)) for device in self._all_covering())
        return {device: tied for device, tied in closest if len(tied) > 1 and tied[0] is hours}

    def is_nobody_near(self, device: DisplayDevice, hours: OpeningHours) -> bool:
        """Whether the presence sensors of a display's own area have all seen nobody."""
        if not (empty := hours.store.state.empty):
            return False
        if hours not in self._empty_areas:
            self._empty_areas[hours] = empty_areas(self._hass, hours.config.presence, empty)
        return area_id(self._hass, device.player_id or "") in self._empty_areas[hours]

    @callback
    def refresh(self) -> None:
        """Drop the mapping of displays to owners. It is built again when it is next needed."""
        self._covering = None
        self._on_owner_change()

    def _on_owner_change(self) -> None:
        self._empty_areas.clear()
        self.on_change.notify()

    @callback
    def _on_registry(self, _: object) -> None:
        if any(o.entry.state is ConfigEntryState.LOADED for o in self._owners.values()):
            self._soon.async_schedule_call()

    def _closest_hours(self, device: DisplayDevice) -> list[OpeningHours]:
        owners = self._all_covering().get(device, {}).items()
        ranks = {owner: rank for owner, rank in owners if isinstance(owner, OpeningHours)}
        return [hours for hours, rank in ranks.items() if rank == min(ranks.values())]

    def _all_covering(self) -> dict[DisplayDevice, dict[AnyOwner, int]]:
        """Return each display's owners, ranked as by `covered_by`."""
        if self._covering is None:
            self._covering = {}
            for owner in self._owners.values():
                for device, rank in covered_by(self._hass, owner.config.target).items():
                    self._covering.setdefault(device, {})[owner] = rank
        return self._covering


def covered_by(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[DisplayDevice, int]:
    """Return the displays in a target, each ranked lower the more directly it is named."""
    ranks: dict[DisplayDevice, int] = {}
    for rank, devices in enumerate(_ways_to_name(hass, with_all_spelled_out(hass, target))):
        ranks = dict.fromkeys(devices, rank) | ranks
    left_out = excluded_devices(hass, target)
    return {device: rank for device, rank in ranks.items() if device not in left_out}


def _ways_to_name(hass: HomeAssistant, target: Mapping[str, Any]) -> Iterator[list[DisplayDevice]]:
    """Yield the displays named themselves, by wall or group, label, area, floor, line, then all."""
    selection, everything = TargetSelection(dict(target)), active_devices(hass)
    named, lines = named_devices(hass, selection), loaded_lines(hass)
    yield [device for key, device in everything.items() if key in named]
    walls = [wall for wall in enabled_walls(hass) if wall.device_id in named]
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

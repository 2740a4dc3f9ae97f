"""Which opening hours and takeovers each display is under, as areas, labels and displays change."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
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
from homeassistant.core import HassJob, HomeAssistant, callback, split_entity_id
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.target import TargetSelection
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN, LOGGER
from ..devices.display import DisplayDevice
from ..devices.registry import SIGNAL_DISPLAYS_CHANGED, active_devices, device_in_use, loaded_lines
from ..devices.targets import devices_in, excluded_devices, named_devices, with_all_spelled_out
from .hours import OpeningHours
from .takeover import Takeover

type AnyRule = OpeningHours | Takeover
type _Directness = int
"""How directly a target names a display. Lower is more direct."""

SIGNAL_WISHES: Final[SignalType[Collection[DisplayDevice] | None]] = SignalType(f"{DOMAIN}_wishes")
"""The rules may want something else of these displays or, with None, of any."""

_KEY: HassKey[Coverage] = HassKey(f"{DOMAIN}_coverage")
_RELOAD_SECONDS: Final = 10
_DEVICE_FIELDS_IN_TARGETS: Final = frozenset(("area_id", "labels", "disabled_by"))


class Coverage:
    """Maps each display to its opening hours and its takeovers. There is one for the whole site."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.loading: set[str] = set()
        """The entries that are being set up. Until they are, not every claim is known."""
        self._hass = hass
        self._rules: dict[str, AnyRule] = {}
        self._displays: dict[AnyRule, Collection[DisplayDevice]] = {}
        self._covering: defaultdict[DisplayDevice, dict[AnyRule, _Directness]] = defaultdict(dict)
        self._is_outdated = False
        # Adding a line changes the registries thousands of times.
        self._soon = Debouncer(hass, LOGGER, cooldown=1, immediate=False, function=self._refresh)

    @classmethod
    @callback
    def of(cls, hass: HomeAssistant) -> Coverage:
        """Return the one for this Home Assistant."""
        if _KEY not in hass.data:
            hass.data[_KEY] = self = cls(hass)
            async_dispatcher_connect(hass, SIGNAL_DISPLAYS_CHANGED, self._refresh)
            listen = hass.bus.async_listen
            listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._refresh_soon)
            listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._refresh_soon, self._device_matters)
            listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._refresh_soon, self._entity_matters)
        return hass.data[_KEY]

    def add(self, rule: AnyRule) -> Callable[[], None]:
        """Take a rule into account. Call the result when its entry is unloaded."""
        entry = rule.entry
        if before := self._rules.get(entry.entry_id):
            self._assign(before, {})
        self._rules[entry.entry_id] = rule
        unlisten = rule.on_change.add(lambda: self._tell_of(rule, self._covered(rule)))
        self.follow_target(rule)

        @callback
        def drop_unless_reloaded(_: object) -> None:
            if self._rules.get(entry.entry_id) is rule:
                self.drop(entry.entry_id)

        def unloaded() -> None:
            unlisten()
            if not self._has_loaded_rules:
                self._soon.async_cancel()
            # During a reload its claims stay, or every display would return to its usual values.
            job = HassJob(drop_unless_reloaded, cancel_on_shutdown=True)
            async_call_later(self._hass, 0 if entry.disabled_by else _RELOAD_SECONDS, job)

        return unloaded

    def follow_target(self, rule: AnyRule) -> None:
        """Find a rule's displays anew, as its target may have changed."""
        self._assign(rule, covered_by(self._hass, rule.config.target))
        rule.on_displays.notify()

    def drop(self, entry_id: str) -> None:
        """End the claims of an entry that is gone."""
        if rule := self._rules.pop(entry_id, None):
            self._assign(rule, {})
            del self._displays[rule]

    def hours_of(self, device: DisplayDevice) -> OpeningHours | None:
        """Return the opening hours that decide for a display. It is closed only if all are."""
        return min(self.closest_hours(device), key=_reasons_to_yield, default=None)

    def closest_hours(self, device: DisplayDevice) -> list[OpeningHours]:
        """Return all opening hours that name a display most directly, the oldest first."""
        rules = self._rules_of(device).items()
        found = {rule: directness for rule, directness in rules if isinstance(rule, OpeningHours)}
        closest = (hours for hours in found if found[hours] == min(found.values()))
        return sorted(closest, key=lambda hours: (hours.entry.created_at, hours.entry.entry_id))

    def covers_any(self, rule: AnyRule) -> bool:
        """Whether a rule's target holds any display, also if others name it more directly."""
        return bool(self._covered(rule))

    def takeovers_of(self, device: DisplayDevice) -> list[Takeover]:
        """Return the takeovers in force that cover a display."""
        rules = self._rules_of(device)
        return [rule for rule in rules if isinstance(rule, Takeover) and rule.active]

    def displays_of(self, rule: AnyRule) -> list[DisplayDevice]:
        """Return the displays that are under opening hours, or that a takeover would take."""
        if isinstance(rule, Takeover):
            return [*self._covered(rule)]
        return [device for device in self._covered(rule) if rule in self.closest_hours(device)]

    def _rules_of(self, device: DisplayDevice) -> Mapping[AnyRule, _Directness]:
        self._catch_up()
        return self._covering.get(device, {})

    def _covered(self, rule: AnyRule) -> Collection[DisplayDevice]:
        self._catch_up()
        return self._displays.get(rule, ())

    def _assign(self, rule: AnyRule, displays: Mapping[DisplayDevice, _Directness]) -> None:
        """Take a rule's displays, and tell those that it had or has."""
        before = self._covered(rule)
        self._record(rule, displays)
        self._tell_of(rule, dict.fromkeys((*before, *displays)))

    def _tell_of(self, rule: AnyRule, affected: Collection[DisplayDevice]) -> None:
        """Tell displays that a rule has changed, and the opening hours that share them with it."""
        if isinstance(rule, OpeningHours):
            for other in {other for device in affected for other in self._covering[device]}:
                if isinstance(other, OpeningHours) and other is not rule:
                    other.on_displays.notify()
        self._tell(affected)

    def _record(self, rule: AnyRule, displays: Mapping[DisplayDevice, _Directness]) -> None:
        for device in self._displays.get(rule, ()):
            del self._covering[device][rule]
        self._displays[rule] = displays.keys()
        for device, directness in displays.items():
            self._covering[device][rule] = directness

    def _tell(self, devices: Collection[DisplayDevice] | None) -> None:
        async_dispatcher_send(self._hass, SIGNAL_WISHES, devices)

    @callback
    def _refresh(self) -> None:
        """Have every target resolved again, when it is next needed."""
        self._is_outdated = True
        self._tell(None)
        for rule in self._rules.values():
            rule.on_displays.notify()

    def _catch_up(self) -> None:
        if self._is_outdated:
            self._is_outdated = False
            self._displays.clear()
            self._covering.clear()
            for rule in self._rules.values():
                self._record(rule, covered_by(self._hass, rule.config.target))

    @property
    def _has_loaded_rules(self) -> bool:
        return any(rule.entry.state is ConfigEntryState.LOADED for rule in self._rules.values())

    @callback
    def _refresh_soon(self, _: object) -> None:
        if self._has_loaded_rules:
            self._soon.async_schedule_call()

    @callback
    def _device_matters(self, data: dr.EventDeviceRegistryUpdatedData) -> bool:
        return data["action"] == "update" and bool(_DEVICE_FIELDS_IN_TARGETS & {*data["changes"]})

    @callback
    def _entity_matters(self, data: er.EventEntityRegistryUpdatedData) -> bool:
        """Whether an entity is a player of ours or a group, or a rule names it."""
        entity_id = data["entity_id"]
        entity, state = (
            er.async_get(self._hass).async_get(entity_id),
            self._hass.states.get(entity_id),
        )
        is_ours = entity is not None and entity.platform == DOMAIN
        is_group = state is not None and ATTR_ENTITY_ID in state.attributes
        if split_entity_id(entity_id)[0] in ("media_player", "group") and (is_ours or is_group):
            return True
        return any(entity_id in rule.named_entities for rule in self._rules.values())


def _reasons_to_yield(hours: OpeningHours) -> tuple[bool, ...]:
    """Order equally direct opening hours. Where this does not decide, the oldest wins."""
    is_open = hours.is_open
    return not hours.active, not is_open, is_open is False, not (is_open and hours.source)


def covered_by(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[DisplayDevice, _Directness]:
    """Return the displays in a target, and how directly it names each."""
    found: dict[DisplayDevice, _Directness] = {}
    for directness, devices in enumerate(_ways_to_name(hass, with_all_spelled_out(hass, target))):
        found = dict.fromkeys(devices, directness) | found
    left_out = excluded_devices(hass, target)
    return {device: found[device] for device in found if device not in left_out}


def _ways_to_name(hass: HomeAssistant, target: Mapping[str, Any]) -> Iterator[list[DisplayDevice]]:
    """Yield the displays named themselves, by wall or group, label, area, floor, line, then all."""
    selection = TargetSelection(dict(target))
    named = named_devices(hass, selection)
    devices = [device for key in sorted(named) if (device := device_in_use(hass, key))]
    yield [device for device in devices if isinstance(device, DisplayDevice)]
    groups = {
        ATTR_ENTITY_ID: list(selection.entity_ids - {ENTITY_MATCH_ALL}),
        ATTR_DEVICE_ID: target.get(ATTR_DEVICE_ID),
    }
    yield [*(panel for device in devices for panel in device.displays), *devices_in(hass, groups)]
    for key in (ATTR_LABEL_ID, ATTR_AREA_ID, ATTR_FLOOR_ID):
        yield devices_in(hass, {key: target[key]}) if target.get(key) else []
    yield [one for line in loaded_lines(hass) if line.device_id in named for one in line.active]
    means_all = ENTITY_MATCH_ALL in selection.entity_ids or not selection.has_any_target
    yield list(active_devices(hass).values()) if means_all else []

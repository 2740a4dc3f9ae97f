"""Finding the displays that a target means, as Home Assistant does for their media players."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

from ..const import DOMAIN, SUBENTRY_DISPLAY
from ..errors import invalid
from ..sicp.protocol import quote
from .display import DisplayDevice
from .registry import active_devices, device_in_use, loaded_lines

EVERY_DISPLAY: Final = "every_display"
"""The unique ID of the sensor that stands for all displays in a target."""
_PLAYER: Final = "media_player"
_EXCLUDE: Final = "exclude"


def _not_a_display(hass: HomeAssistant, device_or_entity_id: str) -> ServiceValidationError:
    device = dr.async_get(hass).async_get(device_or_entity_id)
    name = device and (device.name_by_user or device.name)
    return invalid("not_a_display", name=name or quote(device_or_entity_id))


def with_all_spelled_out(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, Any]:
    """Return a target with `entity_id: all`, if it has the sensor that stands for that."""
    sensor = er.async_get(hass).async_get_entity_id("sensor", DOMAIN, EVERY_DISPLAY)
    means_all = sensor in cv.ensure_list(target.get(ATTR_ENTITY_ID))
    return {**target, ATTR_ENTITY_ID: ENTITY_MATCH_ALL} if means_all else dict(target)


def with_all_as_its_sensor(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `with_all_spelled_out` for a form, which would show `all` as an unknown entity."""
    sensor = er.async_get(hass).async_get_entity_id("sensor", DOMAIN, EVERY_DISPLAY)
    means_all = ENTITY_MATCH_ALL in cv.ensure_list(target.get(ATTR_ENTITY_ID))
    return {**target, ATTR_ENTITY_ID: [sensor]} if means_all and sensor else dict(target)


def devices_by_id(hass: HomeAssistant, device_ids: list[str]) -> list[DisplayDevice]:
    """Return the display for each device, in order, or raise for one that is none."""
    devices = active_devices(hass)
    for device_id in device_ids:
        if device_id not in devices:
            raise _not_a_display(hass, device_id)
    return [devices[device_id] for device_id in device_ids]


def with_lines_expanded(hass: HomeAssistant, device_ids: list[str]) -> list[str]:
    """Replace each line's device in a list by those of its displays, in the order of set IDs."""
    on_lines = {
        line.device_id: [d.device_id for d in sorted(line.active, key=lambda d: d.display.set_id)]
        for line in loaded_lines(hass)
    }
    return [found for given in device_ids for found in on_lines.get(given) or [given]]


def entities_in(hass: HomeAssistant, target: Mapping[str, Any]) -> set[str]:
    """Return the entities that Home Assistant would call for a target."""
    selected = async_extract_referenced_entity_ids(hass, TargetSelection(dict(target)))
    return selected.referenced | selected.indirectly_referenced


def _with_members(hass: HomeAssistant, entity_ids: Iterable[str]) -> set[str]:
    """Add the members of each group of players, which would pass a call on to them."""
    found, waiting = set(), list(entity_ids)
    while waiting:
        if (entity_id := waiting.pop()) not in found:
            found.add(entity_id)
            if entity_id.startswith((f"{_PLAYER}.", "group.")) and (
                state := hass.states.get(entity_id)
            ):
                waiting += cv.ensure_list(state.attributes.get(ATTR_ENTITY_ID))
    return found


def devices_in(hass: HomeAssistant, target: Mapping[str, Any]) -> list[DisplayDevice]:
    """Return the displays whose player or wall a target holds, or which it names by any entity."""
    left_out, selection = excluded_devices(hass, target), TargetSelection(dict(target))
    if ENTITY_MATCH_ALL in selection.entity_ids:
        return [device for device in active_devices(hass).values() if device not in left_out]
    reached = _with_members(hass, entities_in(hass, {**target, _EXCLUDE: None}))
    players = {entity_id for entity_id in reached if entity_id.startswith(f"{_PLAYER}.")}
    by_player = named_devices(hass, TargetSelection({ATTR_ENTITY_ID: list(players)}))
    by_entity = named_devices(hass, TargetSelection({ATTR_ENTITY_ID: list(selection.entity_ids)}))
    devices = filter(None, (device_in_use(hass, key) for key in by_player | by_entity))
    meant = {display for device in devices for display in device.displays} - left_out
    lines = {line.entry: place for place, line in enumerate(loaded_lines(hass))}
    return sorted(meant, key=lambda device: (lines[device.entry], device.display.set_id))


def named_devices(hass: HomeAssistant, selection: TargetSelection) -> set[str]:
    """Return the IDs of the devices that a target names, itself or by one of their entities."""
    entities = filter(None, map(er.async_get(hass).async_get, selection.entity_ids))
    return selection.device_ids | {entity.device_id for entity in entities if entity.device_id}


def excluded_devices(hass: HomeAssistant, target: Mapping[str, Any]) -> set[DisplayDevice]:
    """Return the displays that a target's `exclude` takes out."""
    exclude = target.get(_EXCLUDE) or {}
    names_any = TargetSelection(exclude).has_any_target
    return set(devices_watched_by(hass, exclude)) if names_any else set()


def devices_watched_by(hass: HomeAssistant, target: Mapping[str, Any]) -> list[DisplayDevice]:
    """Return the displays for a trigger or a report. An empty target means all of them."""
    selection, registry = TargetSelection(dict(target)), er.async_get(hass)
    labelled = (er.async_entries_for_label(registry, label) for label in selection.label_ids)
    selection.entity_ids |= {entity.entity_id for entities in labelled for entity in entities}
    named = selection.entity_ids | _players_of_named_lines(hass, selection)
    named.update(_hidden_players_in(hass, target))
    if not selection.has_any_target:
        named.add(ENTITY_MATCH_ALL)
    return devices_in(hass, {**target, ATTR_ENTITY_ID: list(named)})


def _players_of_named_lines(hass: HomeAssistant, selection: TargetSelection) -> set[str]:
    """Return the players on the lines that a target names. A line's area does not name it."""
    named_ids = named_devices(hass, selection)
    lines = (line for line in loaded_lines(hass) if line.device_id in named_ids)
    return {player for line in lines for device in line.active if (player := device.player_id)}


def _hidden_players_in(hass: HomeAssistant, target: Mapping[str, Any]) -> Iterator[str]:
    """Yield the players that a target would hold, were they not hidden."""
    selection, registry = TargetSelection(dict(target)), er.async_get(hass)
    reached = async_extract_referenced_entity_ids(hass, selection)
    named_ids = selection.device_ids | {
        device.id
        for label in selection.label_ids
        for device in dr.async_entries_for_label(dr.async_get(hass), label)
    }
    for device in (device for line in loaded_lines(hass) for device in line.in_use):
        player = registry.async_get(device.player_id or "")
        if (
            player
            and player.hidden
            and (
                device.device_id in named_ids
                or area_id(hass, player.entity_id) in reached.referenced_areas
            )
        ):
            yield player.entity_id


def unloaded_displays_in(hass: HomeAssistant, target: Mapping[str, Any]) -> dict[str, str]:
    """Return the names of a target's displays whose line is not loaded, by device ID."""
    selection, loaded = TargetSelection(dict(target)), [line.entry for line in loaded_lines(hass)]
    registry, found = er.async_get(hass), {}
    meant, named = entities_in(hass, target), named_devices(hass, selection)
    for entry in hass.config_entries.async_entries(DOMAIN, include_disabled=False):
        for display in () if entry in loaded else entry.get_subentries_of_type(SUBENTRY_DISPLAY):
            unique_id = f"{display.subentry_id}_{_PLAYER}"
            player = registry.async_get(
                registry.async_get_entity_id(_PLAYER, DOMAIN, unique_id) or ""
            )
            if not player or not player.device_id or player.disabled:
                continue
            if {player.entity_id, ENTITY_MATCH_ALL} & (
                meant | selection.entity_ids
            ) or player.device_id in named:
                found[player.device_id] = display.title
    return found


def only_by_area(hass: HomeAssistant, target: Mapping[str, Any], entity_id: str) -> bool:
    """Whether a target reaches an entity through its area, and does not also name it."""
    areas = async_extract_referenced_entity_ids(
        hass, TargetSelection(dict(target))
    ).referenced_areas
    named = entities_in(hass, {key: target.get(key) for key in (ATTR_ENTITY_ID, ATTR_DEVICE_ID)})
    return area_id(hass, entity_id) in areas and not named & {entity_id, ENTITY_MATCH_ALL}


def area_id(hass: HomeAssistant, entity_id: str) -> str | None:
    """Return an entity's own area, or else its device's."""
    entity = er.async_get(hass).async_get(entity_id)
    return er.async_get_effective_area_id(hass, entity) if entity else None


def targeted_devices(call: ServiceCall) -> list[DisplayDevice]:
    """Return the displays in a call's target, or raise if it names one that cannot be reached."""
    hass, target = call.hass, TargetSelection(call.data)
    registry, active = er.async_get(hass), active_devices(hass)
    named_ids = {*target.device_ids}
    for entity_id in target.entity_ids - {ENTITY_MATCH_ALL}:
        if entity := registry.async_get(entity_id):
            named_ids |= {entity.device_id} if entity.device_id else set()
        elif not hass.states.get(entity_id):
            raise _not_a_display(hass, entity_id)
    named = target.entity_ids | _players_of_named_lines(hass, target)
    devices = devices_in(hass, {**call.data, ATTR_ENTITY_ID: list(named)})
    for device_id in sorted(
        named_ids - active.keys() - {line.device_id for line in loaded_lines(hass)}
    ):
        if not devices or _is_stopped(hass, device_id):
            raise _not_a_display(hass, device_id)
    if not devices:
        raise invalid("no_displays")
    return devices


def _is_stopped(hass: HomeAssistant, device_id: str) -> bool:
    """Whether an inactive device is a display, a line with displays, or does not exist."""
    if (device := dr.async_get(hass).async_get(device_id)) is None:
        return True
    ours = {key for domain, key in device.identifiers if domain == DOMAIN}
    entries = hass.config_entries.async_entries(DOMAIN)
    return any(
        ours & {subentry.subentry_id, entry.entry_id}
        for entry in entries
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY)
    )

"""The actions that save displays' settings, and put them back."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import ServiceCall, ServiceResponse

from ..coordinator import GpoConfigEntry
from ..devices.deeds import CALLER, Act, report_deed
from ..devices.display import DisplayDevice
from ..plan.controller import controller_of
from ..sicp.protocol import BadValueError, Plain, plain
from ..sicp.tasks import back_up, for_each, restore
from ..storage.saved import SavedSettings
from ..storage.site import LEFT, PANELS
from ..walls.layout import with_its_walls_layout
from .permissions import async_targets
from .responses import list_response


def _saved(device: DisplayDevice) -> SavedSettings:
    entry: GpoConfigEntry = device.entry
    return entry.runtime_data.saved


def _saved_at(device: DisplayDevice) -> dict[str, Any]:
    return {"saved_at": _saved(device).saved_at(device.id)}


async def _async_export(device: DisplayDevice) -> dict[str, Any]:
    document = await back_up(device.display, _saved(device).values(device.id))
    # What a block or a takeover has set for a while is not the display's own setting.
    usual = controller_of(device).state.usual
    document["settings"] |= {k: plain(v) for k, v in usual.items() if k in document["settings"]}
    return document


async def _async_store(exports: Mapping[DisplayDevice, dict[str, Any]]) -> None:
    by_id = {device.id: export for device, export in exports.items()}
    for line in {device.entry.runtime_data for device in exports}:
        await line.saved.async_update(by_id, line.devices.displays)


async def async_save_settings(call: ServiceCall) -> ServiceResponse:
    """Keep a copy of each display's settings. One that cannot be read keeps its earlier copy."""
    devices = {device.display: device for device in await async_targets(call)}
    outcome = await for_each(devices, lambda display: _async_export(devices[display]))
    await _async_store({devices[display]: export for display, export in outcome.results.items()})
    # A new copy holds nothing of a wall that the display has left.
    for key in (devices[display].id for display in outcome.results):
        if call.hass.data[PANELS].placed.get(key) == LEFT:
            call.hass.data[PANELS].put(key, None)
    return list_response(call, list(devices.values()), outcome, _saved_at)


async def async_save_values(values: Mapping[DisplayDevice, dict[str, Plain]]) -> None:
    """Put values into each display's copy. One that has none gets a whole copy, if it answers."""
    unsaved = {
        d.display: d
        for d in values
        if not _saved(d).saved_at(d.id) and not d.display.power.silences
    }
    read = (await for_each(unsaved, lambda display: _async_export(unsaved[display]))).results
    exports = {}
    for device, own in values.items():
        bare = {"version": 1, "family": device.display.family.key, "settings": {}, "unknown": []}
        export = _saved(device).export(device.id) or read.get(device.display, bare)
        unknown = [key for key in export.get("unknown", ()) if key not in own]
        exports[device] = export | {"settings": export["settings"] | own, "unknown": unknown}
    await _async_store(exports)


async def async_restore(device: DisplayDevice, *, dry_run: bool = False) -> dict[str, Any]:
    """Write what differs from a display's copy, and report it."""
    if (saved := _saved(device).values(device.id)) is None:
        raise BadValueError("no_saved_settings")
    saved = with_its_walls_layout(device, saved)
    due = controller_of(device).divert_restore(saved, dry_run=dry_run)
    report = await restore(device.display, due, dry_run=dry_run, keep=True)
    report["skipped"] |= {row.key: "held" for row in saved if row not in due}
    if not dry_run:
        report_deed(device, Act.RESTORED, CALLER.get())
    return report


async def async_restore_settings(call: ServiceCall) -> ServiceResponse:
    """Restore each display."""
    devices = {device.display: device for device in await async_targets(call)}
    outcome = await for_each(
        devices, lambda display: async_restore(devices[display], dry_run=call.data["dry_run"])
    )
    return list_response(call, list(devices.values()), outcome, _saved_at)

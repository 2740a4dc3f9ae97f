"""Diagnostics: enough to tell how a real display differs from the manuals."""

from dataclasses import asdict
from statistics import median
from typing import Any, Final
from urllib.parse import urlsplit

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from .coordinator import LineCoordinator
from .rules.config import kind_of
from .rules.coverage import AnyRule, Coverage
from .rules.hours import OpeningHours
from .sicp.bridge import ask
from .sicp.display import Display
from .sicp.protocol import Priority, plain, socket_address

_NAMING_ENTITIES: Final = {
    "block",
    "last_known",
    "empty",
    "when_was",
    "quiet_days",
    "light_seen_by",
}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: ConfigEntry
) -> dict[str, Any]:
    """Describe a line and its displays, without hosts, MACs, secrets or users' names."""
    if kind_of(entry):
        return _describe_rule(hass, entry.runtime_data)
    coordinator: LineCoordinator = entry.runtime_data
    line, traffic = coordinator.line, coordinator.line.traffic
    address = socket_address(line.target)
    bridge = address and await ask(address[0])
    scheme = urlsplit(line.target).scheme
    now = hass.loop.time()
    return {
        "line": {
            "device": f"{scheme}://{REDACTED}" if scheme else line.target,
            "options": dict(entry.options),
            "health": coordinator.polled.health.value,
            "error": line.error
            and {"reason": line.error.reason, **async_redact_data(line.error.details, {"target"})},
            "connections": traffic.connections,
            "noise_bytes": traffic.noise_bytes,
            "load_percent": round(100 * traffic.load(now), 1),
            "seconds_between_reads": coordinator.polled.freshness.summary(),
            "waiting": {p.name.lower(): line.queue.waiting(p) for p in Priority},
        },
        "bridge": bridge and async_redact_data(asdict(bridge), {"mac", "host", "name"}),
        "displays": [_describe(display) for display in coordinator.polled.displays],
        "checks": [
            device.last_check.document()
            for device in coordinator.devices.displays.values()
            if device.last_check
        ],
        "last_frames": [
            f"{at - now:8.3f} {direction} {frame}" for at, direction, frame in traffic.frames
        ],
    }


def _describe_rule(hass: HomeAssistant, rule: AnyRule) -> dict[str, Any]:
    displays, state = Coverage.of(hass).displays_of(rule), asdict(rule.store.state)
    described = {
        "inputs": [entity_id.partition(".")[0] for entity_id in rule.config.entity_ids],
        "stored": async_redact_data(state, _NAMING_ENTITIES),
        "displays": len(displays),
    }
    if not isinstance(rule, OpeningHours):
        return described | {"priority": rule.config.priority}
    return described | {
        "open": rule.is_open,
        "hours": rule.config.hours and rule.config.hours.partition(".")[0],
        "undo_changes": rule.config.undo_changes,
        "block": sorted(state["block"]),
        "overridden": sum(device.is_overridden for device in displays),
    }


def _describe(display: Display) -> dict[str, Any]:
    record = display.line.traffic.displays[display.address]
    latencies = [round(1000 * latency) for latency in record.latencies]
    return {
        "set_id": display.set_id,
        "family": display.family.key,
        "available": display.available,
        "power_assumed": display.power.assumed,
        "phase": display.power.phase.value,
        "habits": asdict(display.habits),
        "added_sources": list(display.abilities.added_sources),
        "values": {
            key: plain(display.value(row))
            for key, row in display.family.commands.items()
            if display.value(row) is not None
        },
        "pending": sorted(display.readings.pending),
        "failing_reads": sorted(display.abilities.failing),
        "working_reads": {
            slot[0]: f"{form.code}R{form.data.decode()}"
            for slot, form in display.abilities.working_reads.items()
        },
        "requests": record.requests,
        "garbled": record.garbled,
        "late_replies": record.late_replies,
        "timeouts": dict(record.timeouts),
        "refusals": dict(record.refusals),
        "latency_ms": {"median": median(latencies), "max": max(latencies)} if latencies else None,
        "last_replies": {asked: str(reply) for asked, reply in record.last_replies.items()},
    }

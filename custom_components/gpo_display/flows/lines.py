"""Lets a flow talk to a line. A network module takes one client, so a loaded line is borrowed."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Any, Final, NamedTuple

from homeassistant.components import network
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import SelectOptionDict
from homeassistant.util.network import is_ip_address

from .. import options
from ..const import CONF_BAUD_RATE, CONF_FAMILY, CONF_SET_ID, SUBENTRY_DISPLAY
from ..coordinator import GpoConfigEntry
from ..rules.config import line_entries
from ..sicp.bridge import Bridge, ask, diagnose, discover
from ..sicp.line import Line
from ..sicp.protocol import (
    AUTO,
    BAUD_RATE,
    DEFAULT_PORT,
    FAMILIES,
    BusyError,
    Family,
    SicpError,
    baud_rates_to_try,
    socket_address,
)
from ..sicp.tasks import scan
from ..texts import escape, listing, text
from .tables import as_bullets

_LOOPBACK_BROADCAST: Final = "127.255.255.255"
_RESOLVE_SECONDS: Final = 3
_NO_OPTIONS: Final[Mapping[str, Any]] = {}

type Failure = tuple[str, dict[str, str]]
"""The key of a form's error, and its placeholders."""


async def async_identities(hass: HomeAssistant, target: str) -> set[object]:
    """Return every name under which the same port or socket could be given."""
    identities: set[object] = {target}
    address = socket_address(target)
    if address and is_ip_address(address[0]):
        identities.add(address)
    elif address:
        with suppress(OSError, UnicodeError):
            async with asyncio.timeout(_RESOLVE_SECONDS):
                found = await hass.loop.getaddrinfo(*address, type=socket.SOCK_STREAM)
            identities.update(info[4][:2] for info in found)
    elif "://" not in target:
        identities.add(await hass.async_add_executor_job(os.path.realpath, target))
    return identities


async def async_entry_using(hass: HomeAssistant, target: str) -> GpoConfigEntry | None:
    """Return the entry that already has this line, under whatever name."""
    wanted = await async_identities(hass, target)
    # An exact match first, which spares looking up every other line's host name.
    for entry in sorted(line_entries(hass), key=lambda one: one.data[CONF_DEVICE] != target):
        if wanted & await async_identities(hass, entry.data[CONF_DEVICE]):
            return entry
    return None


@asynccontextmanager
async def _async_use_line(
    hass: HomeAssistant, target: str, entry: ConfigEntry | None, baud_rate: int
) -> AsyncIterator[Line]:
    """Borrow a loaded entry's line, or else open one for as long as it is needed."""
    if entry and entry.state is ConfigEntryState.LOADED:
        yield entry.runtime_data.line
    else:
        timing = options.timing(entry.options if entry else {CONF_BAUD_RATE: baud_rate})
        async with Line(target, timing) as line:
            yield line


async def async_at_any_rate[T](
    hass: HomeAssistant,
    target: str,
    work: Callable[[Line], Awaitable[T]],
    likely: Mapping[str, Any] = _NO_OPTIONS,
) -> tuple[T, dict[str, int]]:
    """Do some work on a line: on a new serial one, at each baud rate until the result is true.

    Returns the result, and the options with which the line gave it. The rate in the options
    `likely` is tried first, and is the one returned if none works.
    """
    entry = await async_entry_using(hass, target)
    first = options.timing(entry.options if entry else likely).baud_rate
    rates = sorted(baud_rates_to_try(target), key=lambda rate: rate != first)
    for rate in rates[:1] if entry else rates:
        async with _async_use_line(hass, target, entry, rate) as line:
            if result := await work(line):
                break
    else:
        rate = rates[0]
    return result, {} if rate == BAUD_RATE else {CONF_BAUD_RATE: rate}


class Search(NamedTuple):
    """What came of looking for displays on a line."""

    found: dict[int, Family]
    options: dict[str, int]
    """The options with which the line answered, where they are not the default."""
    garbled: bool


async def async_find_displays(
    hass: HomeAssistant,
    target: str,
    set_ids: Collection[int],
    expected: Collection[int],
    family: Family = AUTO,
    progress: Callable[[float], None] = lambda _: None,
    likely: Mapping[str, Any] = _NO_OPTIONS,
) -> Search:
    """Scan these set IDs. The `expected` ones are asked twice, so that a lost frame hides none."""
    garbled = False

    async def search(line: Line) -> dict[int, Family]:
        nonlocal garbled
        garbled_before = line.traffic.garbled
        found = await scan(line, set_ids, family, progress)
        if missing := [set_id for set_id in expected if set_id not in found]:
            found |= await scan(line, missing, family)
        garbled |= line.traffic.garbled > garbled_before
        return found

    return Search(*await async_at_any_rate(hass, target, search, likely), garbled)


async def async_mac_of(target: str) -> str | None:
    """Return the MAC address of a line's network module, if it tells."""
    address = socket_address(target)
    # A device server with several ports has one MAC for them all.
    if address and (bridge := await ask(address[0])) and bridge.port == address[1]:
        return bridge.mac
    return None


async def async_explain(target: str, error: SicpError | None) -> Failure:
    """Return the form error for a line that failed or, without `error`, is silent."""
    if isinstance(error, BusyError):
        return error.reason, {}
    if problem := await diagnose(target, connected=error is None):
        return problem.value, {}
    if error is None:
        return "no_answer", {}
    key = "cannot_connect" if socket_address(target) else "cannot_open"
    return key, {"cause": error.details.get("cause", "connection closed")}


async def async_offer_bridges(
    hass: HomeAssistant, besides: ConfigEntry | None = None
) -> list[SelectOptionDict]:
    """Return the modules that answer a search, without those of any line but `besides`."""
    lines = [entry for entry in line_entries(hass) if entry is not besides]
    taken = {entry.unique_id for entry in lines}
    return [
        SelectOptionDict(
            value=(value := f"{bridge.host}:{bridge.port}".removesuffix(f":{DEFAULT_PORT}")),
            label=f"{value} ({bridge.name or 'WIZnet'}, {bridge.mac})",
        )
        for bridge in await _async_search_bridges(hass)
        if bridge.mac not in taken
    ]


async def _async_search_bridges(hass: HomeAssistant) -> list[Bridge]:
    """Search the networks that Home Assistant is set to use."""
    sources = await network.async_get_enabled_source_ips(hass)
    if all(source.is_loopback for source in sources):
        return await discover([_LOOPBACK_BROADCAST])
    return await discover(map(str, await network.async_get_ipv4_broadcast_addresses(hass)))


async def async_doubts(
    hass: HomeAssistant, entry: ConfigEntry, target: str, options: dict[str, int]
) -> dict[str, str] | None:
    """Return what answered in words, unless it looks like the same displays."""
    displays = {
        one.data[CONF_SET_ID]: one for one in entry.get_subentries_of_type(SUBENTRY_DISPLAY)
    }
    found = (await async_find_displays(hass, target, displays, displays, likely=options)).found
    doubts = [
        text(
            "common.move_other_family",
            name=escape(display.title),
            found=found[set_id].label,
            family=family.label,
        )
        for set_id, display in displays.items()
        if (family := FAMILIES.get(display.data[CONF_FAMILY], AUTO)).key
        not in (AUTO.key, "generic")
        and found.get(set_id, AUTO) not in (AUTO, family)
    ]
    if silent := [display.title for set_id, display in displays.items() if set_id not in found]:
        doubts.append(text("common.move_silent", names=listing(silent)))
    counts = {"answered": str(len(found)), "count": str(len(displays))}
    return {**counts, "doubts": as_bullets(doubts)} if doubts else None

"""Reaching a line from a flow, without ever opening a second connection to it."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Final

from homeassistant.components import network
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant

from .. import options
from ..coordinator import GpoConfigEntry
from ..keepers.hours import line_entries
from ..sicp.bridge import Bridge, diagnose, discover
from ..sicp.line import Line
from ..sicp.protocol import BusyError, SicpError, socket_address

_LOOPBACK_BROADCAST: Final = "127.255.255.255"
_RESOLVE_SECONDS: Final = 3


async def _identities(hass: HomeAssistant, target: str) -> set[object]:
    """Return every name under which the same port or socket could be given."""
    identities: set[object] = {target}
    if address := socket_address(target):
        with suppress(OSError, UnicodeError):
            async with asyncio.timeout(_RESOLVE_SECONDS):
                found = await hass.loop.getaddrinfo(*address, type=socket.SOCK_STREAM)
            identities.update(info[4][:2] for info in found)
    elif "://" not in target:
        identities.add(await hass.async_add_executor_job(os.path.realpath, target))
    return identities


async def async_entry_using(hass: HomeAssistant, target: str) -> GpoConfigEntry | None:
    """Return the entry that already has this line, under whatever name."""
    wanted = await _identities(hass, target)
    for entry in line_entries(hass):
        if wanted & await _identities(hass, entry.data[CONF_DEVICE]):
            return entry
    return None


@asynccontextmanager
async def async_use_line(hass: HomeAssistant, target: str) -> AsyncIterator[Line]:
    """Borrow a loaded entry's line, or else open one for as long as it is needed."""
    entry = await async_entry_using(hass, target)
    if entry and entry.state is ConfigEntryState.LOADED:
        yield entry.runtime_data.line
    else:
        async with Line(target, options.timing(entry.options if entry else {})) as line:
            yield line


async def async_explain(target: str, error: SicpError | None) -> tuple[str, dict[str, str]]:
    """Return the form error for a line that failed or, without `error`, is silent."""
    if isinstance(error, BusyError):
        return error.reason, {}
    if problem := await diagnose(target, connected=error is None):
        return problem.value, {}
    if error is None:
        return "no_answer", {}
    key = "cannot_connect" if socket_address(target) else "cannot_open"
    return key, {"cause": error.details.get("cause", "connection closed")}


async def async_search_bridges(hass: HomeAssistant) -> list[Bridge]:
    """Search the networks that Home Assistant is set to use."""
    sources = await network.async_get_enabled_source_ips(hass)
    if all(source.is_loopback for source in sources):
        return await discover([_LOOPBACK_BROADCAST])
    return await discover(map(str, await network.async_get_ipv4_broadcast_addresses(hass)))

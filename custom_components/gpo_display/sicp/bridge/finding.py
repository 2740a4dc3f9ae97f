"""Finding WIZ750SR modules, and asking one about itself."""

import asyncio
import logging
from collections.abc import Iterable
from contextlib import closing, suppress
from ipaddress import ip_address
from typing import Any, Final

from ..protocol import socket_address
from .segcp import MAX_REPLY_BYTES, REQUEST, Bridge, BridgeProblem, is_complete, parse_reply

_LOGGER = logging.getLogger(__name__)

SEGCP_PORT = 50001
EVERY_HOST: Final = "255.255.255.255"
SEARCH_SECONDS: Final = 1.0
ASK_SECONDS: Final = 1.5
_MOST_BRIDGES: Final = 256


class _Search(asyncio.DatagramProtocol):
    def __init__(self) -> None:
        self.found: dict[str, Bridge] = {}

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        bridge = parse_reply(data)
        if bridge and bridge.host and bridge.port and len(self.found) < _MOST_BRIDGES:
            self.found[bridge.mac] = bridge


async def discover(addresses: Iterable[str] = (EVERY_HOST,)) -> list[Bridge]:
    """Return the modules that answer a search sent to these broadcast addresses."""
    try:
        # Replies are broadcast too, and only a socket on every address hears them.
        transport, search = await asyncio.get_running_loop().create_datagram_endpoint(
            _Search, local_addr=("0.0.0.0", 0), allow_broadcast=True
        )
    except OSError as error:
        _LOGGER.debug("Cannot search for bridges: %s", error)
        return []
    with closing(transport):
        for address in tuple(addresses) * 2:  # Twice, as a datagram may be lost.
            transport.sendto(REQUEST, (address, SEGCP_PORT))
        await asyncio.sleep(SEARCH_SECONDS)
    return sorted(search.found.values(), key=lambda bridge: int(ip_address(bridge.host or 0)))


async def ask(host: str) -> Bridge | None:
    """Ask one host over TCP, which also crosses routers. None if it is no such module."""
    reply = b""
    with suppress(OSError, UnicodeError):
        async with asyncio.timeout(ASK_SECONDS):
            reader, writer = await asyncio.open_connection(host, SEGCP_PORT)
            with closing(writer):
                writer.write(REQUEST)
                while not is_complete(reply) and len(reply) <= MAX_REPLY_BYTES:
                    if not (more := await reader.read(MAX_REPLY_BYTES)):
                        break
                    reply += more
    return parse_reply(reply)


async def diagnose(target: str, *, connected: bool) -> BridgeProblem | None:
    """Ask a line's bridge, if it has one, why no frames pass."""
    if (address := socket_address(target)) and (bridge := await ask(address[0])):
        return bridge.problem(address[1], connected=connected)
    return None

"""An emulated WIZ750SR's settings, and the SEGCP that reports them."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, Final, cast

LOOPBACK_BROADCAST: Final = "127.255.255.255"
BAUD_INDEXES: Final = {9600: 6, 19200: 8}


@dataclass
class ModuleSettings:
    """The settings of an emulated network module, as the numbers that SEGCP reports."""

    mac: str = "00:08:dc:12:34:56"
    mode: int = 1
    baud_index: int = 6
    parity: int = 0
    flow_control: int = 0
    password: bool = False
    idle_seconds: float = 0
    """Hang up on a client that has been idle for this long. 0 never does."""

    @property
    def passes_frames(self) -> bool:
        """Whether a connected client reaches displays that work at the usual rate."""
        return self.reaches_displays_at(9600)

    def reaches_displays_at(self, baud_rate: int) -> bool:
        """Whether a connected client reaches displays that work at this rate."""
        right_rate = self.baud_index == BAUD_INDEXES[baud_rate]
        # With RTS/CTS it waits for a line that a three-wire cable does not have.
        serial_ok = right_rate and self.parity == 0 and self.flow_control != 2
        return serial_ok and not self.password


class SegcpServer(asyncio.DatagramProtocol):
    """Answers SEGCP reads over TCP, and over UDP on the loopback network."""

    def __init__(
        self, settings: ModuleSettings, describe: Callable[[], tuple[str, int, bool]]
    ) -> None:
        """`describe` gives the data side's host, port and whether it has a client."""
        self.requests: list[bytes] = []
        self._settings = settings
        self._describe = describe
        self._server: asyncio.Server | None = None
        self._udp: asyncio.DatagramTransport | None = None

    async def start(self, port: int = 50001) -> int:
        """Listen, and return the port."""
        host = self._describe()[0]
        self._server = await asyncio.start_server(self._serve, host, port)
        port = int(self._server.sockets[0].getsockname()[1])
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        try:
            udp.bind((LOOPBACK_BROADCAST, port))
        except OSError:  # Only Linux broadcasts on loopback.
            udp.close()
        else:
            await asyncio.get_running_loop().create_datagram_endpoint(lambda: self, sock=udp)
        return port

    async def stop(self) -> None:
        """Stop listening."""
        if self._udp:
            self._udp.close()
        if self._server:
            self._server.close()
            await self._server.wait_closed()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._udp = cast(asyncio.DatagramTransport, transport)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        if self._udp and (reply := self.answer(data)):
            self._udp.sendto(reply, (LOOPBACK_BROADCAST, addr[1]))

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(OSError):
            writer.write(self.answer(await reader.read(512)))

    def answer(self, request: bytes) -> bytes:
        """Return the reply to a request, or nothing."""
        self.requests.append(request)
        settings = self._settings
        mac = bytes.fromhex(settings.mac.replace(":", ""))
        if request[:2] != b"MA" or request[2:8] not in (mac, b"\xff" * 6):
            return b""
        if request[8:15] != b"\r\nPW \r\n":
            return b""
        host, port, taken = self._describe()
        values = {
            "MC": settings.mac.upper(),
            "VR": "1.2.4",
            "MN": "WIZ750SR",
            "ST": "CONNECT" if taken else "OPEN",
            "LI": host,
            "LP": port,
            "OP": settings.mode,
            "BR": settings.baud_index,
            "DB": 1,
            "PR": settings.parity,
            "SB": 0,
            "FL": settings.flow_control,
            "CP": int(settings.password),
        }
        reply = b"MA" + mac + b"\r\nPW \r\n"
        for code in request[15:].decode("latin-1").split("\r\n"):
            if code not in values:
                break
            reply += f"{code}{values[code]}\r\n".encode()
        return reply

"""One open connection: a serial port or a socket, through serialx."""

import asyncio
import errno
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import serialx

from ..protocol import BAUD_RATE, NotConnectedError, public_name

OPEN_SECONDS: Final = 4.0
UNDELIVERED_MILLISECONDS: Final = 5000


class Port(asyncio.Protocol):
    """Hands incoming bytes, and the connection's end, to its owner."""

    _transport: serialx.BaseSerialTransport

    def __init__(
        self, target: str, on_data: Callable[[bytes], None], on_lost: Callable[[], None]
    ) -> None:
        self._target = target
        self._on_data = on_data
        self._on_lost = on_lost
        self.lost = False

    async def open(self, baud_rate: int = BAUD_RATE) -> None:
        """Connect, or raise NotConnectedError."""
        try:
            async with asyncio.timeout(OPEN_SECONDS):
                self._transport, _ = await serialx.create_serial_connection(
                    asyncio.get_running_loop(),
                    lambda: self,
                    self._target,
                    baudrate=baud_rate,
                )
            self._limit_retransmission()
        except Exception as error:  # Each serialx backend has errors of its own.
            raise NotConnectedError(
                "cannot_open", target=public_name(self._target), cause=_cause(error, self._target)
            ) from error

    @property
    def loss(self) -> NotConnectedError:
        """The error for this connection's end."""
        return NotConnectedError("connection_lost", target=public_name(self._target))

    def _limit_retransmission(self) -> None:
        """Stop the kernel delivering an old command when a dead network returns."""
        # serialx has no public way to its socket.
        tcp = getattr(self._transport, "_tcp_transport", None)
        if tcp is not None and hasattr(socket, "TCP_USER_TIMEOUT"):
            tcp.get_extra_info("socket").setsockopt(
                socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, UNDELIVERED_MILLISECONDS
            )

    def write(self, data: bytes) -> None:
        """Send bytes. A failure shows as a lost connection."""
        try:
            self._transport.write(data)
        except (OSError, serialx.SerialException):
            self.connection_lost(None)

    async def close(self) -> None:
        """Close at once, dropping anything unsent."""
        with suppress(OSError, serialx.SerialException):
            self._transport.abort()
        # Cancelling this wait would cancel a future that serialx still needs.
        closing = asyncio.ensure_future(self._transport.wait_closed())
        try:
            await asyncio.shield(closing)
        finally:
            await closing

    def data_received(self, data: bytes) -> None:
        self._on_data(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost = True
        self._on_lost()


def _cause(error: Exception, target: str) -> str:
    """Say why, without the error's own text, which may quote a secret in the URL."""
    if isinstance(error, TimeoutError):
        # ser2net answers serialx's request for a modem-state mask with the state itself.
        handshake = target.lower().startswith("rfc2217:")
        return "timed out; for ser2net, use its raw TCP port" if handshake else "timed out"
    if isinstance(error, socket.gaierror):
        return "unknown host name"
    if isinstance(error, OSError):
        if error.errno in (errno.EBUSY, errno.EAGAIN):
            return "in use by another program"
        return os.strerror(error.errno).lower() if error.errno else "connection failed"
    return f"not a usable serial port ({type(error).__name__})"

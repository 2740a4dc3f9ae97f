"""A chain behind an emulated WIZ750SR: one TCP client at a time."""

import asyncio
import socket
import sys
from typing import Self, cast

from .chain import EmulatedChain
from .module import BAUD_INDEXES, ModuleSettings, SegcpServer


class _Client(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, bridge: "TcpBridge") -> None:
        self._bridge = bridge

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._bridge.admit(self)

    def data_received(self, data: bytes) -> None:
        self._bridge.pass_on(self, data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._bridge.release(self)


class TcpBridge:
    """Serves a chain over TCP. Like a real network module, it refuses a second client."""

    def __init__(
        self,
        chain: EmulatedChain,
        host: str = "127.0.0.1",
        port: int = 0,
        settings: ModuleSettings | None = None,
    ) -> None:
        self.chain = chain
        self.host = host
        self.port = port
        self.settings = settings or ModuleSettings(baud_index=BAUD_INDEXES[chain.baud_rate])
        self.segcp = SegcpServer(self.settings, lambda: (host, self.port, self.taken))
        self.mute = False
        """Accept a client, but pass nothing on."""
        self.hangs_up = False
        """Accept a client and close at once."""
        self.connections = 0
        self._family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._powered = False
        self._idle_timer: asyncio.TimerHandle | None = None
        self._client: _Client | None = None
        self._clients: set[_Client] = set()
        self._listener: socket.socket | None = None
        self._reservation: socket.socket | None = None
        self._accepting: set[asyncio.Task[object]] = set()

    @property
    def url(self) -> str:
        """The target that reaches this bridge."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"socket://{host}:{self.port}"

    @property
    def taken(self) -> bool:
        """Whether a client is connected."""
        return self._client is not None

    async def __aenter__(self) -> Self:
        if not self.port and sys.platform == "linux":
            # Keeps a port that was picked by chance ours while nothing listens on it.
            self._reservation = socket.socket(self._family)
            self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._reservation.bind((self.host, 0))
            self.port = self._reservation.getsockname()[1]
        self.power_on()
        return self

    async def __aexit__(self, *_: object) -> None:
        self.power_off()
        await asyncio.gather(*self._accepting, return_exceptions=True)
        for client in tuple(self._clients):
            client.transport.abort()
        self.chain.close()
        if self._reservation:
            self._reservation.close()
        await self.segcp.stop()
        await asyncio.sleep(0)

    def power_on(self) -> None:
        """Take a client, if set up as a server."""
        self._powered = True
        self._listen()

    def power_off(self, *, vanish: bool = False) -> None:
        """Refuse connections. With `vanish`, the client is not told."""
        self._powered = False
        self._stop_listening()
        client, self._client = self._client, None
        self._restart_idle_timer()
        self.chain.attach(None)
        if client and not vanish:
            client.transport.abort()

    def _listen(self) -> None:
        if self._powered and not self._listener and not self.taken and self.settings.mode in (1, 2):
            self._listener = listener = socket.create_server(
                (self.host, self.port), family=self._family
            )
            self.port = listener.getsockname()[1]
            listener.setblocking(False)
            asyncio.get_running_loop().add_reader(listener, self._accept, listener)

    def _stop_listening(self) -> None:
        if self._listener:
            asyncio.get_running_loop().remove_reader(self._listener)
            self._listener.close()
            self._listener = None

    def _accept(self, listener: socket.socket) -> None:
        try:
            connection, _ = listener.accept()
        except OSError:
            return
        self._stop_listening()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        loop = asyncio.get_running_loop()
        task = loop.create_task(loop.connect_accepted_socket(lambda: _Client(self), connection))
        self._accepting.add(task)
        task.add_done_callback(self._accepting.discard)

    def admit(self, client: _Client) -> None:
        """Make a new connection the one client."""
        self.connections += 1
        self._clients.add(client)
        if self.hangs_up or self.taken or not self._powered:
            client.transport.abort()
            return
        self._client = client
        self._restart_idle_timer()
        self.chain.attach(lambda data: client.transport.write(self._filter(data)))

    def pass_on(self, client: _Client, data: bytes) -> None:
        """Pass the client's bytes to the displays."""
        if client is not self._client:
            if self._powered:  # It has restarted, and resets a connection that it does not know.
                client.transport.abort()
            return
        self._restart_idle_timer()
        if not self.mute and self.settings.reaches_displays_at(self.chain.baud_rate):
            self.chain.receive(self._filter(data))

    def _restart_idle_timer(self) -> None:
        if self._idle_timer:
            self._idle_timer.cancel()
        if self._client and (seconds := self.settings.idle_seconds):
            self._idle_timer = asyncio.get_running_loop().call_later(
                seconds, self._client.transport.close
            )

    def release(self, client: _Client) -> None:
        """Become free again."""
        self._clients.discard(client)
        if client is self._client:
            self._client = None
            self.chain.attach(None)
        self._listen()

    def _filter(self, data: bytes) -> bytes:
        return data.translate(None, b"\x11\x13") if self.settings.flow_control == 1 else data

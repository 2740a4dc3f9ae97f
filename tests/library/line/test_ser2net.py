"""Through Debian's ser2net, a real serial device server, in front of a pseudo-terminal."""

import asyncio
import os
import shutil
import socket
from contextlib import asynccontextmanager
from datetime import time

import pytest

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import Terminal, Timers
from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.protocol import FAMILIES, NotConnectedError
from custom_components.gpo_display.sicp.protocol import commands as c
from tests.wires import make_chain, writes

SER2NET = shutil.which("ser2net", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(not SER2NET and not os.environ.get("CI"), reason="needs ser2net")


@asynccontextmanager
async def ser2net(chain, accepter, folder):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    async with Terminal(chain) as terminal:
        (config := folder / "ser2net.yaml").write_text(
            f"connection: &line\n  accepter: {accepter},127.0.0.1,{port}\n"
            f"  connector: serialdev,{terminal.path},9600n81,local\n"
        )
        server = await asyncio.create_subprocess_exec(
            SER2NET, "-n", "-u", "-c", config, "-P", folder / "pid"
        )
        try:
            await asyncio.sleep(0.5)
            yield port
        finally:
            server.kill()
            await server.wait()


async def test_the_raw_port_carries_every_byte(tmp_path):
    chain = make_chain("dn", timers=Timers.FF)
    async with ser2net(chain, "tcp", tmp_path) as port, Line(f"socket://127.0.0.1:{port}") as line:
        display = Display(line, 1, FAMILIES["dn"])
        await display.set(c.OFF_TIME, time(17, 13))
        assert await display.get(c.OFF_TIME) == time(17, 13)
    assert writes(chain) == [b"001FTMW\x11\x0d\x000"]


async def test_rfc_2217_points_to_the_raw_port(tmp_path, monkeypatch):
    """Fails once serialx and ser2net agree on the handshake: then drop the hint, and its docs."""
    monkeypatch.setattr("custom_components.gpo_display.sicp.line.port.OPEN_SECONDS", 1.5)
    async with ser2net(make_chain("dk"), "telnet(rfc2217),tcp", tmp_path) as port:
        with pytest.raises(NotConnectedError, match="for ser2net, use its raw TCP port"):
            await Line(f"rfc2217://127.0.0.1:{port}").__aenter__()

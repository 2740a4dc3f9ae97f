import asyncio
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.gpo_display.sicp import bridge
from custom_components.gpo_display.sicp.bridge import Bridge, finding, parse_reply
from custom_components.gpo_display.sicp.emulator import ModuleSettings, TcpBridge
from tests.wires import make_chain

EXAMPLE = bytes.fromhex("4d41 0008dc123456 0d0a 505720 0d0a") + (
    b"MC00:08:DC:12:34:56\r\nVR1.2.4\r\nMNWIZ750SR\r\nSTOPEN\r\n"
    b"LI192.168.11.2\r\nLP5000\r\nOP1\r\nBR6\r\n"
)
WHOLE = Bridge(
    "00:08:dc:12:34:56", "192.168.11.2", 5000, "WIZ750SR", "1.2.4", False, True, 9600
)  # fmt: skip


def test_the_documented_reply():
    assert parse_reply(EXAMPLE) == WHOLE


@pytest.mark.parametrize("length", range(len(EXAMPLE)))
def test_a_truncated_reply_gives_less_but_nothing_wrong(length):
    if found := parse_reply(EXAMPLE[:length]):
        assert all(value in (None, getattr(WHOLE, name)) for name, value in vars(found).items())
    else:
        assert length < EXAMPLE.index(b"VR")


@given(st.integers(0, len(EXAMPLE)), st.integers(0, 20), st.binary(max_size=40))
def test_a_damaged_reply_is_ignored_or_safe(start, lost, junk):
    if found := parse_reply(EXAMPLE[:start] + junk + EXAMPLE[start + lost :]):
        assert found.port is None or 1 <= found.port <= 65535
        assert found.host is None or set(found.host) <= set("0123456789.")
        assert not set(found.name or "") & set("<>[]*`\r\n")


@given(st.binary(max_size=3000))
def test_anything_else_is_ignored(data):
    assert parse_reply(data) is None


async def test_only_bare_read_codes_are_sent(virtual_time, monkeypatch):
    settings = ModuleSettings(mac="00:08:dc:0d:0a:0d")
    async with TcpBridge(make_chain("dk"), settings=settings) as module:
        monkeypatch.setattr(finding, "SEGCP_PORT", await module.segcp.start(0))
        (found,) = await bridge.discover(["127.255.255.255"])
        assert found == await bridge.ask("127.0.0.1")
    assert (found.mac, found.port) == (settings.mac, module.port)
    assert set(module.segcp.requests) == {
        bytes.fromhex("4d41 ffffffffffff 0d0a 505720 0d0a")
        + b"MC\r\nVR\r\nMN\r\nST\r\nLI\r\nLP\r\nOP\r\nBR\r\nDB\r\nPR\r\nSB\r\nFL\r\nCP\r\n"
    }


@pytest.mark.parametrize(
    ("reply", "expected"), [(EXAMPLE, WHOLE), (b"x" * 9999, None), (b"", None)]
)
async def test_a_module_that_says_less_and_stays_connected(
    virtual_time, monkeypatch, reply, expected
):
    async def serve(reader, writer):
        with closing(writer):
            writer.write(reply)
            await reader.read()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        monkeypatch.setattr(finding, "SEGCP_PORT", server.sockets[0].getsockname()[1])
        assert await bridge.ask("127.0.0.1") == expected

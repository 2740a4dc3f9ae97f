from contextlib import AsyncExitStack

import pytest

from custom_components.gpo_display.sicp.emulator import TcpBridge
from custom_components.gpo_display.sicp.line import Line


@pytest.fixture
async def connect(virtual_time):
    """Return a function that opens a line to a chain, over TCP."""
    async with AsyncExitStack() as stack:

        async def connect(chain, timing=None):
            bridge = await stack.enter_async_context(TcpBridge(chain))
            return await stack.enter_async_context(Line(bridge.url, timing))

        yield connect

import asyncio
import gc
import logging

import pytest
import pytest_socket
from hypothesis import HealthCheck, settings

from custom_components.gpo_display.sicp.bridge import finding

from .virtual_time import VirtualTime

# Keeping every frame of a virtual day would take longer than the day does.
logging.getLogger("custom_components.gpo_display.sicp.line.exchange").setLevel(logging.INFO)
# At the default threshold, an eighth of the tests' time goes to collecting garbage.
gc.set_threshold(100_000)
pytest.register_assert_rewrite("tests.daily_life", "tests.integration.months")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def loopback_only(socket_enabled, monkeypatch):
    pytest_socket.socket_allow_hosts(["127.0.0.1", "127.0.0.2", "::1"], allow_unix_socket=True)
    # Not the real port, on which a running demo would answer.
    monkeypatch.setattr(finding, "SEGCP_PORT", 1)


@pytest.fixture
async def virtual_time(configure_event_loop, enable_event_loop_debug):
    clock = VirtualTime(asyncio.get_running_loop())
    yield clock
    clock.stop()

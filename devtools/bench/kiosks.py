"""A hundred lines of one display each, in a Home Assistant that has nothing else."""

import asyncio
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Final

from homeassistant.config_entries import SOURCE_USER
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType

from .. import DOMAIN
from ..configuration import free_port, fresh_folder
from ..inside import home_assistant_in
from .cost import cpu_share
from .emulators import Emulators, LineKind
from .site import wait_until

COUNT: Final = 100
_SETTLE_SECONDS: Final = 20


async def measure_kiosks(emulators: Emulators) -> dict[str, float]:
    """Add them in one flow, then restart. Return seconds, and `cpu` as a share of one core."""
    urls = [await emulators.call("add", LineKind("kiosk", 1, ("mk",))) for _ in range(COUNT)]
    table = "\n".join(f"{url},1,Kiosk {n},Area {n % 8}" for n, url in enumerate(urls, 1))
    loop = asyncio.get_running_loop()
    with (
        fresh_folder(free_port()) as folder,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as process,
    ):
        added = await loop.run_in_executor(process, _in_new_loop, folder, table)
        return added | await loop.run_in_executor(process, _in_new_loop, folder, None)


def _in_new_loop(folder: Path, table: str | None) -> dict[str, float]:
    return asyncio.run(_add(folder, table) if table else _restart(folder))


def _all_are(hass: HomeAssistant, wanted: str) -> bool:
    return [state.state for state in hass.states.async_all("media_player")] == [wanted] * COUNT


async def _add(folder: Path, table: str) -> dict[str, float]:
    async with home_assistant_in(folder) as hass:
        flows = hass.config_entries.flow
        flow_id = (await flows.async_init(DOMAIN, context={"source": SOURCE_USER}))["flow_id"]
        await flows.async_configure(flow_id, {"next_step_id": "many"})
        began = perf_counter()
        for answers in ({"table": table}, {}):
            step = await flows.async_configure(flow_id, answers)
            while step["type"] is FlowResultType.SHOW_PROGRESS:
                await asyncio.sleep(0.1)
                step = await flows.async_configure(flow_id)
        await wait_until(lambda: _all_are(hass, "on"), 0.1)
        return {"add": perf_counter() - began}


async def _restart(folder: Path) -> dict[str, float]:
    began = perf_counter()
    async with home_assistant_in(folder) as hass:
        await wait_until(lambda: _all_are(hass, "on"), 0.1)
        figures = {"start": perf_counter() - began}
        await asyncio.sleep(_SETTLE_SECONDS)
        figures["cpu"] = await cpu_share(45)
        began = perf_counter()
        await hass.services.async_call(
            "media_player", "turn_off", {"entity_id": "all"}, blocking=True
        )
        assert _all_are(hass, "off")
        return figures | {"off": perf_counter() - began}

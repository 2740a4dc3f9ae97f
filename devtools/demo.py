"""A real Home Assistant with an emulated chain of displays."""

import argparse
import asyncio
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Final

import yaml

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

from . import ROOT
from .configuration import free_port
from .instance import PASSWORD, USERNAME, Instance, running

FAMILIES: Final = ("dk", "dn", "mk", "ts21", "mk_diamond")
DASHBOARD: Final = "gpo-displays"


@asynccontextmanager
async def emulated_line() -> AsyncIterator[TcpBridge]:
    """Run one display of each family."""
    displays = (EmulatedDisplay(set_id, family) for set_id, family in enumerate(FAMILIES, 1))
    async with TcpBridge(EmulatedChain(displays, paced=True)) as bridge:
        yield bridge


async def open_on_dashboard(instance: Instance) -> None:
    """Install the example dashboard, and make it the first thing that users see."""
    config = yaml.safe_load((ROOT / "docs/dashboard.yaml").read_text(encoding="utf-8"))
    await instance.websocket(
        "lovelace/dashboards/create", url_path=DASHBOARD, title="Displays", icon="mdi:monitor"
    )
    await instance.websocket("lovelace/config/save", url_path=DASHBOARD, config=config)
    await instance.websocket(
        "frontend/set_system_data", key="core", value={"default_panel": DASHBOARD}
    )


async def _check(instance: Instance, chain: EmulatedChain) -> None:
    """Drive a display through the HTTP API, and confirm each change at the emulator."""
    player = {"entity_id": "media_player.display_1"}
    for path, body, register, expected in (
        ("services/media_player/select_source", {**player, "source": "hdmi2"}, "MIN", b"HD2"),
        ("conversation/process", {"text": "set display 1 volume to 23 percent"}, "VOL", b"023"),
        ("services/gpo_display/set_schedule", {**player, "on_time": "7:13"}, "NTM0", b"\7\r\0"),
        ("services/media_player/turn_off", player, "PWR", b"OFF"),
    ):
        await instance.api(path, body)
        if (found := chain[1].registers[register]) != expected:
            raise RuntimeError(f"After {path}, the emulator's {register} is {found!r}")
    await instance.state_becomes(player["entity_id"], "off")


async def _demo(port: int, package: Path | None, *, check: bool) -> None:
    task = asyncio.current_task()
    assert task
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )
    print("Starting Home Assistant ...", flush=True)
    async with emulated_line() as bridge, running(port, package) as instance:
        await instance.add_line(bridge.url, f"1-{len(FAMILIES)}")
        await instance.state_becomes("media_player.display_1", "on")
        await open_on_dashboard(instance)
        version = (await instance.api("config"))["version"]
        if check:
            await _check(instance, bridge.chain)
        else:
            print(f"Home Assistant {version} has {len(FAMILIES)} emulated displays.")
            print(f"Open {instance.url} and log in as {USERNAME}, with the password {PASSWORD}.")
            print(f"Its log is {instance.log}. Ctrl-C stops it and keeps nothing.", flush=True)
            with suppress(asyncio.CancelledError):
                await asyncio.Event().wait()
    print(f"The check passed on Home Assistant {version}." if check else "Stopped.")


def main() -> None:
    """Run the demo."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--check", action="store_true", help="drive one display, then exit")
    parser.add_argument("--port", type=int, help="by default 8123, or a free one for --check")
    parser.add_argument("--package", type=Path, help="run this HACS zip, not the checkout")
    options = parser.parse_args()
    port = options.port or (free_port() if options.check else 8123)
    try:
        asyncio.run(_demo(port, options.package, check=options.check))
    except asyncio.CancelledError:
        parser.exit(130, "Stopped.\n")


if __name__ == "__main__":
    main()

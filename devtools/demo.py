"""A real Home Assistant with an emulated chain of displays."""

import argparse
import asyncio
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Final

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

from .configuration import free_port
from .demo_hours import HOURS_NAME, add_history, add_opening_hours, check_report
from .instance import PASSWORD, USERNAME, Instance, running

FAMILIES: Final = ("dk", "dn", "mk", "ts21", "mk_diamond")
DASHBOARD: Final = "gpo-displays"
_FIRST: Final = (
    ("Welcome", "Lobby"),
    ("Directory", "Lobby"),
    ("Order kiosk", "Cafe"),
    ("Menu board", "Cafe"),
    ("Wayfinder", "Lobby"),
)
_MORE: Final = (
    ("Window", "Shop front"), ("Offers", "Food hall"), ("Till", "Checkout"), ("Poster", "Fashion"),
    ("Demo", "Electronics"), ("Gate", "Car park"),
)  # fmt: skip
_IN_TROUBLE: Final = 4


def table_of_names(count: int) -> str:
    """Return a name and an area for each display of a department store."""
    more = ((f"{name} {number}", area) for number in range(1, 100) for name, area in _MORE)
    rows = zip(range(1, count + 1), (*_FIRST, *more), strict=False)
    return "\n".join(f"{set_id},{name},{area}" for set_id, (name, area) in rows)


@asynccontextmanager
async def emulated_line(count: int = len(FAMILIES)) -> AsyncIterator[TcpBridge]:
    """Run one display of each family, then more of those that can be read. One has no signal."""
    families = (*FAMILIES, *FAMILIES[:-1] * count)[:count]
    displays = [EmulatedDisplay(set_id, family) for set_id, family in enumerate(families, 1)]
    for display in displays:
        display.registers["TPS"] = b"%03d" % (36 + 5 * display.set_id % 13)
        display.registers["SGS"] = b"002" if display.set_id == _IN_TROUBLE else b"001"
    async with TcpBridge(EmulatedChain(displays, paced=True)) as bridge:
        yield bridge


async def open_on_dashboard(instance: Instance) -> None:
    """Add our dashboard, and make it the first thing that users see."""
    config = {"strategy": {"type": "custom:gpo-display"}}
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
        (
            "conversation/process",
            {"text": "set the welcome screen volume to 23 percent"},
            "VOL",
            b"023",
        ),
        ("services/gpo_display/set_schedule", {**player, "on_time": "7:13"}, "NTM0", b"\7\r\0"),
        ("services/media_player/turn_off", player, "PWR", b"OFF"),
    ):
        await instance.api(path, body)
        if (found := chain[1].registers[register]) != expected:
            raise RuntimeError(f"After {path}, the emulator's {register} is {found!r}")
    await instance.state_becomes(player["entity_id"], "off")


async def _demo(port: int, package: Path | None, count: int, *, check: bool) -> None:
    task = asyncio.current_task()
    assert task
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )
    print("Starting Home Assistant ...", flush=True)
    async with emulated_line(count) as bridge, running(port, package) as instance:
        entry_id = await instance.add_line(bridge.url, f"1-{count}")
        await instance.name_displays(entry_id, table_of_names(count))
        await add_history(instance, entry_id)
        await instance.state_becomes("media_player.display_1", "on")
        # An MK Diamond shows only what it was last told.
        await instance.api("services/media_player/turn_on", {"entity_id": "all"})
        await add_opening_hours(instance)
        await open_on_dashboard(instance)
        version = (await instance.api("config"))["version"]
        if check:
            await instance.state_becomes("sensor.display_line_needs_attention", "1")
            await _check(instance, bridge.chain)
            await check_report(instance)
        else:
            print(f"Home Assistant {version} has {count} emulated displays.")
            print(f'They are under the opening hours "{HOURS_NAME}".')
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
    parser.add_argument("--displays", type=int, choices=range(5, 101), default=5, metavar="5..100")
    options = parser.parse_args()
    port = options.port or (free_port() if options.check else 8123)
    try:
        asyncio.run(_demo(port, options.package, options.displays, check=options.check))
    except asyncio.CancelledError:
        parser.exit(130, "Stopped.\n")


if __name__ == "__main__":
    main()

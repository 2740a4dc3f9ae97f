"""A real Home Assistant with emulated displays."""

import argparse
import asyncio
import signal
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import Final

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from .configuration import free_port
from .demo_hours import (
    HOURS_NAME,
    PRESENCE_NAME,
    TAKEOVER_NAME,
    add_history,
    add_opening_hours,
    check_history,
    check_report,
    make_things_happen,
)
from .instance import PASSWORD, USERNAME, Instance, eventually, running, until
from .sites import emulated_kiosks, emulated_line, table_of_kiosks, table_of_names

DASHBOARD: Final = "gpo-displays"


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


async def _check(instance: Instance, chain: EmulatedChain, entity_id: str) -> None:
    """Drive a display through the HTTP API, and confirm each change at the emulator."""
    player = {"entity_id": entity_id}

    async def one_needs_attention() -> bool:
        counts = (s for s in await instance.api("states") if "needs_attention" in s["entity_id"])
        return sum(state["state"] == "1" for state in counts) == 1

    await eventually("one display needs attention", one_needs_attention)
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
    drill, welcome = {"entity_id": "switch.fire_drill_active"}, chain[1].registers
    before = dict(welcome)
    await instance.api("services/switch/turn_on", drill)
    await until("the takeover has it", lambda: (welcome["PWR"], welcome["DIM"]) == (b"-ON", b"100"))
    await instance.api("services/switch/turn_off", drill)
    await until("it is as it was", lambda: welcome == before)


def _step(text: str) -> None:
    print(f"{text} ...", flush=True)


async def _add_chain(stack: AsyncExitStack, instance: Instance, count: int) -> EmulatedChain:
    bridge = await stack.enter_async_context(emulated_line(count))
    entry_id = await instance.add_line(bridge.url, f"1-{count}")
    await instance.name_displays(entry_id, table_of_names(count))
    return bridge.chain


async def _add_kiosks(stack: AsyncExitStack, instance: Instance, count: int) -> EmulatedChain:
    bridges = await stack.enter_async_context(emulated_kiosks(count))
    await instance.add_many_lines(table_of_kiosks(bridges))
    return bridges[0].chain


async def _demo(options: argparse.Namespace) -> None:
    task = asyncio.current_task()
    assert task

    def stop() -> None:
        with suppress(OSError):  # The terminal may have gone.
            _step("\nStopping")
        if not task.cancelling():
            task.cancel()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stop)
    count, port = options.displays, options.port or (free_port() if options.check else 8123)
    _step("Starting Home Assistant")
    # The emulators stop last, or Home Assistant would log their loss.
    async with (
        AsyncExitStack() as emulators,
        running(port, options.package, check_log=options.check) as instance,
    ):
        _step(f"Adding {count} emulated displays")
        chain = await (_add_kiosks if options.kiosks else _add_chain)(emulators, instance, count)
        _step("Making up two months")
        await add_history(instance, await instance.line_ids())
        _step("Adding opening hours and the dashboard")
        player = "media_player.welcome" if options.kiosks else "media_player.display_1"
        await instance.state_becomes(player, "on")
        # An MK Diamond shows only what it was last told.
        await instance.api("services/media_player/turn_on", {"entity_id": "all"})
        await add_opening_hours(instance)
        await make_things_happen(instance, player)
        await open_on_dashboard(instance)
        version = (await instance.api("config"))["version"]
        if options.check:
            await _check(instance, chain, player)
            await check_report(instance)
            await check_history(instance)
        else:
            print(f"Home Assistant {version} has {count} emulated displays.")
            print(f'They are under the opening hours "{HOURS_NAME}".')
            print(f'Start the takeover "{TAKEOVER_NAME}" on the dashboard.')
            print(f'Turn the helper "{PRESENCE_NAME}" off, and the cafe sleeps a minute later.')
            print(f"Open {instance.url} and log in as {USERNAME}, with the password {PASSWORD}.")
            print(f"Its log is {instance.log}. Ctrl-C stops it and keeps nothing.", flush=True)
            with suppress(asyncio.CancelledError):
                await asyncio.Event().wait()
    print(f"The check passed on Home Assistant {version}." if options.check else "Stopped.")


def main() -> None:
    """Run the demo."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--check", action="store_true", help="drive one display, then exit")
    parser.add_argument("--port", type=int, help="by default 8123, or a free one for --check")
    parser.add_argument("--package", type=Path, help="run this HACS zip, not the checkout")
    parser.add_argument("--displays", type=int, choices=range(5, 101), default=5, metavar="5..100")
    parser.add_argument("--kiosks", action="store_true", help="give each display its own line")
    try:
        asyncio.run(_demo(parser.parse_args()))
    except asyncio.CancelledError, KeyboardInterrupt:
        parser.exit(130, "Stopped.\n")


if __name__ == "__main__":
    main()

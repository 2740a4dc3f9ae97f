"""Sets a site up in Chromium, runs it from the dashboard, and removes it again."""

import argparse
import asyncio
import shutil
import sys
from pathlib import Path
from typing import Final

from playwright.async_api import async_playwright, expect

from ..configuration import free_port
from ..demo import emulated_line, table_of_names
from ..instance import running
from . import dashboard, opening_hours
from .tour import Tour

_CHROMIUM_FLAGS: Final = (
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


async def _run(chromium: str, pictures: Path | None) -> None:
    expect.set_options(timeout=60_000)
    async with (
        emulated_line() as bridge,
        emulated_line(100) as full,
        running(free_port()) as instance,
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS) as browser,
    ):
        page = await browser.new_page(viewport={"width": 1400, "height": 900}, locale="en-US")
        page.set_default_timeout(60_000)
        tour = Tour(page, instance, pictures)
        await tour.log_in()
        await tour.add_integration(bridge)
        await tour.change_source(bridge)
        await tour.see_options()
        await tour.name_displays()
        await tour.see_forms()
        url = await tour.add_dashboard()
        await dashboard.use(tour, instance, url, bridge.chain)
        await dashboard.look_at(tour, url, 5, tiles=8)
        (first,) = await instance.api("config/config_entries/entry?domain=gpo_display")
        await opening_hours.use(tour, instance, bridge.chain)

        await page.goto(url)
        second = await instance.add_line(full.url, "1-100")
        await expect(page.get_by_text("Line 2 display 100").first).to_be_attached()
        await instance.remove_entry(first["entry_id"])
        await expect(page.get_by_text("Directory")).to_have_count(0)
        await instance.name_displays(second, table_of_names(100))
        await instance.api("services/media_player/turn_on", {"entity_id": "all"})
        await tour.add_wall("Window 1", "Demo 1")
        await tour.open_wall()
        await dashboard.look_at(tour, url, 100, tiles=107)

        await instance.remove_entry(second)
        await tour.open_new_dashboard_dialog()
        await expect(page.get_by_text("GPO Display", exact=True)).to_have_count(0)
        if left := [
            name
            for name in await instance.websocket("blueprint/list", domain="automation")
            if "gpo" in name
        ]:
            raise AssertionError(f"{left} were left behind")
    print("The browser test passed.")


def main() -> None:
    """Run the browser test."""
    parser = argparse.ArgumentParser(prog="scripts/browser-test", description=__doc__)
    parser.add_argument(
        "--screenshots", type=Path, metavar="FOLDER", help="where to put a picture of each screen"
    )
    options = parser.parse_args()
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        sys.exit("Install Chromium, so that `chromium` is on PATH.")
    asyncio.run(_run(chromium, options.screenshots))


if __name__ == "__main__":
    main()

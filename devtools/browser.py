"""Adds the integration in Chromium, scans, confirms, and changes a source."""

import argparse
import asyncio
import re
import shutil
import sys
from pathlib import Path
from typing import Final

from playwright.async_api import Page, async_playwright, expect

from custom_components.gpo_display.sicp.emulator import TcpBridge

from .configuration import free_port
from .demo import DASHBOARD, emulated_line, open_on_dashboard
from .instance import PASSWORD, USERNAME, Instance, eventually, running

_CHROMIUM_FLAGS: Final = (
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


class Tour:
    """What a new user does."""

    def __init__(self, page: Page, instance: Instance, pictures: Path | None) -> None:
        self.page = page
        self._instance = instance
        self._pictures = pictures

    async def photograph(self, name: str) -> None:
        """Take a screenshot, if they are wanted, once animations have ended."""
        if self._pictures:
            await self.page.mouse.move(0, 0)
            await asyncio.sleep(1.5)
            await self.page.screenshot(path=self._pictures / f"{name}.png")

    async def press(self, name: str) -> None:
        """Click the topmost button with this name."""
        await self.page.get_by_role("button", name=re.compile(f"^({name})$")).last.click()

    async def log_in(self) -> None:
        """Log in as the owner."""
        await self.page.goto(self._instance.url)
        await self.page.locator("input[name=username]").fill(USERNAME)
        await self.page.locator("input[name=password]").fill(PASSWORD)
        await self.press("Log in")
        await self.page.locator("home-assistant-main").wait_for()

    async def add_integration(self, bridge: TcpBridge) -> None:
        """Go from "Add integration" to five displays, typing no set ID."""
        page = self.page
        await page.goto(f"{self._instance.url}/config/integrations/dashboard")
        await self.press("Add integration")
        await page.locator("dialog-add-integration input").fill("GPO")
        await page.locator("dialog-add-integration").get_by_text("GPO Display").click()
        await page.get_by_text("Network cable", exact=True).click()
        await page.locator("input[name=host]").fill(f"{bridge.host}:{bridge.port}")
        await self.press("Next")
        await expect(page.get_by_text("search the whole line")).to_be_visible()
        await self.press("Next")
        await expect(page.get_by_text("Asking each set ID")).to_be_visible()
        await expect(page.get_by_text("Display 2: DN (Sirius)")).to_be_visible()
        await self.photograph("scan")
        await self.press("Submit")
        await self.press("Skip and finish|Finish")

    async def change_source(self, bridge: TcpBridge) -> None:
        """Open a display's page, pick a source, and see it at the emulator."""
        page = self.page
        await page.goto(f"{self._instance.url}/config/devices/dashboard")
        await page.get_by_text("Display 1", exact=True).click()
        await page.locator("hui-select-entity-row ha-select").first.click()
        await page.get_by_role("menuitem", name="DisplayPort 1").click()

        async def arrived() -> bool:
            return bridge.chain[1].registers["MIN"] == b"DP1"

        await eventually("the emulator shows DisplayPort 1", arrived)
        await self.photograph("device")

    async def use_dashboard(self, bridge: TcpBridge) -> None:
        """Land on the example dashboard, and press a key of its remote."""
        await open_on_dashboard(self._instance)
        await self.page.goto(self._instance.url)
        await self.page.wait_for_url(f"**/{DASHBOARD}/**")
        await self.page.locator("hui-button-card").get_by_text("Menu").click()

        async def arrived() -> bool:
            return bridge.chain[1].keys == ["MEN"]

        await eventually("the emulator got the menu key", arrived)
        await expect(self.page.locator("hui-error-card, hui-warning")).to_have_count(0)
        await self.photograph("dashboard")


async def _run(chromium: str, pictures: Path | None) -> None:
    expect.set_options(timeout=60_000)
    async with (
        emulated_line() as bridge,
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
        await tour.use_dashboard(bridge)
    print("The browser test passed.")


def main() -> None:
    """Run the browser test."""
    parser = argparse.ArgumentParser(prog="scripts/browser-test", description=__doc__)
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="such as docs/images")
    options = parser.parse_args()
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        sys.exit("Install Chromium, so that `chromium` is on PATH.")
    asyncio.run(_run(chromium, options.screenshots))


if __name__ == "__main__":
    main()

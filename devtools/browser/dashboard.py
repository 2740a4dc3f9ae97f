"""The dashboard, at both widths and in both themes."""

import asyncio
import re
from time import perf_counter
from typing import Final, Literal

from playwright.async_api import Locator, expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from ..instance import Instance, eventually
from .tour import Tour

_SIZES: Final = {"desktop": (1400, 900), "phone": (390, 844)}
_THEMES: Final[tuple[Literal["light", "dark"], ...]] = ("dark", "light")
_MARKUP: Final = "<b>x</b> **{{ 1 }}**"


def _tile(tour: Tour, name: str) -> Locator:
    return tour.page.locator("hui-tile-card:visible", has_text=name)


async def _expect_sound(tour: Tour) -> None:
    await expect(tour.page.locator("hui-error-card, hui-warning, hui-error-section")).to_have_count(
        0
    )
    if await tour.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        raise AssertionError("the page is wider than the window")


async def look_at(tour: Tour, url: str, count: int, tiles: int) -> None:
    """Open the overview and one display's view, and print how long the overview took."""
    page = tour.page
    for size, (width, height) in reversed(_SIZES.items()):
        for theme in _THEMES:
            await page.set_viewport_size({"width": width, "height": height})
            await page.emulate_media(color_scheme=theme)
            began = perf_counter()
            await page.goto(url, wait_until="commit")
            # Counted in the browser, as asking from here would slow the page down.
            await page.wait_for_function(_TILES_SHOWN, arg=tiles, polling=100)
            seconds = perf_counter() - began
            print(f"{count} displays, {size}, {theme}: every tile shows after {seconds:.1f} s")
            await expect(
                page.locator("hui-entity-filter-card").get_by_text("No signal")
            ).to_be_visible()
            await _expect_sound(tour)
            await tour.photograph(
                "dashboard"
                if (count, size, theme) == (100, "desktop", "light")
                else f"dashboard-{count}-{size}-{theme}"
            )
            await _tile(tour, "Welcome").click()
            await expect(page.locator("hui-history-graph-card")).to_be_visible()
            await _expect_sound(tour)
            await tour.photograph(f"display-{count}-{size}-{theme}")


async def use(tour: Tour, instance: Instance, url: str, chain: EmulatedChain) -> None:
    """Press a key, see what a family lacks, turn all off and on, and rename a display."""
    page = tour.page
    await page.goto(url)
    await _tile(tour, "Welcome").click()
    await page.locator("hui-button-card").get_by_text("Menu").click()
    await eventually(
        "the emulator got the menu key", lambda: asyncio.sleep(0, chain[1].keys == ["MEN"])
    )
    await page.goto(url)
    await _tile(tour, "Wayfinder").click()
    await expect(page.get_by_text("Auto adjust")).to_be_visible()
    await expect(page.get_by_text(re.compile("^(Brightness|Schedule|Remote)$"))).to_have_count(0)
    await page.goto(url)
    await _tile(tour, "All off").click()
    await tour.press("OK")
    await eventually("all are off", lambda: asyncio.sleep(0, not any(d.on for d in chain.displays)))
    await expect(page.get_by_text("Nothing needs attention")).to_be_visible()
    await _tile(tour, "All on").click()
    await eventually("all are on", lambda: asyncio.sleep(0, all(d.on for d in chain.displays)))
    devices = await instance.websocket("config/device_registry/list")
    device_id = next(device["id"] for device in devices if device["name"] == "Directory")
    for name in (_MARKUP, "Directory"):
        await instance.websocket(
            "config/device_registry/update", device_id=device_id, name_by_user=name
        )
        await expect(_tile(tour, name)).to_be_visible()


_TILES_SHOWN: Final = """(wanted) => {
  const count = (root) => [...root.querySelectorAll("*")].reduce(
    (sum, node) => sum + (node.localName === "hui-tile-card"
      ? Number(Boolean(node.shadowRoot?.querySelector("ha-tile-info")))
      : node.shadowRoot ? count(node.shadowRoot) : 0), 0);
  return count(document) >= wanted;
}"""

"""The dashboard: how it looks at both widths and in both themes, and its controls."""

import re
from time import perf_counter
from typing import Final, Literal

from playwright.async_api import Locator, expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from ..instance import Instance, until
from .tour import Tour

_LOOKS: Final[tuple[tuple[str, int, int, Literal["light", "dark"]], ...]] = (
    ("phone", 390, 844, "dark"),
    ("desktop", 1400, 900, "light"),
)
_LONGEST_PHONE_PAGE: Final = 3000
_MARKUP: Final = "<b>x</b> **{{ 1 }}**"


def card(tour: Tour, kind: str) -> Locator:
    """Return our cards of one kind."""
    return tour.page.locator(f"gpo-display-{kind}:visible")


async def open_display(tour: Tour, url: str, name: str, area: str) -> None:
    """Go from the overview to a display's own view, by keyboard."""
    await tour.go(url)
    group = card(tour, "group").filter(has=tour.page.get_by_role("heading", name=area))
    if await (fold := group.locator("button.fold")).get_attribute("aria-expanded") == "false":
        await fold.press("Enter")
    await group.get_by_role("link", name=name).press("Enter")
    await expect(card(tour, "power").get_by_role("heading", name=name)).to_be_visible()


async def expect_sound(tour: Tour) -> None:
    """Raise if a card has failed, or the page is too wide."""
    errors = tour.page.locator("hui-error-card, hui-warning, hui-error-section")
    await expect(errors).to_have_count(0)
    if await tour.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        raise AssertionError("the page is wider than the window")


async def printed(tour: Tour, button: str, pattern: str, picture: str) -> None:
    """Print with a button, and see that the result has this text and is one page."""
    # The browser's own dialog would keep the page from being printed to a file.
    await tour.page.context.add_init_script("window.print = () => (window.wasPrinted = true)")
    async with tour.page.expect_popup() as opened:
        await tour.press(button)
    page = await opened.value
    await expect(page.locator("body")).to_contain_text(re.compile(pattern))
    await page.wait_for_function("window.wasPrinted")
    if (pages := (await page.pdf()).count(b"/Type /Page\n")) != 1:
        raise AssertionError(f"{button} gave {pages} pages")
    await tour.photograph(picture, page=page, whole_page=True)
    await page.close()


async def see_areas_beside_two_walls(tour: Tour, instance: Instance, url: str) -> None:
    """Make two walls of kiosks, and see that the areas keep their two columns."""
    devices = await instance.websocket("config/device_registry/list")
    panels = [device["id"] for device in devices if device["model"] == "DK / TS 4K"]
    for name, displays in (("North wall", panels[1:3]), ("South wall", panels[3:5])):
        wall = {"name": name, "displays": displays, "columns": 2}
        await instance.api("services/gpo_display/set_video_wall", wall)
    await tour.go(url)
    await expect(card(tour, "wall")).to_have_count(2)
    places = "(cards) => cards.map((card) => card.getBoundingClientRect().x)"
    if len({*await card(tour, "group").evaluate_all(places)}) < 2:
        raise AssertionError("the areas stand in one column")


async def look_at(tour: Tour, url: str, label: str) -> None:
    """Open the overview and a faulty display's view, and print how long the overview took."""
    page = tour.page
    for size, width, height, theme in _LOOKS:
        await page.set_viewport_size({"width": width, "height": height})
        await page.emulate_media(color_scheme=theme)
        began = perf_counter()
        await page.goto(url, wait_until="commit")
        # Watched in the browser, as asking from here would slow the page down.
        await page.wait_for_function(_ALL_DRAWN, polling=100)
        seconds = perf_counter() - began
        await expect(card(tour, "attention")).to_contain_text("Menu board in Cafe has no signal.")
        await expect(card(tour, "week")).to_contain_text(re.compile("Availability.*Not observed"))
        length = await page.evaluate("document.documentElement.scrollHeight")
        print(f"{label}, {size}: every card shows after {seconds:.1f} s, {length} pixels long")
        if length > _LONGEST_PHONE_PAGE:
            raise AssertionError("the page is too long")
        await expect(card(tour, "wall").or_(card(tour, "group")).first).to_be_in_viewport()
        await expect_sound(tour)
        for_readme = (label, size) == ("chain", "desktop")
        # A window as tall as the page, as the sidebar ends where the window does.
        await page.set_viewport_size({"width": width, "height": max(length, height)})
        await tour.photograph("dashboard" if for_readme else f"{label}-{size}")
        await page.set_viewport_size({"width": width, "height": height})
        await card(tour, "attention").get_by_role("link", name="Menu board").click()
        await expect(page.locator("hui-history-graph-card")).to_be_visible()
        await expect(card(tour, "attention")).to_contain_text("Check that its player is on")
        await expect_sound(tour)
        await tour.photograph(f"{label}-display-{size}", whole_page=True)


async def look_in_german(tour: Tour, instance: Instance, url: str) -> None:
    """See that the dashboard and its errors follow the user's language, and fit on a phone."""
    page = tour.page
    await page.set_viewport_size({"width": 390, "height": 844})
    await page.evaluate("localStorage.selectedLanguage = JSON.stringify('de')")
    await tour.go(url)
    await expect(card(tour, "attention")).to_contain_text("Menu board in Cafe hat kein Signal.")
    await expect(card(tour, "week")).to_contain_text("Nicht beobachtet")
    await expect_sound(tour)
    await tour.photograph("german-phone", whole_page=True)
    drill = {"entity_id": "switch.fire_drill_active"}
    await instance.api("services/switch/turn_on", drill)
    await open_display(tour, url, "Welcome", "Lobby")
    await card(tour, "power").get_by_role("button").last.click()
    await expect(card(tour, "power").get_by_role("alert")).to_contain_text("Übernahme")
    await instance.api("services/switch/turn_off", drill)
    await expect(card(tour, "power").get_by_role("alert")).to_have_count(0, timeout=10_000)


async def use(tour: Tour, instance: Instance, url: str, chain: EmulatedChain) -> None:
    """Press a key, see what a family lacks, switch an area and the site, and rename a display."""
    page = tour.page
    await open_display(tour, url, "Welcome", "Lobby")
    await expect(card(tour, "pending").filter(has_text="Volume")).to_contain_text("50%")
    await page.locator("hui-button-card").get_by_text("Menu").click()
    await until("the emulator got the menu key", lambda: chain[1].keys == ["MEN"])
    await open_display(tour, url, "Wayfinder", "Lobby")
    await expect(page.get_by_text("Auto adjust")).to_be_visible()
    await expect(page.get_by_text(re.compile("^(Brightness|Remote|Volume)$"))).to_have_count(0)
    await tour.go(url)
    await tour.press("Turn off: Cafe")
    await tour.press("Off")
    await expect(card(tour, "group").filter(has_text="Cafe")).to_contain_text("0 of 2 on")
    await expect(page.get_by_role("button", name="Turn off: Cafe", pressed=True)).to_be_visible()
    await expect(card(tour, "power").get_by_role("button", pressed=True)).to_have_count(0)
    await until(
        "only the cafe is off", lambda: [d.set_id for d in chain.displays if not d.on] == [3, 4]
    )
    await tour.press("Turn off: All displays")
    await tour.press("Off")
    await until("all are off", lambda: not any(display.on for display in chain.displays))
    await expect(page.get_by_text("No problem is known")).to_be_visible()
    brightness = {"entity_id": "number.display_1_brightness", "value": 40}
    await instance.api("services/number/set_value", brightness)
    await card(tour, "group").get_by_text("A change waits for power-on").click()
    await expect(card(tour, "pending").get_by_text("Waits until the display is on")).to_be_visible()
    await tour.photograph("pending")
    await tour.go(url)
    await tour.press("Turn on: All displays")
    await until("all are on", lambda: all(display.on for display in chain.displays))
    device_id = await instance.device_id("Directory")
    for name in (_MARKUP, "Directory"):
        await instance.websocket(
            "config/device_registry/update", device_id=device_id, name_by_user=name
        )
        await expect(card(tour, "group").get_by_text(name)).to_be_visible()


_ALL_DRAWN: Final = """() => {
  const ours = (root) => [...root.querySelectorAll("*")].flatMap((node) =>
    node.localName.startsWith("gpo-display-") ? [node]
      : node.shadowRoot ? ours(node.shadowRoot) : []);
  const cards = ours(document);
  return cards.some((card) => card.localName === "gpo-display-group")
    && cards.every((card) => card.shadowRoot?.querySelector("h2"));
}"""

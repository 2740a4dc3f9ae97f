"""The cards while displays come and go, on a dashboard of the user's own, and on small sites."""

import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from playwright.async_api import expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain, TcpBridge

from ..instance import Instance, until
from .dashboard import card, expect_sound, open_display
from .tour import Tour


async def stay_with_their_display(
    tour: Tour, instance: Instance, url: str, chain: EmulatedChain
) -> None:
    """See an open view keep its display when the order changes, and miss it once disabled."""
    await open_display(tour, url, "Welcome", "Lobby")
    directory, welcome = [await instance.device_id(name) for name in ("Directory", "Welcome")]
    update = "config/device_registry/update"
    await instance.websocket(update, device_id=directory, name_by_user="Zebra")
    await tour.page.wait_for_timeout(3000)
    await tour.press("Turn off: Welcome")
    await until("it alone is off", lambda: [d.set_id for d in chain.displays if not d.on] == [1])
    await tour.press("Turn on: Welcome")
    await until("it is on again", lambda: chain[1].on)
    await instance.websocket(update, device_id=directory, name_by_user="Directory")
    await instance.websocket(update, device_id=welcome, disabled_by="user")
    await expect(card(tour, "power")).to_contain_text("This display is missing")
    await expect(tour.page.get_by_role("button", name=re.compile("^Turn"))).to_have_count(0)
    await instance.websocket(update, device_id=welcome, disabled_by=None)


@asynccontextmanager
async def own_dashboard(
    tour: Tour, instance: Instance, cards: Sequence[object]
) -> AsyncIterator[None]:
    """Have a dashboard of these cards open for editing meanwhile."""
    path, config = "own-cards", {"views": [{"cards": cards}]}
    await instance.websocket("lovelace/dashboards/create", url_path=path, title="Own")
    await instance.websocket("lovelace/config/save", url_path=path, config=config)
    await tour.go(f"{instance.url}/{path}/0?edit=1")
    yield
    await tour.go("about:blank")
    await instance.websocket("lovelace/dashboards/delete", dashboard_id=path.replace("-", "_"))


async def pick_and_edit(tour: Tour, instance: Instance) -> None:
    """Find a card in the picker, and open its editor. Cards that lack their displays say so."""
    cards = [
        {"type": "custom:gpo-display-group"},
        {"type": "custom:gpo-display-attention", "device": "gone"},
    ]
    async with own_dashboard(tour, instance, cards):
        await expect(card(tour, "group")).to_contain_text("No displays")
        await expect(card(tour, "attention")).to_contain_text("This display is missing")
        await _add_a_group(tour)


async def _add_a_group(tour: Tour) -> None:
    page = tour.page
    await tour.press("Add card")
    await page.get_by_text("By card").click()
    await page.locator("hui-card-picker input").first.fill("GPO Display")
    await expect(page.locator("hui-card-picker gpo-display-group").first).to_contain_text(
        "Directory"
    )
    await tour.photograph("card-picker")
    offered = page.locator("hui-card-picker .card", has_text="Group of displays").first
    await offered.locator(".overlay").click()
    await expect(page.locator("hui-form-editor").get_by_text("Folded")).to_be_visible()
    await tour.photograph("card-editor")


async def see_one_display_and_a_wide_wall(
    tour: Tour, instance: Instance, url: str, bridge: TcpBridge
) -> None:
    """See that the overview of one display is its view, and that six columns fit on a phone."""
    page = tour.page
    bridge.settings.mode = 1
    bridge.power_on()
    await page.set_viewport_size({"width": 390, "height": 844})
    panels = [display.set_id for display in bridge.chain.displays if display.family == "dk"][:6]
    line = await instance.add_line(bridge.url, str(panels[0]))
    await tour.go(url)
    await expect(card(tour, "pending").first).to_contain_text("Source")
    await expect(card(tour, "pending").nth(1)).to_contain_text("Volume")
    await tour.photograph("one-display", whole_page=True)
    await page.set_viewport_size({"width": 1400, "height": 900})
    await tour.photograph("one-display-desktop", whole_page=True)
    await page.set_viewport_size({"width": 390, "height": 844})
    await instance.remove_entry(line)
    line = await instance.add_line(bridge.url, ",".join(map(str, panels)))
    displays = [await instance.device_id(f"Display {set_id}") for set_id in panels]
    wall = {"name": "Wide wall", "displays": displays, "columns": 6}
    await instance.api("services/gpo_display/set_video_wall", wall)
    await expect(card(tour, "wall").locator(".panel")).to_have_count(6)
    await expect(card(tour, "wall").locator(".panel").last).to_contain_text("Display")
    await expect_sound(tour)
    if await card(tour, "wall").locator(".grid").evaluate("(g) => g.scrollWidth > g.clientWidth"):
        raise AssertionError("the wall runs off the page")
    await tour.photograph("wide-wall", whole_page=True)
    await tour.go("about:blank")
    await page.set_viewport_size({"width": 1400, "height": 900})
    await instance.remove_entry(line)

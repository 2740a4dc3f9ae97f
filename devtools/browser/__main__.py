"""Sets a site up in Chromium, runs it from the dashboard, and removes it again."""

import argparse
import asyncio
import shutil
import sys
import traceback
from pathlib import Path
from typing import Final

from playwright.async_api import Browser, async_playwright, expect

from custom_components.gpo_display.sicp.emulator import TcpBridge

from ..configuration import free_port
from ..demo_hours import add_history, add_opening_hours
from ..instance import Instance, running
from ..sites import emulated_kiosks, emulated_line, table_of_names
from . import cards, dashboard, history, opening_hours, plans, questions, set_up, walls
from .tour import Tour

_CHROMIUM_FLAGS: Final = (
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


async def _new_tour(browser: Browser, instance: Instance, pictures: Path | None) -> Tour:
    page = await browser.new_page(viewport={"width": 1400, "height": 900}, locale="en-US")
    page.set_default_timeout(60_000)
    return Tour(page, instance, pictures)


async def _small_site(tour: Tour, instance: Instance, bridge: TcpBridge) -> str:
    """Set up five displays as a new user does, and return the dashboard's address."""
    await tour.add_integration(bridge)
    await tour.name_displays()
    url = await tour.go_to_dashboard()
    await tour.open_new_dashboard_dialog()
    await expect(tour.page.get_by_text("GPO Display", exact=True)).to_be_visible()
    await tour.change_source(bridge)
    await tour.see_options()
    await tour.check_a_display(bridge.chain)
    await tour.see_forms()
    await dashboard.use(tour, instance, url, bridge.chain)
    await dashboard.look_at(tour, url, "five")
    await opening_hours.use(tour, instance, url, bridge.chain)
    await cards.stay_with_their_display(tour, instance, url, bridge.chain)
    await cards.pick_and_edit(tour, instance)
    return url


async def _full_line(
    owner: Tour, staff: Tour, instance: Instance, url: str, bridge: TcpBridge
) -> None:
    """Replace the five with a hundred on one chain, and run those as both kinds of user."""
    await owner.go(url)
    (first,) = await instance.line_ids()
    second = await instance.add_line(bridge.url, "1-100")
    await expect(dashboard.card(owner, "power")).to_contain_text("of 105 on")
    # Not anywhere on the page, as the history goes on naming what was deleted.
    area_of_the_first = dashboard.card(owner, "group").filter(has_text="Cafe")
    await expect(area_of_the_first).to_be_visible()
    await instance.remove_entry(first)
    await expect(dashboard.card(owner, "power")).to_contain_text("of 100 on")
    await expect(area_of_the_first).to_have_count(0)
    await owner.go("about:blank")
    await instance.name_displays(second, table_of_names(100))
    await add_history(instance, [second])
    await instance.api("services/media_player/turn_on", {"entity_id": "all"})
    await add_opening_hours(instance)
    await owner.submit_wall("Window wall", "Window 1", "Demo 1")
    await owner.press("Skip and finish|Finish")
    await owner.open_wall()
    # A new wall enables its panels' switches, for which Home Assistant reloads the line later.
    await owner.go("about:blank")
    await instance.state_becomes("switch.line_2_display_6_video_wall", "on", 60)
    await questions.make_trouble(owner, url)
    await dashboard.look_at(owner, url, "chain")
    await questions.edit_the_week(owner, url)
    await owner.go("about:blank")
    await instance.add_ordinary_user("staff")
    await staff.log_in("staff")
    await dashboard.look_at(staff, url, "staff")
    await questions.put_right(staff, url, bridge)
    await plans.take_over(staff, url, bridge.chain)
    await plans.close_early(staff, instance, url, bridge.chain)
    await plans.empty_the_cafe(staff, instance, url)
    await plans.take_out_of_service(staff, url)
    await history.see_who_did_it(staff, url, by=None)
    await history.see_who_did_it(owner, url, by="staff")
    await owner.go("about:blank")
    await history.snooze(staff, url)
    await history.see_that_it_cannot_be_checked(staff, url)
    await dashboard.look_in_german(staff, instance, url)
    await staff.page.close()
    await questions.break_the_chain(owner, instance, url, bridge)
    await questions.lose_the_line(owner, instance, url, bridge)


async def _remove_all(tour: Tour, instance: Instance) -> None:
    await tour.go("about:blank")
    for entry in await instance.api("config/config_entries/entry?domain=gpo_display"):
        await instance.remove_entry(entry["entry_id"])
    await tour.go(instance.url)
    await tour.page.locator("home-assistant-main").wait_for()
    await tour.open_new_dashboard_dialog()
    await expect(tour.page.get_by_text("GPO Display", exact=True)).to_have_count(0)
    blueprints = await instance.websocket("blueprint/list", domain="automation")
    if left := [name for name in blueprints if "gpo" in name]:
        raise AssertionError(f"{left} were left behind")


async def _run(chromium: str, pictures: Path | None) -> None:
    expect.set_options(timeout=60_000)
    async with (
        emulated_line() as five,
        emulated_line(100) as hundred,
        emulated_kiosks(100) as kiosks,
        running(free_port()) as instance,
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS) as browser,
    ):
        owner, staff = [await _new_tour(browser, instance, pictures) for _ in range(2)]
        try:
            await owner.log_in()
            url = await _small_site(owner, instance, five)
            await _full_line(owner, staff, instance, url, hundred)
            await _remove_all(owner, instance)
            await owner.see_the_baud_rate()
            await cards.see_one_display_and_a_wide_wall(owner, instance, url, hundred)
            await walls.use(owner, instance, url)
            await plans.replace_a_screen(owner, instance, url)
            await set_up.make_mistakes(owner, instance)
            await owner.add_kiosks(kiosks)
            if await owner.go_to_dashboard() != url:
                raise AssertionError("a second dashboard was added")
            await dashboard.look_at(owner, url, "kiosks")
            await dashboard.see_areas_beside_two_walls(owner, instance, url)
        except Exception:
            traceback.print_exc()  # In case a picture of a page that hangs fails too.
            for name, tour in (("owner", owner), ("staff", staff)):
                if not tour.page.is_closed():
                    await tour.photograph(f"failed-{name}")
            raise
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

"""An owner's questions, each answered on the dashboard of a full line."""

import csv
import re

from playwright.async_api import expect

from custom_components.gpo_display.sicp.emulator import TcpBridge

from ..instance import Instance, until
from .dashboard import card, open_display, printed
from .tour import Tour


async def make_trouble(tour: Tour, url: str) -> None:
    """Darken a wall's panel from the dashboard, and change a setting that was saved."""
    await tour.go(url)
    await tour.press("Save the displays that were never saved")
    await expect(card(tour, "settings")).to_contain_text("99 as saved", timeout=180_000)
    await open_display(tour, url, "Welcome", "Lobby")
    dimming = card(tour, "pending").filter(has_text="Auto dimming")
    await dimming.locator("ha-control-switch, ha-control-button").last.click()
    await tour.go(url)
    await expect(card(tour, "group").get_by_text("Window 1", exact=True)).to_have_count(0)
    await card(tour, "wall").get_by_role("link", name="Demo 1").click()
    await tour.press("Turn off: Demo 1")
    await tour.go(url)
    await expect(card(tour, "attention")).to_contain_text(re.compile("Menu board.*Incomplete for"))
    await expect(card(tour, "attention")).to_contain_text("Demo 1 is off or saves power.")
    await expect(card(tour, "wall").locator(".panel.red")).to_contain_text("Demo 1")
    await expect(card(tour, "settings")).to_contain_text("1 with nothing to compare")
    await expect(card(tour, "settings")).to_contain_text("Auto dimming: On, saved as Off")
    await expect(card(tour, "hours")).to_contain_text(re.compile("Open.*Next change.*Assistant: 1"))


async def edit_the_week(tour: Tour, url: str) -> None:
    """Reach the schedule's editor with one tap."""
    await tour.go(url)
    await tour.press("Edit week: .*")
    await expect(tour.page.locator("ha-schedule-form")).to_be_visible()
    await tour.photograph("week-editor")


async def put_right(tour: Tour, url: str, bridge: TcpBridge) -> None:
    """As an ordinary user: download the report, restore settings, and resume opening hours."""
    page, chain = tour.page, bridge.chain
    await tour.go(url)
    async with page.expect_download() as download:
        await tour.press("Download")
    text = (await (await download.value).path()).read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    # The five displays of the first line keep their past.
    if [row["removed"] for row in rows] != [""] * 100 + ["deleted"] * 5:
        raise AssertionError(text)
    await _print_last_month(tour)
    await tour.press("Show week: .*")
    await expect(card(tour, "hours").locator("table")).to_contain_text(re.compile(r"Monday\d\d:00"))
    await expect(page.get_by_role("button", name=re.compile("^Save"))).to_have_count(0)
    await tour.press("Restore: Welcome")
    await tour.press("Restore")
    await until("auto dimming is off again", lambda: chain[1].registers["ADC"] == b"OFF")
    await card(tour, "wall").get_by_role("link", name="Demo 1").click()
    await tour.press("Restore: Demo 1")
    await tour.press("Restore")
    await expect(card(tour, "power")).to_contain_text("A change waits for power-on")
    await tour.go(url)
    await card(tour, "wall").get_by_role("link", name="Window wall").click()
    await expect(card(tour, "wall")).to_contain_text("1 of 2 on")
    await tour.photograph("wall-view")
    await tour.go(url)
    await tour.press("Resume: .*")
    await until("all are on", lambda: all(display.on for display in chain.displays))
    await expect(card(tour, "attention")).not_to_contain_text("Incomplete")


async def _print_last_month(tour: Tour) -> None:
    await tour.press("Last month")
    await expect(card(tour, "week").locator(".day").nth(27)).to_be_visible()
    await expect(card(tour, "week").locator(".scale")).to_contain_text("100%")
    await printed(tour, "Print", "downtime in all.*100%.*Areas.*Lobby.*Total.*Causes", "printed")


async def break_the_chain(tour: Tour, instance: Instance, url: str, bridge: TcpBridge) -> None:
    """See one row for a broken cable, and an error for Off that goes once it is mended."""
    behind = bridge.chain.displays[-8:]
    instance.expect_complaint(rf"\] \w+ 1[56] on 127.0.0.1:{bridge.port} does not answer")
    instance.expect_complaint("service call to gpo_display.set_power .*: 8 displays failed")
    await tour.go(url)
    for display in behind:
        display.behaviour.dead = True
    row = re.compile("attention: 2.*8 displays in .* are not answering. Check the cable between")
    await expect(card(tour, "attention")).to_contain_text(row)
    await expect(card(tour, "week")).to_contain_text("downtime")
    await tour.press("Turn off: All displays")
    await tour.press("Off")
    await expect(card(tour, "power").get_by_role("alert")).to_contain_text("8 displays")
    await tour.photograph("broken-cable")
    for display in behind:
        display.behaviour.dead = False
    await expect(card(tour, "power").get_by_role("alert")).to_have_count(0)
    await tour.press("Resume: .*")
    await until("all are on", lambda: all(display.on for display in bridge.chain.displays))
    await expect(card(tour, "attention")).not_to_contain_text("not answering")


async def lose_the_line(tour: Tour, instance: Instance, url: str, bridge: TcpBridge) -> None:
    """See a failed save in its card, and an outage as one problem that links to its repair."""
    page = tour.page
    await open_display(tour, url, "Welcome", "Lobby")
    instance.expect_complaint("is unavailable: cannot open .*: connection refused")
    await bridge.segcp.start()
    bridge.settings.mode = 0
    bridge.power_off()
    await expect(card(tour, "attention")).to_contain_text("Line down")
    await tour.press("Save: Welcome")
    await tour.press("Save")
    await expect(card(tour, "settings").get_by_role("alert")).to_contain_text("cannot open")
    await tour.go(url)
    await expect(card(tour, "attention")).to_contain_text(re.compile("attention: 1.*100 displays"))
    await expect(card(tour, "wall").get_by_role("link", name="Line down")).to_have_count(2)
    await expect(card(tour, "wall").locator(".note").first).not_to_contain_text("Off")
    await tour.photograph("line-down")
    await printed(tour, "Fault sheet", "Welcome.*set ID 100 on.*Last faults", "full-fault-sheet")
    await page.get_by_role("link", name="See how to repair it").click()
    await expect(page.get_by_text("network module is not in server mode")).to_be_visible()

"""A user who has no Schedule helper adds opening hours, and finds what they did in the logbook."""

import re

from playwright.async_api import expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from ..instance import Instance, until
from .tour import Tour

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


async def use(tour: Tour, instance: Instance, url: str, chain: EmulatedChain) -> None:
    """Leave the displays on, and without opening hours again."""
    page = tour.page
    await tour.go(url)
    await tour.press("Add opening hours")
    await tour.press("OK")
    await page.locator("input[name=name]").fill("Shop hours")
    await tour.photograph("opening-hours")
    await page.locator("ha-entity-picker").first.click()
    choices = await tour.opened_list()
    await tour.photograph("opening-hours-list")
    await choices.get_by_text(re.compile("Create a new Schedule helper", re.IGNORECASE)).click()
    await page.locator("ha-schedule-form input").first.fill("Week")
    await tour.photograph("opening-hours-schedule")
    await tour.press("Create")
    await expect(page.locator("ha-entity-picker").first).to_contain_text("Week")
    await tour.press("Submit")
    await tour.press("Skip and finish|Finish")

    # The new helper has no blocks, so the shop is closed until it gets some.
    await until("all are off", lambda: not any(d.on for d in chain.displays), 60)
    blocks = dict.fromkeys(_DAYS, ({"from": "00:00:00", "to": "24:00:00"},))
    await instance.websocket("schedule/update", schedule_id="week", name="Week", **blocks)
    await until("all are on", lambda: all(d.on for d in chain.displays))
    await tour.go(f"{instance.url}/logbook?entity_id=media_player.display_1")
    await expect(page.get_by_text("is set by Shop hours to: on").first).to_be_visible()
    await tour.photograph("opening-hours-logbook")

    await tour.integration_page()
    await (
        page.locator("ha-config-entry-row", has_text="Shop hours")
        .get_by_role("button", name="Configure")
        .click()
    )
    await expect(page.locator("input[name=name]")).to_have_value("Shop hours")
    await tour.photograph("opening-hours-change")
    await page.locator("step-flow-form ha-expansion-panel", has_text="aylight").last.click()
    await page.locator("step-flow-form input[type=number]:visible").last.fill("5")
    await tour.press("Submit")
    error = page.locator("step-flow-form ha-alert", has_text="lowest brightness")
    await expect(error.first).to_be_attached()
    await page.wait_for_timeout(1000)
    await expect(error.first).to_be_in_viewport(timeout=1000)
    entries = await instance.api("config/config_entries/entry?domain=gpo_display")
    await instance.remove_entry(next(e["entry_id"] for e in entries if e["title"] == "Shop hours"))

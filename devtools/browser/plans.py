"""Takeovers, closing early, why a screen is off, and a screen that is repaired or replaced."""

import re
from datetime import datetime

from playwright.async_api import expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay

from ..demo_hours import PRESENCE, TAKEOVER_NAME
from ..instance import Instance, until
from ..sites import plain_line
from .dashboard import card, open_display
from .history import leave_a_note
from .tour import Tour


async def take_over(tour: Tour, url: str, chain: EmulatedChain) -> None:
    """Start it after being asked, see it at the top and in a display's view, and end it."""
    page, last = tour.page, chain.displays[-1].registers
    await tour.go(url)
    await expect(card(tour, "takeover")).to_have_count(1)
    await tour.press(f"Start: {TAKEOVER_NAME}")
    await expect(page.get_by_text("Displays that it takes over: 100")).to_be_visible()
    await tour.press("Start")
    await expect(card(tour, "takeover").first).to_contain_text("In force since")
    await expect(card(tour, "takeover")).to_have_count(1)
    await until("the last display is taken", lambda: (last["MIN"], last["VOL"]) == (b"HD2", b"080"))
    await tour.photograph("takeover")
    await open_display(tour, url, "Welcome", "Lobby")
    await expect(card(tour, "power")).to_contain_text(f"On: {TAKEOVER_NAME}")
    await tour.press("Turn off: Welcome")
    await expect(card(tour, "power").get_by_role("alert")).to_contain_text(TAKEOVER_NAME)
    slider = card(tour, "pending").filter(has_text="Brightness").get_by_role("slider")
    await expect(slider).to_have_attribute("aria-valuenow", "100")
    await slider.click()
    await expect(page.get_by_text("held by the takeover").last).to_be_visible()
    await page.wait_for_timeout(1000)
    await expect(slider).to_have_attribute("aria-valuenow", "100")
    await tour.go(url)
    await card(tour, "takeover").first.get_by_role("button", name="End").click()
    await until("it is as it was", lambda: (last["MIN"], last["VOL"]) == (b"HD1", b"050"))
    await expect(card(tour, "takeover")).to_have_count(1)


async def close_early(tour: Tour, instance: Instance, url: str, chain: EmulatedChain) -> None:
    """Close until the time that is suggested, and go back to the usual hours."""
    await tour.go(url)
    await tour.press("Stay open until: .*")
    proposed = await card(tour, "hours").locator("input").input_value()
    states = await instance.api("states")
    closes = next(
        s["attributes"]["next_change"] for s in states if "next_change" in s["attributes"]
    )
    if datetime.fromisoformat(proposed).astimezone() <= datetime.fromisoformat(closes):
        raise AssertionError(f"{proposed} is not after closing, at {closes}")
    await tour.press("Cancel: .*")
    await tour.press("Close until: .*")
    await tour.photograph("close-until")
    await tour.press("Set")
    await expect(card(tour, "hours")).to_contain_text(re.compile("Closed.*Held closed until"))
    await until("all are off", lambda: not any(display.on for display in chain.displays))
    await tour.press("Usual hours: .*")
    await until("all are on", lambda: all(display.on for display in chain.displays))


async def empty_the_cafe(tour: Tour, instance: Instance, url: str) -> None:
    """Read in a display's view that it is off because nobody is there."""
    await instance.api("services/input_boolean/turn_off", {"entity_id": PRESENCE})
    await open_display(tour, url, "Order kiosk", "Cafe")
    await expect(card(tour, "power")).to_contain_text("Off: nobody there", timeout=90_000)
    await tour.photograph("nobody-there")
    await instance.api("services/input_boolean/turn_on", {"entity_id": PRESENCE})
    await expect(card(tour, "power")).to_contain_text(re.compile("On: Shop hours.* is open"))
    # Later steps need the cafe's fault, which is none while its display starts.
    await tour.go(url)
    snooze = tour.page.get_by_role("button", name="Snooze: Menu board")
    await expect(snooze).to_be_visible(timeout=180_000)


async def take_out_of_service(tour: Tour, url: str) -> None:
    """Use the switch in a display's view, and find the display listed."""
    page = tour.page
    tile = page.locator("hui-tile-card", has_text="Out of service").last
    for is_out in (True, False):
        await open_display(tour, url, "Directory", "Lobby")
        await tile.locator("ha-control-switch, ha-control-button").last.click()
        listed = card(tour, "attention").get_by_text("Out of service since")
        await expect(listed).to_have_count(int(is_out))
        await (leave_a_note(tour, url) if is_out else tour.go(url))
        await expect(card(tour, "hours")).to_be_visible()
        await expect(listed).to_have_count(int(is_out))
        await tour.photograph(f"out-of-service-{is_out}")


async def _see_a_pending_setting(tour: Tour, instance: Instance, url: str) -> None:
    """Read both values of a setting that differs and waits, and a lost connection in words."""
    player, brightness = ({"entity_id": one} for one in ("all", "number.display_1_brightness"))
    await instance.api("services/number/set_value", brightness | {"value": 50})
    await instance.api("services/media_player/turn_off", player)
    await instance.api("services/number/set_value", brightness | {"value": 60})
    await tour.go(url)
    await expect(card(tour, "settings")).to_contain_text(re.compile("50, and 60 from.*as 33"))
    await tour.page.evaluate(_LOSE_THE_NEXT_CALL)
    await tour.press("Turn on: Display 1")
    await expect(card(tour, "power").get_by_role("alert")).to_contain_text("connection to Home")
    await instance.api("services/media_player/turn_on", player)


async def replace_a_screen(tour: Tour, instance: Instance, url: str) -> None:
    """Give a new screen the saved settings of the old one, from the display's cog."""
    async with plain_line("dk") as bridge:
        bridge.chain[1].registers["DIM"] = b"033"
        line = await instance.add_line(bridge.url, "1")
        await instance.state_becomes("media_player.display_1", "on")
        await instance.api("services/gpo_display/save_settings", {"entity_id": "all"})
        await _see_a_pending_setting(tour, instance, url)
        bridge.chain.displays[0] = new = EmulatedDisplay(1, "dk")
        await tour.integration_page()
        await tour.press("Reconfigure display")
        await tour.choose("This screen was replaced")
        await tour.press("Submit")
        await expect(tour.page.get_by_text("The new screen is set up.")).to_be_visible()
        await tour.photograph("replaced")
        await until("it has the saved brightness", lambda: new.registers["DIM"] == b"033")
        await tour.go("about:blank")
        await instance.remove_entry(line)


# A page that reconnects may draw its dashboard anew, so this one never does.
_LOSE_THE_NEXT_CALL = """() => {
  window.WebSocket = class extends EventTarget {};
  const { socket } = document.querySelector("home-assistant").hass.connection;
  const send = socket.send.bind(socket);
  socket.send = (message) => (message.includes("set_power") ? socket.close() : send(message));
}"""

"""An installer makes, changes and deletes walls, and no panel is left wrong in silence."""

import re

from playwright.async_api import Locator, expect

from custom_components.gpo_display.sicp.emulator import EmulatedChain

from ..instance import Instance, until
from ..sites import plain_line
from .cards import own_dashboard
from .dashboard import card
from .tour import Tour

_FOUR = [f"Display {set_id}" for set_id in range(1, 5)]


class _Installer:
    """Works on the walls of one line of five displays."""

    def __init__(self, tour: Tour, instance: Instance, url: str, chain: EmulatedChain) -> None:
        self._tour, self._page, self._instance = tour, tour.page, instance
        self._url, self._chain = url, chain

    async def _places_become(self, *places: int) -> None:
        """Wait for each display's place in a wall, which is 0 if it is not in wall mode."""

        def found() -> tuple[int, ...]:
            registers = (display.registers for display in self._chain.displays)
            return tuple(int(r["SDS"]) if r["VDW"] == b"-ON" else 0 for r in registers)

        await until(f"the places are {places}", lambda: found() == places)

    def _wall(self, name: str) -> Locator:
        return card(self._tour, "wall").filter(has=self._page.get_by_role("heading", name=name))

    def _row(self, name: str) -> Locator:
        return self._page.locator("ha-config-sub-entry-row", has_text=name)

    async def _delete(self, name: str) -> None:
        await self._tour.integration_page()
        await self._row(name).get_by_role("button", name="Menu").first.click()
        await self._page.get_by_role("menuitem", name="Delete").click()
        await self._tour.press("Delete")
        await expect(self._row(name)).to_have_count(0)

    async def add_with_a_panel_unplugged(self) -> None:
        """See the form fail with nothing changed, and work once the panel is back."""
        self._instance.expect_complaint("Display 3 on .* does not answer")
        self._chain[3].behaviour.dead = True
        await self._tour.submit_wall("Big wall", *_FOUR)
        await expect(self._page.locator("step-flow-form ha-alert")).to_contain_text("Display 3")
        await self._places_become(0, 0, 0, 0, 0)
        self._chain[3].behaviour.dead = False
        await self._tour.press("Submit")
        await self._tour.press("Skip and finish|Finish")
        await self._places_become(1, 2, 3, 4, 0)
        # A new wall enables its panels' switches, for which Home Assistant reloads the line later.
        await self._instance.state_becomes("switch.display_1_video_wall", "on", 60)

    async def see_flaws(self) -> None:
        """See the grid mark a panel that is dead or out of wall mode, with advice that fits."""
        await self._tour.go(self._url)
        marked, attention = (
            self._wall("Big wall").locator(".panel.red"),
            card(self._tour, "attention"),
        )
        self._chain[3].behaviour.dead = True
        await expect(marked).to_contain_text("Display 3")
        await self._instance.state_becomes("sensor.big_wall_status", "incomplete", 60)
        await expect(attention).to_contain_text(re.compile("attention: 1.*3 is not answering"))
        self._chain[3].behaviour.dead = False
        await expect(marked).to_have_count(0)
        panel = {"entity_id": "switch.display_2_video_wall"}
        await self._instance.api("services/switch/turn_off", panel)
        await expect(marked).to_contain_text("Display 2")
        await expect(attention).to_contain_text("Display 2 is not in wall mode")
        await self._tour.photograph("wall-flaw")
        await self._instance.api("services/switch/turn_on", panel)

    async def exclude_it(self) -> None:
        """Turn the line off except for the wall."""
        line = "switch.display_line_all_displays"
        data = {"entity_id": line, "exclude": {"entity_id": "media_player.big_wall"}}
        await self._instance.api("services/gpo_display/set_power", data | {"power": "off"})
        if (lit := [d.set_id for d in self._chain.displays if d.on]) != [1, 2, 3, 4]:
            raise AssertionError(f"{lit} are on")
        await self._instance.api("services/gpo_display/set_power", data | {"power": "on"})

    async def share_a_panel(self) -> None:
        """Be warned of a second wall, and have the first take its panel back."""
        await self._tour.submit_wall("Small wall", "Display 4", "Display 5")
        await expect(self._page.get_by_text("is a panel of Big wall")).to_be_visible()
        await self._tour.press("Submit")
        await self._tour.press("Skip and finish|Finish")
        await self._places_become(1, 2, 3, 1, 2)
        await self._instance.state_becomes("switch.big_wall_video_wall", "off")
        await self._instance.state_becomes("switch.display_5_video_wall", "on", 60)
        await self._tour.go(self._url)
        await expect(self._wall("Big wall").locator(".panel.red")).to_contain_text("Display 4")
        await self._wall("Big wall").get_by_role("link", name="Big wall").click()
        switch = self._page.locator("hui-tile-card:visible", has_text="Video wall").last
        await switch.locator("ha-control-switch, ha-control-button").last.click()
        await self._places_become(1, 2, 3, 4, 2)

    async def misuse_cards(self) -> None:
        """Give cards a wall, which they count by its panels or turn down."""
        wall, fifth = [await self._instance.device_id(name) for name in ("Big wall", "Display 5")]
        cards = [
            {"type": "custom:gpo-display-group", "devices": [wall, fifth]},
            {"type": "custom:gpo-display-settings", "device": wall},
            {"type": "custom:gpo-display-takeover", "device": wall},
            {"type": "custom:gpo-display-takeover", "device": "gone"},
        ]
        async with own_dashboard(self._tour, self._instance, cards):
            await expect(card(self._tour, "group")).to_contain_text("5 of 5 on")
            await expect(card(self._tour, "settings")).to_contain_text("for a single display")
            takeovers = card(self._tour, "takeover")
            await expect(takeovers).to_contain_text(["for a takeover", "takeover is missing"])
            # Home Assistant sometimes draws its Edit button before it has the word for it.
            options = self._page.locator("hui-card-options").nth(1)
            await options.locator(".card-actions ha-button").first.click()
            await self._page.locator("hui-form-editor ha-device-picker").click()
            choices = await self._tour.opened_list()
            await expect(choices).to_contain_text("Display 5")
            await expect(choices).not_to_contain_text("Small wall")

    async def make_it_smaller(self) -> None:
        """Take the lower row out in the form, and see it leave wall mode."""
        await self._tour.integration_page()
        await self._row("Big wall").get_by_role("button", name="Change video wall").click()
        pickers = self._page.locator("ha-devices-picker ha-device-picker")
        for place in (3, 2):
            await pickers.nth(place).locator(".clear").click()
            await expect(pickers).to_have_count(place + 1)
        await self._tour.press("Submit")
        await expect(self._page.get_by_text("Each panel of Big wall")).to_be_visible()
        await self._places_become(1, 2, 0, 0, 2)

    async def delete_it_while_on(self) -> None:
        """See it leave wall mode, and have the repair issue separate a panel that was away."""
        self._instance.expect_complaint("Display 1 on .* does not answer")
        self._chain[1].behaviour.dead = True
        await self._delete("Big wall")
        await self._places_become(1, 0, 0, 0, 2)
        await self._tour.go(f"{self._instance.url}/config/repairs")
        await self._page.get_by_role("button", name="Displays still show a part of a wall").click()
        await expect(self._page.get_by_text(re.compile("Big wall.*Display 1"))).to_be_visible()
        await self._tour.photograph("stray-panels")
        self._chain[1].behaviour.dead = False
        await self._tour.press("Submit")
        await self._places_become(0, 0, 0, 0, 2)

    async def delete_panels(self) -> None:
        """See an empty place, and the wall go with its last panel."""
        await self._delete("Display 4")
        await self._tour.go(self._url)
        await expect(self._wall("Small wall").locator(".panel.empty.red")).to_be_visible()
        await self._instance.state_becomes("sensor.small_wall_status", "incomplete", 60)
        await self._tour.photograph("wall-gap")
        await self._delete("Display 5")
        await self._places_become(0, 0, 0, 0, 0)
        await expect(self._row("Small wall")).to_have_count(0)


async def use(tour: Tour, instance: Instance, url: str) -> None:
    """Add a line for the walls, and remove it again."""
    async with plain_line(*["dk"] * 5) as bridge:
        line = await instance.add_line(bridge.url, "1-5")
        installer = _Installer(tour, instance, url, bridge.chain)
        await installer.add_with_a_panel_unplugged()
        await installer.see_flaws()
        await installer.exclude_it()
        await installer.share_a_panel()
        await installer.misuse_cards()
        await installer.make_it_smaller()
        await installer.delete_it_while_on()
        await installer.delete_panels()
        await tour.go("about:blank")
        await instance.remove_entry(line)

"""What a new user does, screen by screen."""

import asyncio
import re
from pathlib import Path
from typing import Final

from playwright.async_api import Error, Locator, Page, expect

from custom_components.gpo_display.sicp.emulator import (
    EmulatedChain,
    EmulatedDisplay,
    TcpBridge,
    Terminal,
    displays_like,
)

from ..instance import PASSWORD, USERNAME, Instance, eventually
from ..sites import table_of_kiosks, table_of_names


class Tour:
    """What a new user does."""

    def __init__(self, page: Page, instance: Instance, pictures: Path | None) -> None:
        self.page = page
        self._instance = instance
        self._pictures = pictures

    async def photograph(
        self, name: str, *, whole_page: bool = False, page: Page | None = None
    ) -> None:
        """Take a screenshot, if they are wanted, once animations have ended."""
        if self._pictures:
            await self.page.mouse.move(0, 0)
            await asyncio.sleep(1.5)
            await (page or self.page).screenshot(
                path=self._pictures / f"{name}.png", full_page=whole_page
            )

    async def go(self, url: str) -> None:
        """Open an address.

        A dialog that has just closed steps back in the browser's history, which can abort that.
        """
        try:
            await self.page.goto(url)
        except Error as error:
            if not re.search("ERR_ABORTED|interrupted by another navigation", error.message):
                raise
            await self.page.goto(url)

    async def press(self, name: str) -> None:
        """Click the topmost button with this name."""
        await self.page.get_by_role("button", name=re.compile(f"^({name})$")).last.click()
        if await self.page.locator("dialog-box").count():
            # A question goes back in the history as it closes, which would undo a navigation.
            await asyncio.sleep(2)

    async def log_in(self, username: str = USERNAME) -> None:
        """Log in, by default as the owner."""
        await self.go(self._instance.url)
        await self.page.locator("input[name=username]").fill(username)
        await self.page.locator("input[name=password]").fill(PASSWORD)
        await self.press("Log in")
        await self.page.locator("home-assistant-main").wait_for()

    async def add_integration(self, bridge: TcpBridge) -> None:
        """Go from "Add integration" to five displays, typing no set ID."""
        page = self.page
        await self.go(f"{self._instance.url}/config/integrations/dashboard")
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
        await page.evaluate("window.neverReloaded = true")
        await self.press("Submit")

    async def choose(self, option: str) -> None:
        """Pick from the menu of a flow."""
        await self.page.locator("step-flow-menu").get_by_text(option, exact=True).click()

    async def _pick(self, name: str) -> None:
        """Search the list that a picker has just opened, and choose from it."""
        choices = await self.opened_list()
        await choices.locator("input").fill(name)
        await choices.get_by_text(name, exact=True).first.click()
        await expect(choices).to_have_count(0)

    async def opened_list(self) -> Locator:
        """Wait for a picker's list to finish opening. A choice before then can jam the picker."""
        choices = self.page.locator("ha-picker-combo-box")
        await expect(choices).to_have_js_property("shown", value=True)
        return choices

    async def go_to_dashboard(self) -> str:
        """Follow the end of set-up to the dashboard in the same page, and return its address."""
        page = self.page
        await self.photograph("next-steps")
        await self.choose("Finish")
        await page.get_by_role("link", name="Open the dashboard").click()
        await expect(page.locator("gpo-display-power")).to_contain_text(re.compile(r"of \d+ on"))
        if not await page.evaluate("window.neverReloaded"):
            raise AssertionError("the page was reloaded on the way")
        return page.url

    async def add_kiosks(self, bridges: list[TcpBridge]) -> None:
        """Paste a table of kiosks, of which the last is unplugged."""
        page = self.page
        bridges[-1].power_off()
        await self.start_flow("Many kiosks at once")
        await self.paste(table_of_kiosks(bridges))
        await expect(page.get_by_text(f"New displays: {len(bridges) - 1}.")).to_be_visible()
        await expect(page.get_by_text(f"set ID 1 on 127.0.0.1:{bridges[-1].port}")).to_be_visible()
        await self.photograph("many-confirm")
        await self.press("Next")
        await expect(page.get_by_text(f"Displays added: {len(bridges) - 1}.")).to_be_visible(
            timeout=180_000
        )

    async def change_source(self, bridge: TcpBridge) -> None:
        """Open a display's page, pick a source, and see it at the emulator."""
        page = self.page
        await self.go(f"{self._instance.url}/config/devices/dashboard")
        await page.get_by_text("Welcome", exact=True).click()
        await page.locator("hui-select-entity-row ha-select").first.click()
        await page.get_by_role("menuitem", name="DisplayPort 1").click()

        async def arrived() -> bool:
            return bridge.chain[1].registers["MIN"] == b"DP1"

        await eventually("the emulator shows DisplayPort 1", arrived)
        await self.photograph("device")

    async def integration_page(self) -> None:
        """Open the integration's page."""
        await self.go(f"{self._instance.url}/config/integrations/integration/gpo_display")

    async def name_displays(self) -> None:
        """Paste names and areas, see a bad row named, and confirm the changes."""
        page = self.page
        await self.choose("Names and areas")
        await expect(page.locator("textarea")).to_have_value(re.compile("2\tDisplay 2"))
        await self.paste("1,Door\n200,Bar")
        await expect(page.get_by_text("Row 2 must have a set ID")).to_be_visible()
        await self.photograph("names")
        await self.paste(f"Our screens\n{table_of_names(5)}")
        await expect(page.get_by_text("Cafe (new)").first).to_be_visible()
        await expect(page.get_by_text("Row 1 was ignored: Our screens")).to_be_visible()
        await self.photograph("names-confirm")
        await self.press("Submit")
        await expect(page.get_by_text("Displays changed: 5")).to_be_visible()

    async def start_flow(self, option: str) -> None:
        """Open our config flow from a link, and pick from its first menu."""
        url = f"{self._instance.url}/config/integrations/dashboard/add?domain=gpo_display"
        await self.go(url)
        await self.page.evaluate("window.neverReloaded = true")
        await self.press("OK")
        await self.choose(option)

    async def paste(self, table: str) -> None:
        """Put a table into the form that is open, and go on."""
        await self.page.locator("textarea").fill(table)
        await self.press("Next")

    async def submit_wall(self, wall: str, *names: str) -> None:
        """Submit the form for a new wall of two columns, on the integration's page."""
        page = self.page
        await self.integration_page()
        await self.press("Add video wall")
        # With a hundred displays that are all starting, Home Assistant's page is very busy.
        await page.locator("input[name=name]").fill(wall, timeout=300_000)
        for name in names:
            await page.locator("ha-devices-picker ha-device-picker").last.click()
            await self._pick(name)
        await self.photograph("wall")
        await self.press("Submit")

    async def open_wall(self) -> None:
        """See that the form for changing the wall opens as it was filled in."""
        page = self.page
        await self.integration_page()
        await page.get_by_role("button", name="Change video wall").last.click()
        await expect(page.locator("input[name=name]")).to_have_value("Window wall")
        await self.photograph("change-wall")

    async def check_a_display(self, chain: EmulatedChain) -> None:
        """Run the check with writes from a display's cog, and have the emulator read the report."""
        before = [dict(display.registers) for display in chain.displays]
        await self.integration_page()
        await self.page.get_by_role("button", name="Reconfigure display").first.click()
        await self.choose("Check this display")
        await self.page.locator("step-flow-form ha-switch").click()
        await self.photograph("check")
        await self.press("Submit")
        await expect(self.page.get_by_text("Checking the display.")).to_be_visible()
        await expect(self.page.get_by_text("Different: 0.")).to_be_visible()
        await expect(self.page.locator("step-flow-abort strong").first).to_have_text("Directory")
        await self.photograph("checked")
        (line,) = await self._instance.line_ids()
        download = await self._instance.api(f"diagnostics/config_entry/{line}")
        (report,) = download["data"]["checks"]
        restored = before == [display.registers for display in chain.displays]
        if not (restored and report["traits"]["standby"] and displays_like(report)):
            raise AssertionError(download)

    async def see_the_baud_rate(self) -> None:
        """Add a serial line whose display works at 19200 baud, and find that in its options."""
        chain = EmulatedChain([EmulatedDisplay(1, "dk")], paced=True, baud_rate=19200)
        async with Terminal(chain) as terminal:
            entry_id = await self._instance.add_serial_line(terminal.path, "1")
            await self.see_options()
            await expect(self.page.get_by_role("radio", name="19200")).to_be_checked()
            await self.press("Submit")
            await expect(self.page.get_by_text("Options successfully saved")).to_be_visible()
            await self._instance.state_becomes("media_player.display_1", "on")
            await self._instance.remove_entry(entry_id)

    async def see_options(self) -> None:
        """Open the line's options."""
        await self.integration_page()
        await self.page.get_by_role("button", name="Configure", exact=True).first.click()
        await expect(self.page.get_by_text("Time between power-ons")).to_be_visible()
        await self.photograph("options")

    async def see_forms(self) -> None:
        """Open the forms of our trigger and actions."""
        page, url = self.page, self._instance.url
        await self.go(f"{url}/config/automation/edit/new")
        await self.press("Add trigger")
        await page.locator("add-automation-element-dialog input").first.fill("display problem")
        await page.get_by_text("Display problem started").first.click()
        await expect(page.get_by_text("Not answering").first).to_be_visible()
        editor = page.locator("ha-automation-editor")
        if not await editor.evaluate("(editor) => editor.config.triggers[0].options.group"):
            raise AssertionError("Group by cause shows ticked, and is not stored")
        await self.photograph("trigger")
        for action, label in (
            ("apply_settings", "Copy from"),
            ("restore_settings", "Only compare"),
            ("set_video_wall", "from 0 to 200"),
            ("send_command", "Data in hex"),
        ):
            await self.go(f"{url}/config/tools/action?service=gpo_display.{action}")
            await expect(page.get_by_text(label).first).to_be_visible()
            await self.photograph(action)
        await self.go(f"{url}/config/tools/action?service=gpo_display.save_settings")
        await page.get_by_role("button", name="Add target").click()
        await self._pick("All GPO displays")
        await self.press("Remove")
        await (
            page.locator("ha-settings-row", has_text="All displays").locator("ha-checkbox").click()
        )
        await self.press("Perform action")
        await expect(page.get_by_text("saved_at").first).to_be_visible()
        await self.photograph("save_settings")
        await self.go(f"{url}/config/tools/action?service=gpo_display.export_settings")
        await page.get_by_role("button", name="Add target").click()
        await self._pick("All GPO displays")
        await self.press("Perform action")
        await expect(page.get_by_text("Directory").first).to_be_visible()
        await self.photograph("all-as-a-target")
        await self.go(f"{url}/config/blueprint/dashboard")
        await expect(page.get_by_text("Tell me when a GPO display needs attention")).to_be_visible()

    async def open_new_dashboard_dialog(self) -> None:
        """Choose Add dashboard, without reloading the page."""
        await self.page.evaluate(_NAVIGATE, "/config/lovelace/dashboards")
        await self.press("Add dashboard")
        await expect(self.page.get_by_text("New dashboard from scratch")).to_be_visible()


_NAVIGATE: Final = """(path) => {
  history.pushState(null, "", path);
  dispatchEvent(new CustomEvent("location-changed"));
}"""

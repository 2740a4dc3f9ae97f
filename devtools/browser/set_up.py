"""An installer's likely mistakes in set-up, and what the forms say to them."""

import re

from playwright.async_api import expect

from custom_components.gpo_display.sicp.emulator import TcpBridge

from ..instance import Instance
from ..sites import plain_line
from .tour import Tour


def _address(bridge: TcpBridge) -> str:
    return f"{bridge.host}:{bridge.port}"


async def _expect_text(tour: Tour, text: str | re.Pattern[str]) -> None:
    await expect(
        tour.page.locator("dialog-data-entry-flow").get_by_text(text).first
    ).to_be_visible()


async def _add(tour: Tour, table: str, count: int) -> None:
    await tour.start_flow("Many kiosks at once")
    await tour.paste(table)
    await _expect_text(tour, f"New displays: {count}.")
    await tour.press("Next")
    await _expect_text(tour, f"Displays added: {count}.")


async def _paste_twice(tour: Tour, pair: TcpBridge) -> None:
    """Paste an address while a display is unplugged, and again once it is back."""
    for is_dead in (True, False):
        pair.chain[2].behaviour.dead = is_dead
        await _add(tour, f"Address,Name\n{_address(pair)},Door", 1)


async def _name_from_odd_sheets(tour: Tour) -> None:
    """Have two sheets refused for their headings, and one with a cell of two lines taken."""
    await tour.start_flow("Names and areas")
    await tour.paste("Set ID,Serial,Room\n1,SN123,Hall")
    await _expect_text(tour, "No column is headed Name")
    await tour.paste("No.,Name,Area\n1,Gate,Hall\n2,Bar,Hall")
    await _expect_text(tour, "may only count the rows")
    await tour.paste('Set ID,Name,Notes\n2,Bar,"Left wall\n2 m up"')
    await _expect_text(tour, re.compile("Display 2.*Bar"))
    await tour.press("Submit")
    await _expect_text(tour, "Displays changed: 1")


async def _move_to_another_line(tour: Tour, other: TcpBridge) -> None:
    """Be told what answered at the new address, and be asked."""
    await tour.integration_page()
    await tour.page.locator("ha-config-entry-row").get_by_role("button", name="Menu").first.click()
    await tour.page.get_by_role("menuitem", name="Reconfigure", exact=True).click()
    await tour.choose("Network cable")
    await tour.page.locator("step-flow-form input[type=number]").fill(str(other.port))
    await tour.press("Submit")
    await _expect_text(tour, "1 of this line's 2 displays answered")
    await _expect_text(tour, "Door is set up as DK / TS 4K, and answers as MK")
    await tour.photograph("confirm-move")
    await tour.press("Close")


async def _add_and_rename_by_one_sheet(tour: Tour, kiosk: TcpBridge) -> None:
    """Use a sheet with a row counter for both, and find the name in the list of lines."""
    sheet = f"No.,IP address,Name,Area\n7,{_address(kiosk)},Kiosk,Hall"
    await _add(tour, sheet, 1)
    await tour.start_flow("Names and areas")
    await tour.paste(sheet.replace("Kiosk", "Till"))
    await tour.press("Submit")
    await _expect_text(tour, "Displays changed: 1")
    await tour.integration_page()
    await expect(tour.page.get_by_text(f"Till · {_address(kiosk)}").first).to_be_visible()
    await tour.photograph("lines")


async def make_mistakes(tour: Tour, instance: Instance) -> None:
    """Begin and end with no line."""
    async with plain_line("dk", "dk") as pair, plain_line("mk") as kiosk:
        await _paste_twice(tour, pair)
        await _name_from_odd_sheets(tour)
        await _move_to_another_line(tour, kiosk)
        await _add_and_rename_by_one_sheet(tour, kiosk)
        await tour.go("about:blank")
        for line in await instance.line_ids():
            await instance.remove_entry(line)

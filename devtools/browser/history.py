"""The history, the fault sheet, a note on it, and snoozing."""

import re

from playwright.async_api import expect

from .dashboard import card, open_display, printed
from .tour import Tour

_NOTE = "<b>Board</b> on order"


async def see_who_did_it(tour: Tour, url: str, by: str | None) -> None:
    """Find a change in a display's history. Only an administrator reads who made it."""
    await open_display(tour, url, "Directory", "Lobby")
    entry = card(tour, "history").locator("li", has_text="Directory: taken out of service").first
    await expect(entry).to_be_visible()
    await (expect(entry).to_contain_text if by else expect(entry).not_to_contain_text)("staff")
    await tour.go(url)
    await expect(card(tour, "history").locator("li")).to_have_count(3)


async def snooze(tour: Tour, url: str) -> None:
    """Stop the reminders of a problem, which stays listed, and start them again."""
    await tour.go(url)
    await tour.press("Snooze: Menu board")
    await expect(card(tour, "attention")).to_contain_text(re.compile("no signal.*No reminders"))
    await tour.press("Remind again: Menu board")
    await expect(card(tour, "attention")).not_to_contain_text("No reminders")


async def leave_a_note(tour: Tour, url: str) -> None:
    """In the view of a display that is out of service, write a note and find it on the sheet."""
    await card(tour, "attention").get_by_role("textbox").fill(_NOTE)
    await tour.press("Save note")
    await tour.go(url)
    await expect(card(tour, "attention").get_by_text(_NOTE)).to_be_visible()
    faulty = "Check that its player is on.*Menu board · Cafe · .* · set ID 4 on .* · TS 21"
    await printed(tour, "Fault sheet", f"{faulty}.*Directory.*Since.*{_NOTE}", "fault-sheet")


async def see_that_it_cannot_be_checked(tour: Tour, url: str) -> None:
    """Open the view of an MK Diamond."""
    await open_display(tour, url, "Wayfinder", "Lobby")
    await expect(card(tour, "attention")).to_contain_text("cannot be checked")

"""The steps that find displays, for a new line and for one that exists."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry, ConfigSubentryData
from homeassistant.data_entry_flow import FlowResult
from homeassistant.helpers.selector import (
    BooleanSelector,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
from homeassistant.helpers.translation import async_load_integrations

from ..const import CONF_FAMILY, CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..sicp.protocol import (
    AUTO,
    FAMILIES,
    SET_IDS,
    BadValueError,
    BusyError,
    Family,
    NotConnectedError,
    means_all,
    parse_set_ids,
)
from ..texts import text
from .entries import display_data, line_number
from .lines import Failure, async_explain, async_find_displays
from .progress import ProgressSteps

CONF_SET_IDS: Final = "set_ids"
CONF_DISPLAYS: Final = "displays"
CONF_ADD_ANYWAY: Final = "add_anyway"
FAMILY_SELECTOR: Final = SelectSelector(
    SelectSelectorConfig(
        options=list(FAMILIES), translation_key=CONF_FAMILY, mode=SelectSelectorMode.DROPDOWN
    )
)
_FEW_ENOUGH_TO_WAIT_FOR: Final = 8


class FindingSteps[ResultT: FlowResult[Any, Any]](ProgressSteps[ResultT], ABC):
    """`displays`, then `scan` if that takes a while, then `confirm`."""

    target: str

    def __init__(self) -> None:
        self._answers: dict[str, Any] = {}
        self._typed: list[int] = []
        self._found: dict[int, Family] = {}
        self._error: Failure | None = None
        self._offer_anyway = False
        self.found_options: dict[str, int] = {}

    def existing_line(self) -> ConfigEntry | None:
        """Return the entry that the displays are added to, unless it has yet to be made."""
        return None

    def known_set_ids(self) -> Collection[int]:
        """Return the set IDs that the line has already."""
        entry = self.existing_line()
        displays = entry.get_subentries_of_type(SUBENTRY_DISPLAY) if entry else ()
        return {subentry.data[CONF_SET_ID] for subentry in displays}

    @abstractmethod
    async def async_add_displays(self, subentries: list[ConfigSubentryData]) -> ResultT:
        """Finish the flow."""

    async def async_step_displays(self, user_input: dict[str, Any] | None = None) -> ResultT:
        """Ask which set IDs to look for."""
        if user_input is None:
            return self._displays_form()
        self._answers = user_input
        try:
            given = user_input.get(CONF_SET_IDS, "")
            typed = [] if means_all(given) else parse_set_ids(given)
        except BadValueError as error:
            return self._displays_form({CONF_SET_IDS: error.reason})
        self._typed = [set_id for set_id in typed if set_id not in self.known_set_ids()]
        if typed and not self._typed:
            return self._displays_form({CONF_SET_IDS: "set_id_in_use"})
        if not 0 < len(self._typed) <= _FEW_ENOUGH_TO_WAIT_FOR:
            return await self.async_step_scan()
        await self._async_search()
        return await self.async_step_scanned()

    def _displays_form(
        self, errors: dict[str, str] | None = None, placeholders: dict[str, str] | None = None
    ) -> ResultT:
        fields: dict[Any, Any] = {
            vol.Optional(CONF_SET_IDS): TextSelector(),
            vol.Required(CONF_FAMILY, default=AUTO.key): FAMILY_SELECTOR,
        }
        if self._offer_anyway:
            fields[vol.Optional(CONF_ADD_ANYWAY, default=False)] = BooleanSelector()
        return self.async_show_form(
            step_id="displays",
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), self._answers),
            errors=errors,
            description_placeholders=placeholders,
            last_step=False,
        )

    async def _async_search(self) -> None:
        candidates = self._typed or [n for n in SET_IDS if n not in self.known_set_ids()]
        family = FAMILIES[self._answers[CONF_FAMILY]]
        self._error = None
        try:
            search = await async_find_displays(
                self.hass,
                self.target,
                candidates,
                self._typed,
                family,
                self.async_update_progress,
                self.found_options,
            )
        except (NotConnectedError, BusyError) as error:
            self._error = await async_explain(self.target, error)
            return
        self._found, self.found_options = search.found, search.options
        if self._found or (self._typed and self._answers.get(CONF_ADD_ANYWAY)):
            return
        self._offer_anyway = bool(self._typed)
        self._error = await async_explain(self.target, None)
        if self._error[0] != "no_answer":
            return
        if search.garbled:
            self._error = ("garbled", {})
        elif not self._typed:
            self._error = ("nothing_new" if self.known_set_ids() else "nothing_found", {})

    async def async_step_scan(self, user_input: dict[str, Any] | None = None) -> ResultT:
        """Show a progress bar. Closing the dialog cancels the scan."""
        return self.show_progress_of(self._async_search, "scan", then="scanned")

    async def async_step_scanned(self, user_input: dict[str, Any] | None = None) -> ResultT:
        """Go on to the list, or back with the reason why there is none."""
        if self._error:
            return self._displays_form({"base": self._error[0]}, self._error[1])
        return await self.async_step_confirm()

    def _display(self, set_id: int, family: Family) -> ConfigSubentryData:
        return display_data(line_number(self.hass, self.existing_line()), set_id, family)

    def _option(self, set_id: int, family: Family) -> SelectOptionDict:
        notes = [] if family is AUTO else [text(f"selector.family.options.{family.key}")]
        if set_id not in self._found:
            notes.append(text("selector.finding.options.silent"))
        elif family is AUTO:
            notes.append(text("selector.finding.options.standby"))
        return SelectOptionDict(
            value=str(set_id), label=f"{self._display(set_id, family)['title']}: {', '.join(notes)}"
        )

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> ResultT:
        """List the displays with their families, and add those that are ticked."""
        await async_load_integrations(self.hass, {DOMAIN})
        chosen = FAMILIES[self._answers[CONF_FAMILY]]
        displays = dict(sorted((dict.fromkeys(self._typed, chosen) | self._found).items()))
        if user_input and user_input[CONF_DISPLAYS]:
            return await self.async_add_displays(
                [
                    self._display(set_id, family)
                    for set_id, family in displays.items()
                    if str(set_id) in user_input[CONF_DISPLAYS]
                    and set_id not in self.known_set_ids()
                ]
            )
        ticked = displays if self._answers.get(CONF_ADD_ANYWAY) else sorted(self._found)
        options = [self._option(*item) for item in displays.items()]
        selector = SelectSelector(
            SelectSelectorConfig(options=options, multiple=True, mode=SelectSelectorMode.LIST)
        )
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(
                {vol.Required(CONF_DISPLAYS, default=[str(n) for n in ticked]): selector}
            ),
            errors={"base": "none_chosen"} if user_input else None,
            last_step=True,
        )

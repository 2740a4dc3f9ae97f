"""The steps that add many lines at once, as for kiosks that each have a network module."""

import asyncio
from collections.abc import Iterator
from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import SOURCE_IMPORT, ConfigFlowResult
from homeassistant.const import CONF_DEVICE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
from homeassistant.helpers.translation import async_load_integrations

from ..const import CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..devices.names import line_name
from ..rules.config import line_entries
from ..sicp.protocol import BadValueError
from ..sicp.tasks import Roster, read_roster
from ..texts import escape, text
from . import tables
from .entries import add_displays, display_data, line_number, new_line
from .lines import async_offer_bridges
from .naming import JustAdded, NextSteps
from .progress import ProgressSteps
from .survey import WantedLine, async_survey, wanted_lines
from .tables import CONF_TABLE

CONF_MODULES: Final = "modules"
_EVERY_MODULE: Final = "all"


class ManyLinesSteps(NextSteps, ProgressSteps[ConfigFlowResult]):
    """`many`, `ask_lines`, `confirm_many` and `add_lines`, then the menu of next steps."""

    _modules: list[SelectOptionDict] | None = None
    _roster: Roster
    _wanted: list[WantedLine]

    async def async_step_many(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for modules that a search found, for a table, or for both."""
        if self._modules is None:
            await async_load_integrations(self.hass, {DOMAIN})
            self._modules = await async_offer_bridges(self.hass)
        answers, errors, placeholders = user_input or {}, {}, {}
        table, ticked = answers.get(CONF_TABLE, ""), answers.get(CONF_MODULES, ())
        if _EVERY_MODULE in ticked:
            ticked = [module["value"] for module in self._modules]
        try:
            self._roster = read_roster(table, with_addresses=True) if table.strip() else Roster()
            self._wanted = wanted_lines(self._roster.entries, ticked)
        except BadValueError as error:
            errors["base"], placeholders = error.reason, error.details
        else:
            if self._wanted:
                return await self.async_step_ask_lines()
            if user_input is not None:
                errors["base"] = "no_lines_given"
        every = SelectOptionDict(value=_EVERY_MODULE, label=text("common.every_module"))
        ticks = SelectSelectorConfig(
            options=[every, *self._modules] if len(self._modules) > 1 else self._modules,
            multiple=True,
            mode=SelectSelectorMode.LIST,
        )
        fields: dict[Any, Any] = {vol.Optional(CONF_TABLE): tables.TABLE_SELECTOR}
        if self._modules:
            fields[vol.Optional(CONF_MODULES)] = SelectSelector(ticks)
        shown = {**answers, CONF_TABLE: tables.to_show_again(table)}
        return self.async_show_form(
            step_id="many",
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), shown),
            errors=errors,
            description_placeholders=placeholders,
            last_step=False,
        )

    async def async_step_ask_lines(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Look for the displays, behind a progress bar."""

        async def ask() -> None:
            self._wanted = await async_survey(self.hass, self._wanted, self.async_update_progress)

        return self.show_progress_of(ask, "ask_lines", then="confirm_many")

    async def async_step_confirm_many(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """List what answered, and name each row that did not."""
        if user_input is not None:
            return await self.async_step_add_lines()
        new = [(line, n, line.row_for(n)) for line in self._wanted for n in line.found]
        names = {f"{line.target} {set_id}": row.name for line, set_id, row in new if row.name}
        notes = (*tables.ignored_in(self._roster), *tables.repeated_names(self.hass, names))
        placeholders = {
            "known": str(sum(len(line.known_rows) for line in self._wanted)),
            "notes": tables.as_bullets((*self._failures(), *notes)),
        }
        if not new:
            return self.async_abort(reason="nothing_new", description_placeholders=placeholders)
        rows = (
            f"| {escape(line_name(self.hass, line.target))} | {set_id} | {escape(row.name)} "
            f"| {tables.describe_area(self.hass, row.area)} |"
            for line, set_id, row in new
        )
        placeholders |= {"new": str(len(new)), "rows": "\n".join(rows)}
        return self.async_show_form(
            step_id="confirm_many", description_placeholders=placeholders, last_step=False
        )

    def _failures(self) -> Iterator[str]:
        for line in self._wanted:
            if line.unanswered_ids:
                ids = ", ".join(map(str, line.unanswered_ids))
                address = escape(line_name(self.hass, line.target))
                yield text("common.address_searched", address=address, ids=ids)
            key, details = line.failure or ("no_answer", {})
            for row in line.silent_rows:
                which = escape(line_name(self.hass, line.target))
                if row.set_id:
                    which = text("common.place", set_id=row.set_id, address=which)
                if row.name:
                    which = f"{escape(row.name)}, {which}"
                cause = text(f"config.error.{key}", None, **details)
                yield text("common.row_failed", which=which, cause=cause)

    async def async_step_add_lines(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add the lines one by one, behind a progress bar."""

        async def add() -> None:
            lines = [line for line in self._wanted if line.found]
            failures, entry_ids = tables.as_bullets(self._failures()), []
            for done, line in enumerate(lines, 1):
                # Closing the dialog stops between two lines, and leaves none half made.
                entry_ids.append(await asyncio.shield(self._async_add(line)))
                self.async_update_progress(done / len(lines))
            added = text("common.lines_added", count=sum(len(line.found) for line in lines))
            self.just_added = JustAdded(entry_ids, f"{added}\n\n{failures}")

        return self.show_progress_of(add, "add_lines", then="next_steps")

    async def _async_add(self, line: WantedLine) -> str:
        # Another flow may have added the line since it was asked.
        same = (one for one in line_entries(self.hass) if one.data[CONF_DEVICE] == line.target)
        entry = line.entry = next(same, line.entry)
        number = line_number(self.hass, entry)
        rows = {n: line.row_for(n) for n in line.found if n not in line.known_set_ids}
        displays = [display_data(number, n, line.found[n], row.name) for n, row in rows.items()]
        if entry:
            add_displays(self.hass, entry, displays)
        else:
            # Home Assistant would replace an entry that has the same unique ID.
            taken = any(one.unique_id == line.mac for one in line_entries(self.hass))
            made = await self.hass.config_entries.flow.async_init(
                DOMAIN,
                context={"source": SOURCE_IMPORT, "unique_id": None if taken else line.mac},
                data=new_line(self.hass, line.target, displays, line.options),
            )
            entry = made["result"]
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY):
            if (row := rows.get(subentry.data[CONF_SET_ID])) and row.area:
                # The line may not have made the device yet. It will take this one over.
                device = dr.async_get(self.hass).async_get_or_create(
                    config_entry_id=entry.entry_id,
                    config_subentry_id=subentry.subentry_id,
                    identifiers={(DOMAIN, subentry.subentry_id)},
                    name=subentry.title,
                )
                tables.put_in_area(self.hass, device.id, row.area)
        return entry.entry_id

"""The steps that name displays from a pasted table, and the menu that follows set-up."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple, override

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_USER,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentry,
    FlowType,
)
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr

from ..const import CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..devices.names import line_name
from ..rules.config import line_entries
from ..sicp.protocol import BadValueError, parse_target, quote, socket_address
from ..sicp.tasks import RosterEntry, RosterRow, format_roster, has_addresses, read_roster, tidy
from ..texts import escape, text
from . import tables
from .tables import CONF_TABLE

type _Place = tuple[str, int | None]
"""A display's address, which is empty in the table of a single line, and its set ID."""
JUST_ADDED: Final = "just_added"
"""The key under which a flow is started with a `JustAdded`."""


class _Change(NamedTuple):
    entry: ConfigEntry
    subentry: ConfigSubentry
    device_id: str
    before: RosterRow
    after: RosterRow


class _Reading(NamedTuple):
    changes: dict[_Place, _Change]
    notes: list[str]
    """What of the table was not used."""


class NamingSteps(ConfigFlow):
    """`names`, then `confirm_names`. The table of several lines has a column of addresses."""

    lines_to_name: Sequence[str] = ()
    """The IDs of their entries."""
    _table = ""

    async def async_names_done(self, reason: str, **placeholders: str) -> ConfigFlowResult:
        """End the steps."""
        return self.async_abort(reason=reason, description_placeholders=placeholders)

    def _displays(self, with_addresses: bool) -> dict[_Place, _Change]:
        """Return each display as it is now."""
        devices, areas = dr.async_get(self.hass), ar.async_get(self.hass)
        found: dict[_Place, _Change] = {}
        for entry in filter(
            None, map(self.hass.config_entries.async_get_entry, self.lines_to_name)
        ):
            address = line_name(self.hass, entry.data[CONF_DEVICE]) if with_addresses else ""
            subentries = entry.get_subentries_of_type(SUBENTRY_DISPLAY)
            for subentry in sorted(subentries, key=lambda one: one.data[CONF_SET_ID]):
                identifier = (DOMAIN, subentry.subentry_id)
                if device := devices.async_get_device_by_identifier(identifier, entry.entry_id):
                    area = areas.async_get_area(device.area_id or "")
                    set_id = subentry.data[CONF_SET_ID]
                    row = RosterRow(set_id, subentry.title, area.name if area else "")
                    found[tidy(address), set_id] = _Change(entry, subentry, device.id, row, row)
        return found

    def _place_of(self, row: RosterEntry, places: Collection[_Place]) -> _Place:
        """Return the display that a row is for, or raise."""
        addresses, address = {address for address, _ in places} or {""}, row.address
        if not address and len(addresses) == 1:
            (address,) = addresses
        elif address not in addresses:
            with suppress(BadValueError):
                address = line_name(self.hass, parse_target(address))
        if address not in addresses:
            raise row.error("roster_elsewhere", value=quote(row.address))
        if (address, row.set_id) in places:
            return address, row.set_id
        there = [place for place in places if place[0] == address]
        if len(there) == 1 and (row.set_id is None or row.is_id_in_doubt):
            return there[0]
        if row.set_id:
            raise row.error("roster_unknown")
        raise row.error("roster_which_display", value=quote(row.address))

    def _read(self) -> _Reading:
        """Return what the table would change, or raise BadValueError."""
        lines = map(self.hass.config_entries.async_get_entry, self.lines_to_name)
        is_on_the_network = any(line and socket_address(line.data[CONF_DEVICE]) for line in lines)
        # Beside a serial line, a column of addresses is more likely to be about the players.
        if len(self.lines_to_name) > 1 or (is_on_the_network and has_addresses(self._table)):
            return self._read_as(with_addresses=True)
        try:
            return self._read_as(with_addresses=False)
        except BadValueError:
            with suppress(BadValueError):  # It may be the sheet that added the line.
                return self._read_as(with_addresses=True)
            raise

    def _read_as(self, *, with_addresses: bool) -> _Reading:
        roster = read_roster(self._table, with_addresses=with_addresses)
        displays, seen = self._displays(with_addresses), dict[_Place, _Change]()
        left_out: list[BadValueError] = []
        for row in roster.entries:
            try:
                place = self._place_of(row, displays)
            except BadValueError as error:
                # A site's sheet also lists kiosks that are not meant here, or were never added.
                if not with_addresses or len(left_out) + 1 == len(roster.entries):
                    raise (left_out or [error])[0] from None
                left_out.append(error)
                continue
            if place in seen:
                raise row.error("roster_twice")
            seen[place] = self._changed(displays[place], row)
        notes = [*tables.ignored_in(roster), *tables.left_out(left_out)]
        return _Reading(
            {place: one for place, one in seen.items() if one.after != one.before}, notes
        )

    def _changed(self, display: _Change, row: RosterEntry) -> _Change:
        before = display.before
        # A cell that came from today's table stands for the same text, however odd that is.
        unchanged = {tidy(words): words for words in (before.name, before.area or "")}
        row.check_names(unchanged)
        area = before.area if row.area is None else unchanged.get(row.area, row.area)
        known = tables.find_area(self.hass, area) if area else None
        name = unchanged.get(row.name, row.name) or before.name
        return display._replace(after=RosterRow(before.set_id, name, known.name if known else area))

    def _describe(self, address: str, change: _Change) -> str:
        def shown(before: str, after: str) -> str:
            return before if before == after else f"{before} → **{after}**"

        before, after = change.before, change.after
        where = text("common.on_line", set_id=after.set_id, address=escape(address))
        name = shown(escape(before.name), escape(after.name))
        area = shown(*(tables.describe_area(self.hass, row.area) for row in (before, after)))
        return f"| {where if address else after.set_id} | {name} | {area} |"

    async def async_step_site_names(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Name the displays of every line."""
        self.lines_to_name = [entry.entry_id for entry in line_entries(self.hass)]
        return await self.async_step_names()

    async def async_step_names(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Offer today's table, and take another."""
        if user_input is not None:
            self._table = user_input[CONF_TABLE]
            return await self.async_step_confirm_names()
        displays = self._displays(with_addresses := len(self.lines_to_name) > 1)
        addresses = [address for address, _ in displays] if with_addresses else None
        return self._table_form(format_roster((d.before for d in displays.values()), addresses))

    def _table_form(self, table: str, error: BadValueError | None = None) -> ConfigFlowResult:
        schema = vol.Schema({vol.Required(CONF_TABLE): tables.TABLE_SELECTOR})
        return self.async_show_form(
            step_id="names",
            data_schema=self.add_suggested_values_to_schema(schema, {CONF_TABLE: table}),
            errors={"base": error.reason} if error else None,
            description_placeholders=error.details if error else None,
            last_step=False,
        )

    async def async_step_confirm_names(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show what will change and what was ignored, then change it all at once."""
        try:
            changes, unused = self._read()
        except BadValueError as error:
            return self._table_form(tables.to_show_again(self._table), error)
        names = {change.subentry.subentry_id: change.after.name for change in changes.values()}
        notes = tables.as_bullets((*unused, *tables.repeated_names(self.hass, names)))
        if not changes:
            return await self.async_names_done("names_unchanged", notes=notes)
        if user_input is None:
            rows = "\n".join(self._describe(place[0], change) for place, change in changes.items())
            return self.async_show_form(
                step_id="confirm_names",
                description_placeholders={"changes": rows, "notes": notes},
                last_step=True,
            )
        for entry, subentry, device_id, _, after in changes.values():
            tables.put_in_area(self.hass, device_id, after.area)
            self.hass.config_entries.async_update_subentry(entry, subentry, title=after.name)
        return await self.async_names_done("names_changed", count=str(len(changes)))


class JustAdded(NamedTuple):
    """What the flow before has done."""

    entry_ids: Sequence[str]
    summary: str = ""


async def async_start_next_steps(hass: HomeAssistant, added: JustAdded) -> tuple[FlowType, str]:
    """Start a flow at the menu. As another flow's `next_flow`, it opens in the same dialog."""
    # With any other source, a flow that the user leaves would be listed as a discovery.
    flow = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_USER}, data={JUST_ADDED: added}
    )
    return FlowType.CONFIG_FLOW, flow["flow_id"]


class NextSteps(NamingSteps):
    """`next_steps`, to which naming returns."""

    just_added: JustAdded | None = None

    async def async_step_next_steps(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to do next."""
        assert self.just_added
        self.lines_to_name = self.just_added.entry_ids
        return self.async_show_menu(
            step_id="next_steps",
            menu_options=("names", "opening_hours", "dashboard"),
            description_placeholders={"result": self.just_added.summary},
        )

    async def async_step_dashboard(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """End with a link. `frontend/www/setup-panel.js` explains the page behind it."""
        return self.async_abort(reason="all_set")

    @override
    async def async_names_done(self, reason: str, **placeholders: str) -> ConfigFlowResult:
        if not self.just_added:
            return await super().async_names_done(reason, **placeholders)
        summary = text(f"config.abort.{reason}", None, **placeholders)
        self.just_added = self.just_added._replace(summary=summary)
        return await self.async_step_next_steps()

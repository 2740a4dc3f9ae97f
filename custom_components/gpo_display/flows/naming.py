"""The steps that name a line's displays and put them in areas, from a pasted table."""

from typing import Any, Final, NamedTuple

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult, ConfigSubentry
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.selector import TextSelector, TextSelectorConfig

from ..const import CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY
from ..sicp.protocol import BadValueError
from ..sicp.tasks import RosterRow, format_roster, parse_roster
from ..texts import escape, text

CONF_TABLE: Final = "table"


class _Change(NamedTuple):
    subentry: ConfigSubentry
    device_id: str
    before: RosterRow
    after: RosterRow


class NamingSteps(ConfigFlow):
    """`names`, then `confirm_names`."""

    _table = ""

    def _displays(self) -> dict[int, _Change]:
        """Return each display as it is now."""
        entry, found = self._get_reconfigure_entry(), {}
        for subentry in entry.get_subentries_of_type(SUBENTRY_DISPLAY):
            identifier = (DOMAIN, subentry.subentry_id)
            if device := dr.async_get(self.hass).async_get_device_by_identifier(
                identifier, entry.entry_id
            ):
                area = ar.async_get(self.hass).async_get_area(device.area_id or "")
                row = RosterRow(
                    subentry.data[CONF_SET_ID], subentry.title, area.name if area else ""
                )
                found[row.set_id] = _Change(subentry, device.id, row, row)
        return dict(sorted(found.items()))

    def _area(self, name: str) -> ar.AreaEntry | None:
        areas = ar.async_get(self.hass)
        return areas.async_get_area_by_name(name) or next(
            iter(areas.async_get_areas_by_alias(name)), None
        )

    def _changes(self) -> list[_Change]:
        """Return what the table would change, or raise BadValueError."""
        displays, changes = self._displays(), []
        for row in parse_roster(self._table, displays):
            before = displays[row.set_id].before
            area = before.area if row.area is None else row.area
            known = self._area(area) if area else None
            after = RosterRow(row.set_id, row.name or before.name, known.name if known else area)
            if after != before:
                changes.append(displays[row.set_id]._replace(after=after))
        return changes

    def _describe(self, change: _Change) -> str:
        before, after = change.before, change.after
        area = escape(after.area or text("common.no_area"))
        if after.area and not self._area(after.area):
            area = text("common.new_area", area=area)
        if before.area != after.area:
            area = f"{escape(before.area or text('common.no_area'))} → **{area}**"
        name = escape(before.name) + (
            f" → **{escape(after.name)}**" if after.name != before.name else ""
        )
        return f"| {after.set_id} | {name} | {area} |"

    async def async_step_names(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Offer today's table, and take another."""
        if user_input is None:
            return self._table_form(
                format_roster(change.before for change in self._displays().values())
            )
        self._table = user_input[CONF_TABLE]
        return await self.async_step_confirm_names()

    def _table_form(self, table: str, error: BadValueError | None = None) -> ConfigFlowResult:
        schema = vol.Schema(
            {vol.Required(CONF_TABLE): TextSelector(TextSelectorConfig(multiline=True))}
        )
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
        """Show what will change, then change it all at once."""
        try:
            changes = self._changes()
        except BadValueError as error:
            return self._table_form(self._table, error)
        if not changes:
            return self.async_abort(reason="names_unchanged")
        if user_input is None:
            rows = "\n".join(map(self._describe, changes))
            return self.async_show_form(
                step_id="confirm_names", description_placeholders={"changes": rows}, last_step=True
            )
        for subentry, device_id, _, after in changes:
            area = after.area and (
                self._area(after.area) or ar.async_get(self.hass).async_create(after.area)
            )
            dr.async_get(self.hass).async_update_device(
                device_id, area_id=area.id if area else None
            )
            self.hass.config_entries.async_update_subentry(
                self._get_reconfigure_entry(), subentry, title=after.name
            )
        return self.async_abort(
            reason="names_changed", description_placeholders={"count": str(len(changes))}
        )

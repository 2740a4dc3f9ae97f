"""Adding displays to a line, and reconfiguring one."""

import asyncio
from typing import Any, Final, override

import voluptuous as vol
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryState,
    ConfigSubentryData,
    SubentryFlowResult,
)
from homeassistant.const import CONF_DEVICE, CONF_NAME
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
)

from ..const import (
    CONF_ADDED_SOURCES,
    CONF_FAMILY,
    CONF_HIDDEN_SOURCES,
    CONF_SET_ID,
    CONF_SOURCE_NAMES,
)
from ..errors import describe
from ..sicp.display import Display
from ..sicp.protocol import FAMILIES, SET_IDS, BadValueError, Family, NotAloneError, SicpError
from ..sicp.protocol import commands as c
from ..sicp.tasks import check_alone, is_usable_name, write_set_id
from ..texts import escape
from . import sources
from .entries import add_displays
from .finding import FAMILY_SELECTOR, FindingSteps
from .maintenance import CheckSteps, ReplacedSteps

CONF_NEW_SET_ID: Final = "new_set_id"
_SET_ID_SELECTOR: Final = vol.All(
    NumberSelector(
        NumberSelectorConfig(min=SET_IDS[0], max=SET_IDS[-1], mode=NumberSelectorMode.BOX)
    ),
    vol.Coerce(int),
)


class DisplayFlow(FindingSteps[SubentryFlowResult], CheckSteps, ReplacedSteps):
    """The flow of a line's `display` subentries."""

    _source_choices: dict[str, Any]
    _new_set_id: int
    _set_id_error: SicpError | None = None

    @override
    def existing_line(self) -> ConfigEntry:
        return self._get_entry()

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Add displays, by set ID or by a scan."""
        self.target = self._get_entry().data[CONF_DEVICE]
        return await self.async_step_displays()

    @override
    async def async_add_displays(self, subentries: list[ConfigSubentryData]) -> SubentryFlowResult:
        if not subentries:
            return self.async_abort(reason="already_configured")
        # A flow can return only one subentry.
        *others, last = subentries
        add_displays(self.hass, self._get_entry(), others)
        return self.async_create_entry(
            title=last["title"], data=last["data"], unique_id=last["unique_id"]
        )

    @property
    def _family(self) -> Family:
        return FAMILIES[self._get_reconfigure_subentry().data[CONF_FAMILY]]

    def _form(
        self, step_id: str, schema: vol.Schema, values: dict[str, Any], errors: dict[str, str]
    ) -> SubentryFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            last_step=step_id in ("details", "source_names"),
        )

    def _save(self, reason: str, data: dict[str, Any], **more: Any) -> SubentryFlowResult:
        subentry = self._get_reconfigure_subentry()
        self.hass.config_entries.async_update_subentry(
            self._get_entry(), subentry, data={**subentry.data, **data}, **more
        )
        words = {"name": escape(subentry.title), "set_id": str(subentry.data[CONF_SET_ID])}
        return self.async_abort(reason=reason, description_placeholders=words)

    def _is_another_displays(self, set_id: int) -> bool:
        own = self._get_reconfigure_subentry().data[CONF_SET_ID]
        return set_id != own and set_id in self.known_set_ids()

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask what to change."""
        steps = ["details", "sources", "check", "replaced"]
        if c.SET_ID.key in self._family.commands:
            steps.append("change_set_id")
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=steps,
            description_placeholders={"name": escape(self._get_reconfigure_subentry().title)},
        )

    async def async_step_details(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change the name, the family, or the set ID that is addressed."""
        subentry = self._get_reconfigure_subentry()
        current = {CONF_NAME: subentry.title, **subentry.data}
        errors = {}
        if user_input is not None:
            name, set_id = user_input[CONF_NAME].strip(), user_input[CONF_SET_ID]
            if not is_usable_name(name):
                errors[CONF_NAME] = "invalid_name"
            if self._is_another_displays(set_id):
                errors[CONF_SET_ID] = "set_id_in_use"
            if not errors:
                data = {CONF_SET_ID: set_id, CONF_FAMILY: user_input[CONF_FAMILY]}
                return self._save("display_changed", data, title=name, unique_id=str(set_id))
        selectors: dict[str, Any] = {
            CONF_NAME: TextSelector(),
            CONF_FAMILY: FAMILY_SELECTOR,
            CONF_SET_ID: _SET_ID_SELECTOR,
        }
        schema = vol.Schema({vol.Required(k, default=current[k]): v for k, v in selectors.items()})
        return self._form("details", schema, user_input or {}, errors)

    async def async_step_sources(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Hide sources, and add codes."""
        errors = {}
        if user_input is None:
            data = self._get_reconfigure_subentry().data
            hidden = data.get(CONF_HIDDEN_SOURCES, ())
            user_input = {
                CONF_HIDDEN_SOURCES: [s for s in hidden if s in self._family.sources],
                CONF_ADDED_SOURCES: sources.format_codes(data.get(CONF_ADDED_SOURCES, [])),
            }
        else:
            try:
                added = sources.parse_codes(user_input.get(CONF_ADDED_SOURCES, ""), self._family)
            except BadValueError:
                errors[CONF_ADDED_SOURCES] = "invalid_source_code"
            else:
                hidden = user_input.get(CONF_HIDDEN_SOURCES, [])
                self._source_choices = {CONF_HIDDEN_SOURCES: hidden, CONF_ADDED_SOURCES: added}
                return await self.async_step_source_names()
        return self._form("sources", sources.choice_schema(self._family), user_input, errors)

    async def async_step_source_names(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Name the sources."""
        known = [*self._family.sources, *self._source_choices[CONF_ADDED_SOURCES]]
        errors = {}
        if user_input is None and known:
            names = self._get_reconfigure_subentry().data.get(CONF_SOURCE_NAMES, {})
        else:
            names = {s: name.strip() for s, name in (user_input or {}).items() if name.strip()}
            if not (errors := sources.check_names(names, known)):
                return self._save(
                    "sources_changed", {**self._source_choices, CONF_SOURCE_NAMES: names}
                )
        schema = vol.Schema({vol.Optional(source): TextSelector() for source in known})
        return self._form("source_names", schema, names, errors)

    async def async_step_change_set_id(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the set ID to write to the display."""
        errors = {}
        if user_input is not None:
            self._new_set_id = user_input[CONF_NEW_SET_ID]
            if self._new_set_id not in self.known_set_ids():
                return await self.async_step_confirm_set_id()
            errors[CONF_NEW_SET_ID] = "set_id_in_use"
        schema = vol.Schema({vol.Required(CONF_NEW_SET_ID): _SET_ID_SELECTOR})
        free = min(set(SET_IDS) - set(self.known_set_ids()), default=None)
        return self._form("change_set_id", schema, user_input or {CONF_NEW_SET_ID: free}, errors)

    async def async_step_confirm_set_id(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Warn, and go on only when the user confirms."""
        if user_input is None:
            return self.async_show_form(
                step_id="confirm_set_id",
                description_placeholders={
                    "old": str(self._get_reconfigure_subentry().data[CONF_SET_ID]),
                    "new": str(self._new_set_id),
                },
            )
        if self._get_entry().state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="line_not_loaded")
        return await self.async_step_write_set_id()

    async def async_step_write_set_id(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Check the line and write the set ID, behind a progress bar."""
        return self.show_progress_of(
            self._async_change_set_id, "write_set_id", then="set_id_written"
        )

    async def _async_change_set_id(self) -> None:
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        display: Display = entry.runtime_data.devices.displays[subentry.subentry_id].display

        async def write_and_store() -> None:
            await write_set_id(display, self._new_set_id)
            self.hass.config_entries.async_update_subentry(
                entry,
                subentry,
                data={**subentry.data, CONF_SET_ID: self._new_set_id},
                unique_id=str(self._new_set_id),
            )

        try:
            await check_alone(display.line, display.set_id, self.async_update_progress)
            # Closing the dialog now must not leave us addressing the old ID.
            await asyncio.shield(write_and_store())
        except SicpError as error:
            self._set_id_error = error

    async def async_step_set_id_written(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Say how it went."""
        if (error := self._set_id_error) is None:
            return self.async_abort(reason="set_id_changed")
        if isinstance(error, NotAloneError):
            return self.async_abort(reason=error.reason)
        return self.async_abort(
            reason="set_id_failed",
            description_placeholders={
                "cause": escape(describe(error, self._get_reconfigure_subentry().title))
            },
        )

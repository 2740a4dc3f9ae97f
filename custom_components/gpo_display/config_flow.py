"""Setting up a line, moving it to another address, and adding opening hours or a takeover."""

from collections.abc import Callable
from typing import Any, Final, override

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_IGNORE,
    SOURCE_IMPORT,
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.device_registry import format_mac
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SerialPortSelector,
    TextSelector,
)
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo
from homeassistant.util.network import is_ipv4_address

from .const import CONF_BAUD_RATE, CONF_SET_ID, DOMAIN, SUBENTRY_DISPLAY, SUBENTRY_WALL
from .devices.names import is_renamed, line_name
from .flows.display import DisplayFlow
from .flows.entries import new_line
from .flows.finding import FindingSteps
from .flows.lines import (
    Failure,
    async_at_any_rate,
    async_doubts,
    async_entry_using,
    async_explain,
    async_mac_of,
    async_offer_bridges,
)
from .flows.many import ManyLinesSteps
from .flows.naming import JUST_ADDED, JustAdded, async_start_next_steps
from .flows.options import LineOptionsFlow
from .flows.rules import RuleOptionsFlow, RuleSteps
from .flows.wall import WallFlow
from .frontend import is_hours_form_wanted
from .rules.config import RuleKind, kind_of, line_entries
from .sicp.protocol import (
    DEFAULT_PORT,
    BadValueError,
    BusyError,
    NotConnectedError,
    parse_serial_port,
    socket_address,
    socket_url,
)
from .sicp.tasks import anything_answers
from .texts import escape

CONF_SAVE_ANYWAY: Final = "save_anyway"
_LINE_KINDS: Final = ("serial", "network")
_PORT_SELECTOR: Final = NumberSelector(
    NumberSelectorConfig(min=1, max=65535, mode=NumberSelectorMode.BOX)
)


class GpoConfigFlow(FindingSteps[ConfigFlowResult], ManyLinesSteps, RuleSteps, domain=DOMAIN):
    """The flow of a line, of opening hours or of a takeover."""

    VERSION = 1

    _discovered_host: str
    _mac: str | None = None
    _bridges: list[SelectOptionDict] | None = None
    _offer_saving_anyway = False

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return RuleOptionsFlow() if kind_of(config_entry) else LineOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return (
            {}
            if kind_of(config_entry)
            else {SUBENTRY_DISPLAY: DisplayFlow, SUBENTRY_WALL: WallFlow}
        )

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask how the displays are connected. Once there are some, offer more."""
        if user_input and JUST_ADDED in user_input:
            self.just_added = user_input[JUST_ADDED]
            return await self.async_step_next_steps()
        if is_hours_form_wanted(self.hass):
            return await self.async_step_opening_hours()
        more = ["site_names", *(kind.value for kind in RuleKind)] if line_entries(self.hass) else []
        return self.async_show_menu(step_id="user", menu_options=[*_LINE_KINDS, "many", *more])

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to change."""
        if kind := kind_of(self._get_reconfigure_entry()):
            return self.rule_step(kind)
        self.lines_to_name = [self._get_reconfigure_entry().entry_id]
        return self.async_show_menu(step_id="reconfigure", menu_options=("names", *_LINE_KINDS))

    @property
    def _moving(self) -> ConfigEntry | None:
        """The entry being reconfigured, if any."""
        return self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None

    async def async_step_serial(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a serial port."""
        entry = self._moving
        is_serial = entry and not socket_address(entry.data[CONF_DEVICE])
        return await self._async_line_step(
            "serial",
            {vol.Required(CONF_DEVICE): SerialPortSelector()},
            user_input,
            lambda answers: parse_serial_port(answers[CONF_DEVICE]),
            dict(entry.data) if entry and is_serial else {},
        )

    async def async_step_network(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a host, offering the modules that answer a search."""
        if self._bridges is None:
            self._bridges = await async_offer_bridges(self.hass, self._moving)
        host_selector: Any = TextSelector()
        suggested: dict[str, Any] = {}
        if self._bridges:
            host_selector = SelectSelector(
                SelectSelectorConfig(options=self._bridges, custom_value=True)
            )
            suggested = {CONF_HOST: self._bridges[0]["value"]}
        if self._moving and (address := socket_address(self._moving.data[CONF_DEVICE])):
            suggested = {CONF_HOST: address[0], CONF_PORT: address[1]}
        return await self._async_line_step(
            "network",
            {
                vol.Required(CONF_HOST): host_selector,
                vol.Required(CONF_PORT, default=DEFAULT_PORT): _PORT_SELECTOR,
            },
            user_input,
            lambda answers: socket_url(answers[CONF_HOST], int(answers[CONF_PORT])),
            suggested,
        )

    @override
    async def async_step_dhcp(self, discovery_info: DhcpServiceInfo) -> ConfigFlowResult:
        """Follow a known module, or offer a new one. Nothing is sent to it yet."""
        self._mac, host = format_mac(discovery_info.macaddress), discovery_info.ip
        if known := await self.async_set_unique_id(self._mac):
            address = known.source != SOURCE_IGNORE and socket_address(known.data[CONF_DEVICE])
            # A host name follows the module by itself.
            if address and is_ipv4_address(address[0]):
                self._move(known, socket_url(host, address[1]), self._mac)
            return self.async_abort(reason="already_configured")
        for entry in line_entries(self.hass):
            if (address := socket_address(entry.data[CONF_DEVICE])) and address[0] == host:
                if entry.unique_id is None:
                    self.hass.config_entries.async_update_entry(entry, unique_id=self._mac)
                return self.async_abort(reason="already_configured")
        self._discovered_host = host
        self.context["title_placeholders"] = {"host": host}
        return await self.async_step_discovery_confirm()

    async def async_step_discovery_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask whether the module really has displays behind it."""
        return await self._async_line_step(
            "discovery_confirm",
            {vol.Required(CONF_PORT, default=DEFAULT_PORT): _PORT_SELECTOR},
            user_input,
            lambda answers: socket_url(self._discovered_host, int(answers[CONF_PORT])),
            {},
        )

    async def _async_line_step(
        self,
        step_id: str,
        fields: dict[Any, Any],
        user_input: dict[str, Any] | None,
        read_target: Callable[[dict[str, Any]], str],
        suggested: dict[str, Any],
    ) -> ConfigFlowResult:
        """Show a form that names a line, and go on once that line works."""
        errors: dict[str, str] = {}
        placeholders = dict(self.context.get("title_placeholders", {}))
        if user_input is not None:
            try:
                self.target = read_target(user_input)
            except BadValueError as error:
                errors[str(next(iter(fields)))] = error.reason
            else:
                if not (failure := await self._async_try_line(user_input)):
                    is_checked = self._moving and not user_input.get(CONF_SAVE_ANYWAY)
                    return await (
                        self.async_step_confirm_move if is_checked else self._async_line_works
                    )()
                errors["base"] = failure[0]
                placeholders |= failure[1]
        if self._offer_saving_anyway:
            fields[vol.Optional(CONF_SAVE_ANYWAY, default=False)] = BooleanSelector()
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(fields), user_input or suggested
            ),
            errors=errors,
            description_placeholders=placeholders,
            last_step=self._moving is not None,
        )

    async def async_step_confirm_move(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask first, if what answers at the new address does not look like the line's displays."""
        entry, doubts = self._get_reconfigure_entry(), None
        if user_input is None and await async_entry_using(self.hass, self.target) is not entry:
            try:
                doubts = await async_doubts(self.hass, entry, self.target, self.found_options)
            except NotConnectedError, BusyError:
                return self.async_abort(reason="move_interrupted")
        if doubts:
            return self.async_show_form(step_id="confirm_move", description_placeholders=doubts)
        return await self._async_line_works()

    async def _async_abort_if_in_use(self) -> None:
        if await async_entry_using(self.hass, self.target) not in (None, self._moving):
            raise AbortFlow("already_configured")

    async def _async_try_line(self, answers: dict[str, Any]) -> Failure | None:
        """Return the form error, unless the line opens and any displays it had answer."""
        await self._async_abort_if_in_use()
        subentries = self._moving.get_subentries_of_type(SUBENTRY_DISPLAY) if self._moving else ()
        set_ids = [subentry.data[CONF_SET_ID] for subentry in subentries]
        try:
            answered, self.found_options = await async_at_any_rate(
                self.hass,
                self.target,
                lambda line: anything_answers(line, set_ids or [1]),
                self._moving.options if self._moving else {},
            )
        except (NotConnectedError, BusyError) as error:
            return await async_explain(self.target, error)
        if answered or not set_ids or answers.get(CONF_SAVE_ANYWAY):
            return None
        self._offer_saving_anyway = True
        return await async_explain(self.target, None)

    async def _async_line_works(self) -> ConfigFlowResult:
        self._mac = await async_mac_of(self.target) or self._mac
        owner = await self.async_set_unique_id(self._mac, raise_on_progress=False)
        if owner and owner.source == SOURCE_IGNORE:
            if self._moving:
                await self.hass.config_entries.async_remove(owner.entry_id)
        elif owner and owner is not self._moving:
            # Its old address is out of date, or it would have been recognised by that.
            self._move(owner, self.target, self._mac)
            return self.async_abort(reason="already_configured")
        if not (entry := self._moving):
            return await self.async_step_displays()
        unmoved = await async_entry_using(self.hass, self.target) is entry
        kept = {key: value for key, value in entry.options.items() if key != CONF_BAUD_RATE}
        mac = self._mac or (entry.unique_id if unmoved else None)
        self._move(entry, self.target, mac, options=kept | self.found_options)
        names = {"address": escape(line_name(self.hass, self.target))}
        return self.async_abort(reason="line_moved", description_placeholders=names)

    def _move(self, entry: ConfigEntry, target: str, mac: str | None, **more: Any) -> None:
        """Point an entry at a line. Its update listener reloads it."""
        renamed = is_renamed(self.hass, entry)
        self.hass.config_entries.async_update_entry(
            entry,
            title=entry.title if renamed else line_name(self.hass, target),
            data={**entry.data, CONF_DEVICE: target},
            unique_id=mac,
            **more,
        )

    @override
    async def async_add_displays(self, subentries: list[ConfigSubentryData]) -> ConfigFlowResult:
        # Another flow may have added the line meanwhile.
        await self._async_abort_if_in_use()
        return self.async_create_entry(
            **new_line(self.hass, self.target, subentries, self.found_options)
        )

    async def async_step_import(self, entry: dict[str, Any]) -> ConfigFlowResult:
        """Make an entry that was checked elsewhere: by an action, or as one of many."""
        return self.async_create_entry(**entry)

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        if self.source != SOURCE_IMPORT and CONF_DEVICE in result["result"].data:
            added = JustAdded([result["result"].entry_id])
            result["next_flow"] = await async_start_next_steps(self.hass, added)
        return result

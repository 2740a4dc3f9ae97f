"""Adding a video wall, and changing one."""

from typing import Any, Final, cast

import voluptuous as vol
from homeassistant.config_entries import ConfigSubentry, ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import (
    DeviceSelector,
    DeviceSelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
)

from ..actions.walls import NewWall
from ..const import CONF_COLUMNS, CONF_EDGES, CONF_MEMBERS, DOMAIN
from ..devices.registry import active_devices
from ..sicp.protocol import FAMILIES, Command, Number
from ..sicp.protocol import commands as c
from ..sicp.tasks import is_usable_name
from ..texts import escape, first_few
from ..walls.device import enabled_walls, find_wall


def _number(row: Command[int], mode: NumberSelectorMode) -> NumberSelector:
    limits = cast(Number, row.value)
    return NumberSelector(NumberSelectorConfig(min=limits.minimum, max=limits.maximum, mode=mode))


_DISPLAYS: Final = "displays"
_WALL_FAMILIES: Final = [
    family for family in FAMILIES.values() if c.WALL_POSITION.key in family.commands
]
_SCHEMA: Final = vol.Schema(
    {
        vol.Required(CONF_NAME): TextSelector(),
        vol.Required(_DISPLAYS): DeviceSelector(
            DeviceSelectorConfig(
                multiple=True,
                filter=[
                    {"integration": DOMAIN, "model": family.label} for family in _WALL_FAMILIES
                ],
            )
        ),
        vol.Required(CONF_COLUMNS, default=2): _number(c.WALL_COLUMNS, NumberSelectorMode.BOX),
        **{
            vol.Optional(name): _number(c.WALL_EDGE_VERTICAL, NumberSelectorMode.BOX)
            for name in CONF_EDGES
        },
    }
)


class WallFlow(ConfigSubentryFlow):
    """The flow of a line's `wall` subentries."""

    _warned_of: dict[str, Any] | None = None

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Add a wall."""
        return await self._async_step("user", None, user_input)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change a wall."""
        return await self._async_step("reconfigure", self._get_reconfigure_subentry(), user_input)

    def _answers_of(self, wall: ConfigSubentry) -> dict[str, Any]:
        device_ids = {device.id: key for key, device in active_devices(self.hass).items()}
        displays = [device_ids[key] for key in wall.data[CONF_MEMBERS] if key in device_ids]
        return {CONF_NAME: wall.title, _DISPLAYS: displays} | {
            k: v for k, v in wall.data.items() if k != CONF_MEMBERS
        }

    async def _async_step(
        self, step_id: str, wall: ConfigSubentry | None, answers: dict[str, Any] | None
    ) -> SubentryFlowResult:
        errors, placeholders = {}, {}
        if answers is not None:
            name = answers[CONF_NAME].strip()
            namesake = find_wall(self.hass, name)
            if not is_usable_name(name):
                errors[CONF_NAME] = "invalid_name"
            elif namesake and namesake[1] is not wall:
                errors[CONF_NAME] = "name_in_use"
            else:
                try:
                    if not (others := self._to_warn_of(wall, answers)):
                        return await self._async_save(name, wall, answers)
                    errors["base"], placeholders["walls"] = "panel_in_use", first_few(others)
                except HomeAssistantError as error:
                    errors["base"], placeholders["cause"] = "failed", str(error)
        shown = answers or (self._answers_of(wall) if wall else {})
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(_SCHEMA, shown),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _async_save(
        self, name: str, wall: ConfigSubentry | None, answers: dict[str, Any]
    ) -> SubentryFlowResult:
        # A new name alone needs no display to be on, or even there.
        if wall and self._is_only_renamed(wall, answers):
            return self._update(wall, "wall_renamed", title=name)
        new = NewWall.checked(self.hass, answers)
        await new.async_write(self.hass, name, wall)
        new.enable_switches(self.hass)
        if wall:
            return self._update(wall, "wall_changed", title=name, data=new.data)
        return self.async_create_entry(title=name, data=new.data)

    def _update(self, wall: ConfigSubentry, reason: str, **changes: Any) -> SubentryFlowResult:
        self.hass.config_entries.async_update_subentry(self._get_entry(), wall, **changes)
        return self.async_abort(
            reason=reason, description_placeholders={"name": escape(wall.title)}
        )

    def _is_only_renamed(self, wall: ConfigSubentry | None, answers: dict[str, Any]) -> bool:
        return wall is not None and answers | {CONF_NAME: wall.title} == self._answers_of(wall)

    def _to_warn_of(self, wall: ConfigSubentry | None, answers: dict[str, Any]) -> list[str]:
        """Return the other walls that would lose a panel, unless the user has seen them."""
        if answers == self._warned_of or self._is_only_renamed(wall, answers):
            return []
        self._warned_of, panels = answers, NewWall.checked(self.hass, answers).devices
        others = (other for other in enabled_walls(self.hass) if other.subentry is not wall)
        return [other.name for other in others if any(map(other.layout.holds, panels))]

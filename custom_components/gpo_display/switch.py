"""Settings that are on or off, the power of a whole line, opening hours, takeovers and service."""

from functools import partial
from typing import Any, Final, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from .const import ASSIST
from .devices.deeds import called_by
from .devices.display import DisplayDevice
from .devices.registry import in_service
from .devices.targets import devices_in
from .entities.base import DerivedEntity, DisplayEntity, LineEntity, RuleEntity, SettingEntity
from .entities.calls import WideSwitch
from .entities.platform import offering
from .entities.wall import WallEntity
from .errors import raise_failures, translated
from .plan.controller import controller_of
from .rules.coverage import AnyRule, Coverage
from .rules.hours import OpeningHours
from .rules.takeover import Takeover
from .sicp.protocol import Command
from .sicp.protocol import commands as c
from .sicp.tasks import Outcome, for_each, power_all
from .storage.site import PANELS

PARALLEL_UPDATES = 0

_ASSISTANTS: Final = (ASSIST, "cloud.alexa", "cloud.google_assistant")


ALL_DISPLAYS: Final = SwitchEntityDescription(key="all_displays")
ONE_PICTURE: Final = SwitchEntityDescription(key="video_wall")
# With a category, it is not reached through an area.
ACTIVE: Final = SwitchEntityDescription(key="active", entity_category=EntityCategory.CONFIG)
_setting = partial(SwitchEntityDescription, entity_category=EntityCategory.CONFIG)
OUT_OF_SERVICE: Final = _setting(key="out_of_service")
SWITCHES: Final = (
    _setting(key="auto_dimming"),
    _setting(key="on_timer"),
    _setting(key="off_timer"),
    _setting(key="video_wall", entity_registry_enabled_default=False),
    _setting(key="remote_lock", entity_registry_enabled_default=False),
    _setting(key="keypad_lock", entity_registry_enabled_default=False),
)


class Toggle(SettingEntity, SwitchEntity):
    """A setting that is on or off."""

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self.setting is None else bool(self.setting)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write(False)


class SettingSwitch(DisplayEntity, Toggle):
    """An on/off setting of one display."""


class WallSwitch(WideSwitch, WallEntity, Toggle):
    """One picture across a wall, or one on each display."""

    commands = (c.VIDEO_WALL, c.WALL_COLUMNS, c.WALL_ROWS, c.WALL_POSITION)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.hass.data[PANELS].on_change.add(self.refresh))

    @property
    @override
    def setting(self) -> Any:
        return all(map(self.wall.layout.holds, self.wall.members)) and super().setting

    @override
    async def async_write(self, value: object, command: Command[Any] | None = None) -> None:
        if self.area_target():
            return  # Whoever turns an area off means the power, and not the layout.
        wall, panels = self.wall, in_service(self.not_excluded(self.wall.members), self._context)
        outcome: Outcome[Any]
        if value:
            outcome = await wall.layout.async_write(panels, wall.name)
        else:
            # A panel that another wall has taken is that wall's to switch.
            own = (panel.display for panel in panels if wall.layout.holds(panel))
            outcome = await for_each(
                own, lambda one: one.want({c.VIDEO_WALL: False}, as_group=True)
            )
        raise_failures(panels, outcome)
        wall.require_all_lines()


class AllDisplays(WideSwitch, LineEntity, SwitchEntity):
    """On while any display of the line is."""

    @override
    def get_initial_entity_options(self) -> er.EntityOptionsType | None:
        """Keep it from assistants on a line of one display, whose own player does the same."""
        is_alone = len(self.coordinator.devices.displays) == 1
        return {name: {"should_expose": False} for name in _ASSISTANTS} if is_alone else None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.polled.on_status.add(self.refresh))

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.line.error is None

    @property
    @override
    def is_on(self) -> bool | None:
        displays = self.coordinator.polled.displays
        states = {display.value(c.POWER) for display in displays if not display.power.lost}
        states.discard(None)
        return states != {c.OFF} if states else None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_power(on=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_power(on=False)

    async def _async_power(self, *, on: bool) -> None:
        coordinator, devices = self.coordinator, in_service(self._devices_meant(), self._context)
        # The wildcard would also reach a display that is disabled, skipped or in another area.
        everyone = len(devices) == len(coordinator.devices.displays)
        displays = [device.display for device in devices]
        with translated(coordinator.config_entry.title), called_by(self._context):
            outcome = await power_all(coordinator.line, displays, on=on, others_too=everyone)
        raise_failures(devices, outcome)

    def _devices_meant(self) -> list[DisplayDevice]:
        """Return the line's displays or, if the call was for an area, those that are in it."""
        if not (target := self.area_target()):
            return self.not_excluded(self.coordinator.devices.active)
        meant = devices_in(self.hass, target)
        return [device for device in self.coordinator.devices.active if device in meant]


class OutOfService(DerivedEntity, SwitchEntity):
    """On while a display is away or being repaired."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.device.on_new_status.add(self.refresh))

    @property
    @override
    def is_on(self) -> bool:
        return self.device.is_out_of_service

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        since = self.device.out_of_service_since
        return {"since": since, "note": self.device.service_note} if since else {}

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        controller_of(self.device).set_out_of_service(True, self._context)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        controller_of(self.device).set_out_of_service(False, self._context)


class Active[RuleT: AnyRule](RuleEntity[RuleT], SwitchEntity):
    """On while opening hours, or a takeover, are in force."""

    @property
    @override
    def is_on(self) -> bool:
        return self.rule.active

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self.rule.set_active(True, self._context)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self.rule.set_active(False, self._context)


class HoursActive(Active[OpeningHours]):
    """Off pauses opening hours. On also ends what people have changed."""

    rule_class = OpeningHours


class TakeoverActive(Active[Takeover]):
    """Starts and ends a takeover."""

    rule_class = Takeover

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        takeover, since = self.rule, self.rule.store.state.since
        return {
            "priority": takeover.config.priority,
            "when": takeover.config.when,
            "displays": len(Coverage.of(self.hass).displays_of(takeover)),
            "since": since and dt_util.utc_from_timestamp(since).isoformat(timespec="seconds"),
        }


async_setup_entry = offering(
    {
        SettingSwitch: SWITCHES,
        OutOfService: [OUT_OF_SERVICE],
        AllDisplays: [ALL_DISPLAYS],
        WallSwitch: [ONE_PICTURE],
        HoursActive: [ACTIVE],
        TakeoverActive: [ACTIVE],
    }
)

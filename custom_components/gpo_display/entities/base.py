"""What all entities share."""

from abc import abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity, EntityDescription

from ..const import DOMAIN
from ..coordinator import LineCoordinator
from ..devices.deeds import called_by
from ..devices.display import DisplayDevice
from ..devices.registry import in_service
from ..errors import translated
from ..rules.coverage import AnyRule
from ..sicp.display import Display
from ..sicp.protocol import Command, SicpError
from ..sicp.protocol import commands as c
from .calls import is_named


class GpoEntity(Entity):
    """An entity that writes its state only when that has changed."""

    # Home Assistant keeps 30 to 40 attributes in each entity's dictionary, and one of over 42 takes
    # twice the memory. So ours are slots or properties.
    __slots__ = ("_owner_id", "_written", "entity_description")

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, owner_id: str, description: EntityDescription) -> None:
        # The dictionary that Python would share between instances jumps to that size at 30.
        self.__dict__ = {}
        self.entity_description = description
        self._owner_id = owner_id
        self._written: int | None = None

    @property
    @override
    def unique_id(self) -> str:
        return f"{self._owner_id}_{self.entity_description.key}"

    @property
    @override
    def translation_key(self) -> str:
        return self.entity_description.key

    @property
    @override
    def device_info(self) -> DeviceInfo:
        return DeviceInfo(identifiers={(DOMAIN, self._owner_id)})

    @override
    async def async_added_to_hass(self) -> None:
        self._written = self._appearance()

    def _appearance(self) -> int | None:
        """Return a digest, as a large site has tens of thousands of these to keep."""
        if not self.available:
            return None
        attributes = (
            self.state_attributes,
            self.extra_state_attributes,
            self.capability_attributes,
        )
        return hash(repr((self.state, attributes, self.supported_features, self.assumed_state)))

    @callback
    def refresh(self) -> None:
        """Write the state, if it has changed."""
        if (appearance := self._appearance()) != self._written:
            self._written = appearance
            self.async_write_ha_state()


class LineEntity(GpoEntity):
    """An entity on the line's own device."""

    def __init__(self, coordinator: LineCoordinator, description: EntityDescription) -> None:
        super().__init__(coordinator.config_entry.entry_id, description)
        self.coordinator = coordinator

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.async_add_listener(self.refresh))

    async def async_update(self) -> None:
        """Poll the line now."""
        await self.coordinator.async_request_refresh()


class SettingEntity(GpoEntity):
    """An entity that shows and changes a setting, of one display or of all those in a wall."""

    __slots__ = ("command", "coordinator")

    def __init__(
        self, coordinator: LineCoordinator, owner_id: str, description: EntityDescription
    ) -> None:
        super().__init__(owner_id, description)
        self.coordinator = coordinator
        self.command = self.commands[0]

    @property
    def commands(self) -> tuple[Command[Any], ...]:
        """What it shows: by default, the row of the command table that has its key."""
        return (c.ROWS[self.entity_description.key],)

    @property
    @abstractmethod
    def setting(self) -> Any:
        """The last known value of the entity's first command."""

    @property
    @abstractmethod
    def displays(self) -> list[Display]:
        """The displays whose setting it shows."""

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        pending = self.command.write and any(
            display.is_pending(command) for display in self.displays for command in self.commands
        )
        return {"pending": True} if pending else {}

    @abstractmethod
    async def async_write(self, value: object, command: Command[Any] | None = None) -> None:
        """Write a setting, by default the entity's own."""


class DisplayEntity(SettingEntity):
    """An entity of one display. The values that it shows are polled for as long as it exists."""

    __slots__ = ("device", "display")

    def __init__(
        self, coordinator: LineCoordinator, device: DisplayDevice, description: EntityDescription
    ) -> None:
        super().__init__(coordinator, device.id, description)
        self.device = device
        self.display = device.display

    @classmethod
    def fits(cls, display: Display, key: str) -> bool:
        """Whether a display gets this entity: by default, if the setting can be changed."""
        return display.can_write(c.ROWS[key])

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.display.watch(self.commands, self.refresh)
        self.coordinator.polled.poll_values(self.display)

    @callback
    @override
    def refresh(self) -> None:
        if self.device.cause and self.command.write:
            self.async_set_context(self.device.cause)
        super().refresh()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self.display.unwatch(self.commands, self.refresh)

    @property
    @override
    def available(self) -> bool:
        display = self.display
        return (
            display.available
            and display.has(self.command)
            and (self.command.read_in_doubt or self.command.key not in display.abilities.failing)
        )

    @property
    @override
    def assumed_state(self) -> bool:
        if self.command is c.POWER:
            return self.display.power.assumed
        return not self.display.can_read(self.command)

    @property
    @override
    def setting(self) -> Any:
        return self.display.value(self.command)

    @property
    @override
    def displays(self) -> list[Display]:
        return [self.display]

    async def async_update(self) -> None:
        """Read now. A failure shows in the entity's state."""
        with suppress(SicpError):
            for command in filter(self.display.can_read, self.commands):
                await self.display.get(command)

    @override
    async def async_write(self, value: object, command: Command[Any] | None = None) -> None:
        await self.async_serve(lambda: self.display.want({command or self.command: value}))

    async def async_serve(self, work: Callable[[], Awaitable[object]]) -> None:
        """Carry out a call. One for an area or for all skips a display that is out of service."""
        device = self.device
        is_one_of_many = device.is_out_of_service and not is_named(
            self.hass, self.entity_id, self._context
        )
        if is_one_of_many and not in_service([device], self._context):
            return
        with translated(device), called_by(self._context):
            await work()

    async def async_write_source(self, given: str) -> None:
        """Switch to the source that a name, a standard value or a code means."""
        with translated(self.device):
            source = self.device.find_source(given)
        await self.async_write(source, c.SOURCE)


class DerivedEntity(DisplayEntity):
    """An entity whose value we compute, so it stays available when its display does not answer."""

    commands = (c.POWER,)

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return True

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def assumed_state(self) -> bool:
        return False


class RuleEntity[RuleT: AnyRule](GpoEntity):
    """An entity on the device of one set of opening hours, or of one takeover."""

    rule_class: type[RuleT]

    def __init__(self, rule: RuleT, description: EntityDescription) -> None:
        super().__init__(rule.entry.entry_id, description)
        self.rule = rule

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.rule.on_change.add(self.refresh))
        self.async_on_remove(self.rule.on_displays.add(self.refresh))

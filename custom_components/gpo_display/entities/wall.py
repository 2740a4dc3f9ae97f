"""What the entities of a video wall share."""

from typing import Any, override

from homeassistant.helpers.entity import EntityDescription

from ..coordinator import LineCoordinator
from ..devices.deeds import called_by
from ..devices.registry import in_service
from ..errors import raise_failures, translated
from ..sicp.display import Display
from ..sicp.protocol import Command
from ..sicp.tasks import agreed, for_each
from ..walls.device import WallDevice
from .base import SettingEntity


class WallEntity(SettingEntity):
    """Shows and sets one thing for all displays of a wall."""

    def __init__(
        self, coordinator: LineCoordinator, wall: WallDevice, description: EntityDescription
    ) -> None:
        super().__init__(coordinator, wall.id, description)
        self.wall = wall

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.wall.watch(self.commands, self.refresh))

    @property
    @override
    def displays(self) -> list[Display]:
        return [member.display for member in self.wall.members]

    @property
    @override
    def available(self) -> bool:
        return any(display.available for display in self.displays)

    @property
    @override
    def setting(self) -> Any:
        """The value of the entity's first command, unless the displays differ."""
        return agreed(self.displays, self.command)

    @override
    async def async_write(self, value: object, command: Command[Any] | None = None) -> None:
        """Write a setting to every display, past any that fails."""
        row = command or self.command
        with translated(self.wall.name):
            value = row.parse_for_writing(value)
        members = in_service(self.wall.members, self._context)
        displays = (member.display for member in members)
        with called_by(self._context):
            outcome = await for_each(displays, lambda one: one.want({row: value}, as_group=True))
        raise_failures(members, outcome)
        self.wall.require_all_lines()

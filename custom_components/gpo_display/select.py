"""Settings that are one of a list."""

from functools import partial
from typing import Final, cast, override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory

from .entities.base import DisplayEntity
from .entities.platform import offering
from .sicp.display import Display
from .sicp.protocol import Choice
from .sicp.protocol import commands as c

PARALLEL_UPDATES = 0


_setting = partial(SelectEntityDescription, entity_category=EntityCategory.CONFIG)
SOURCE: Final = SelectEntityDescription(key="source")
SELECTS: Final = (
    _setting(key="fan_mode"),
    _setting(key="on_timer_repeat"),
    _setting(key="off_timer_repeat"),
    _setting(key="on_timer_source", entity_registry_enabled_default=False),
    _setting(key="displayport_speed", entity_registry_enabled_default=False),
)


class SettingSelect(DisplayEntity, SelectEntity):
    """A setting with the options of the command table."""

    @property
    @override
    def options(self) -> list[str]:
        return list(cast(Choice, self.command.value).codes)

    @property
    @override
    def current_option(self) -> str | None:
        return cast(str | None, self.setting)

    @override
    async def async_select_option(self, option: str) -> None:
        await self.async_write(option)


class SourceSelect(DisplayEntity, SelectEntity):
    """The source, under the names that the user gave."""

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return bool(display.sources) and display.can_write(c.SOURCE)

    @property
    @override
    def options(self) -> list[str]:
        return self.device.source_labels

    @property
    @override
    def current_option(self) -> str | None:
        return self.device.current_source

    @override
    async def async_select_option(self, option: str) -> None:
        await self.async_write_source(option)


async_setup_entry = offering({SourceSelect: [SOURCE], SettingSelect: SELECTS})

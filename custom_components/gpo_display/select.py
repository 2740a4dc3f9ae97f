"""Settings that are one of a list."""

from dataclasses import dataclass
from typing import Final, cast, override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import GpoConfigEntry
from .entity import DisplayEntity, SettingDescription, async_follow_displays, writable
from .sicp.protocol import Choice

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class _Description(SettingDescription, SelectEntityDescription):
    entity_category: EntityCategory | None = EntityCategory.CONFIG


SOURCE: Final = _Description(key="source", entity_category=None)
SELECTS: Final = (
    _Description(key="fan_mode"),
    _Description(key="on_timer_repeat"),
    _Description(key="off_timer_repeat"),
    _Description(key="on_timer_source", entity_registry_enabled_default=False),
    _Description(key="displayport_speed", entity_registry_enabled_default=False),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: GpoConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the selects."""
    await async_follow_displays(
        entry,
        async_add_entities,
        lambda screen: [
            *writable(screen, SourceSelect, [SOURCE] if screen.display.sources else []),
            *writable(screen, SettingSelect, SELECTS),
        ],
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

    @property
    @override
    def options(self) -> list[str]:
        return self.screen.source_labels

    @property
    @override
    def current_option(self) -> str | None:
        return self.screen.current_source

    @override
    async def async_select_option(self, option: str) -> None:
        await self.screen.async_select_source(option)

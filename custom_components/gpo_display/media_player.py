"""A display's main entity: power, source, volume and mute."""

from typing import Final, override

from homeassistant.components.media_player import (
    MediaPlayerDeviceClass,
    MediaPlayerEntity,
    MediaPlayerEntityDescription,
    MediaPlayerState,
)
from homeassistant.components.media_player import MediaPlayerEntityFeature as Feature

from .entities.base import DisplayEntity
from .entities.platform import offering
from .errors import translated
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import is_muted, set_mute, step_volume

# The line orders the work, and merges writes that pile up.
PARALLEL_UPDATES = 0

_VOLUME_STEP: Final = 5
_STATES: Final = {
    c.ON: MediaPlayerState.ON,
    c.OFF: MediaPlayerState.OFF,
    c.POWER_SAVING: MediaPlayerState.IDLE,
}


PLAYER: Final = MediaPlayerEntityDescription(
    key="media_player",
    name=None,
    device_class=MediaPlayerDeviceClass.TV,
)


class DisplayPlayer(DisplayEntity, MediaPlayerEntity):
    """A display as a media player."""

    commands = (c.POWER, c.SOURCE, c.VOLUME, c.MUTE)

    @classmethod
    @override
    def fits(cls, display: Display, key: str) -> bool:
        return True

    @property
    @override
    def supported_features(self) -> Feature:
        features = Feature.TURN_ON | Feature.TURN_OFF | Feature.VOLUME_MUTE
        if self.display.has(c.VOLUME):
            features |= Feature.VOLUME_SET | Feature.VOLUME_STEP
        if self.display.sources:
            features |= Feature.SELECT_SOURCE
        return features

    @property
    @override
    def state(self) -> MediaPlayerState | None:
        return _STATES.get(self.setting)

    @property
    @override
    def source(self) -> str | None:
        return self.device.current_source

    @property
    @override
    def source_list(self) -> list[str]:
        return self.device.source_labels

    @property
    @override
    def volume_level(self) -> float | None:
        volume = self.display.value(c.VOLUME)
        return None if volume is None else volume / 100

    @property
    @override
    def is_volume_muted(self) -> bool | None:
        return is_muted(self.display)

    @override
    async def async_turn_on(self) -> None:
        await self.async_write(c.ON)

    @override
    async def async_turn_off(self) -> None:
        await self.async_write(c.OFF)

    @override
    async def async_select_source(self, source: str) -> None:
        await self.async_write_source(source)

    @override
    async def async_set_volume_level(self, volume: float) -> None:
        await self.async_write(round(volume * 100), c.VOLUME)

    @override
    async def async_volume_up(self) -> None:
        with translated(self.device):
            await step_volume(self.display, _VOLUME_STEP)

    @override
    async def async_volume_down(self) -> None:
        with translated(self.device):
            await step_volume(self.display, -_VOLUME_STEP)

    @override
    async def async_mute_volume(self, mute: bool) -> None:
        if self.display.has(c.MUTE):
            await self.async_write(mute, c.MUTE)
            return
        with translated(self.device):
            await set_mute(self.display, mute)


async_setup_entry = offering({DisplayPlayer: [PLAYER]})

"""A display's main entity: power, source, volume and mute."""

from collections.abc import Awaitable, Callable
from typing import Any, Final, override

from homeassistant.components.media_player import (
    MediaPlayerDeviceClass,
    MediaPlayerEntity,
    MediaPlayerEntityDescription,
    MediaPlayerState,
)
from homeassistant.components.media_player import MediaPlayerEntityFeature as Feature
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er

from .entities.base import DisplayEntity, SettingEntity
from .entities.platform import offering
from .entities.wall import WallEntity
from .errors import translated
from .sicp.display import Display
from .sicp.protocol import commands as c
from .sicp.tasks import agreed, is_muted, set_mute, step_volume, unmuted_volume, wall_power

# The line's planner orders and merges the calls, so Home Assistant need not queue them.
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


class Player(SettingEntity, MediaPlayerEntity):
    """What the players of displays and walls share: their state is the power."""

    @property
    @override
    def state(self) -> MediaPlayerState | None:
        return _STATES.get(self.setting)

    @override
    async def async_turn_on(self) -> None:
        await self.async_write(c.ON)

    @override
    async def async_turn_off(self) -> None:
        await self.async_write(c.OFF)


class DisplayPlayer(DisplayEntity, Player):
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
    def source(self) -> str | None:
        return self.device.current_source

    @property
    @override
    def source_list(self) -> list[str]:
        return self.device.source_labels

    @property
    @override
    def volume_level(self) -> float | None:
        volume = unmuted_volume(self.display)
        return None if volume is None else volume / 100

    @property
    @override
    def is_volume_muted(self) -> bool | None:
        return is_muted(self.display)

    @override
    async def async_select_source(self, source: str) -> None:
        await self.async_write_source(source)

    @override
    async def async_set_volume_level(self, volume: float) -> None:
        level = round(volume * 100)
        # A scene sets the volume before the mute, which must not let the sound out meanwhile.
        if level != unmuted_volume(self.display) or level == self.display.value(c.VOLUME):
            await self.async_write(level, c.VOLUME)

    @override
    async def async_volume_up(self) -> None:
        await self._async_change_sound(lambda: step_volume(self.display, _VOLUME_STEP, keep=True))

    @override
    async def async_volume_down(self) -> None:
        await self._async_change_sound(lambda: step_volume(self.display, -_VOLUME_STEP, keep=True))

    @override
    async def async_mute_volume(self, mute: bool) -> None:
        await self._async_change_sound(lambda: set_mute(self.display, mute, keep=True))

    async def _async_change_sound(self, change: Callable[[], Awaitable[None]]) -> None:
        await self.async_serve(change)
        # On a family that mutes by volume, the level to return to changes without a write.
        self.refresh()


@callback
def _is_a_player(data: er.EventEntityRegistryUpdatedData) -> bool:
    """Whether a change may have given one of a wall's displays another entity ID."""
    return data["entity_id"].startswith("media_player.")


class WallPlayer(WallEntity, Player):
    """The power and source of all displays of a wall."""

    commands = (c.POWER, c.SOURCE)
    _attr_supported_features = Feature.TURN_ON | Feature.TURN_OFF | Feature.SELECT_SOURCE
    _unrecorded_attributes = frozenset({"places", "columns"})

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self.hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED, callback(lambda _: self.refresh()), _is_a_player
            )
        )

    @property
    @override
    def setting(self) -> str | None:
        return wall_power(self.displays)

    @property
    @override
    def source(self) -> str | None:
        source = agreed(self.displays, c.SOURCE)
        return source and self.wall.members[0].source_label(source)

    @property
    @override
    def source_list(self) -> list[str]:
        return next((member.source_labels for member in self.wall.members), [])

    @property
    @override
    def capability_attributes(self) -> dict[str, Any]:
        """Add the grid here, where Home Assistant keeps it while the wall is unavailable."""
        grid = {"places": self.wall.player_ids, "columns": self.wall.columns}
        return super().capability_attributes | grid

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        players = [player for member in self.wall.members if (player := member.player_id)]
        return super().extra_state_attributes | {ATTR_ENTITY_ID: players}

    @override
    async def async_select_source(self, source: str) -> None:
        with translated(self.wall.name):
            found = self.wall.members[0].find_source(source)
        await self.async_write(found, c.SOURCE)


async_setup_entry = offering({DisplayPlayer: [PLAYER], WallPlayer: [PLAYER]})

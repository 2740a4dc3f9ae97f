"""GPO Display signage screens and kiosks, over RS-232 or TCP."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .actions.handlers import async_setup_services
from .const import DOMAIN
from .coordinator import GpoConfigEntry, LineCoordinator
from .devices.wall import async_rehome_walls
from .entities.switch_calls import SwitchCalls
from .site_features import async_offer_site_features, async_withdraw_site_features
from .storage.memory import Memory
from .storage.saved import SavedSettings

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.MEDIA_PLAYER,
    Platform.NUMBER,
    Platform.REMOTE,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register what all lines share."""
    SwitchCalls.of(hass)
    async_setup_services(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: GpoConfigEntry) -> bool:
    """Set up a line, whether or not it can be reached."""
    # Not ConfigEntryNotReady: its back-off grows to minutes, and the line's own does not.
    entry.runtime_data = coordinator = LineCoordinator(hass, entry)
    await coordinator.async_start()

    async def close(_: Event) -> None:
        await coordinator.async_shutdown()

    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))
    entry.async_on_unload(entry.add_update_listener(_async_entry_updated))
    # All at once, they would leave the line too few turns of the event loop.
    for platform in PLATFORMS:
        await hass.config_entries.async_forward_entry_setups(entry, [platform])
    async_offer_site_features(hass)
    return True


async def _async_entry_updated(hass: HomeAssistant, entry: GpoConfigEntry) -> None:
    """Reload for a change to the line. Displays change while the line keeps working."""
    if entry.runtime_data.is_outdated:
        hass.config_entries.async_schedule_reload(entry.entry_id)
    else:
        await entry.runtime_data.async_follow_subentries()


async def async_unload_entry(hass: HomeAssistant, entry: GpoConfigEntry) -> bool:
    """Unload a line. The coordinator's shutdown closes it."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: GpoConfigEntry) -> None:
    """Forget what was remembered about a line's displays."""
    await Memory(hass, entry.entry_id).async_remove()
    await SavedSettings(hass, entry.entry_id).async_remove()
    async_rehome_walls(hass, entry)
    if all(
        other is entry for other in hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    ):
        await async_withdraw_site_features(hass)

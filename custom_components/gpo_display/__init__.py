"""GPO Display signage screens and kiosks, over RS-232 or TCP.

A config entry is either a line of displays or a set of opening hours.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .actions.handlers import async_setup_services
from .const import DOMAIN
from .coordinator import GpoConfigEntry, LineCoordinator
from .devices.wall import async_rehome_walls
from .entities.homekit import async_follow_homekit_keys
from .keepers.hours import (
    Coverage,
    HoursEntry,
    OpeningHours,
    async_report_issues,
    is_hours,
    line_entries,
)
from .site_features import async_offer_site_features, async_withdraw_site_features
from .storage.hours import HoursStore
from .storage.memory import Memory
from .storage.record import Record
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
HOURS_PLATFORMS = (Platform.BINARY_SENSOR, Platform.SWITCH)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register what all lines share."""
    async_follow_homekit_keys(hass)
    async_setup_services(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set up a line, or opening hours."""
    await (_async_setup_hours if is_hours(entry) else _async_setup_line)(hass, entry)
    return True


async def _async_setup_line(hass: HomeAssistant, entry: GpoConfigEntry) -> None:
    # Not ConfigEntryNotReady if it cannot be reached: that back-off grows to minutes.
    entry.runtime_data = coordinator = LineCoordinator(hass, entry)
    await coordinator.async_start()

    async def close(_: Event) -> None:
        await coordinator.async_shutdown()

    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))
    entry.async_on_unload(entry.add_update_listener(_async_line_updated))
    # All at once, they would leave the line too few turns of the event loop.
    for platform in PLATFORMS:
        await hass.config_entries.async_forward_entry_setups(entry, [platform])
    async_offer_site_features(hass)


async def _async_line_updated(hass: HomeAssistant, entry: GpoConfigEntry) -> None:
    """Reload for a change to the line. Displays change while the line keeps working."""
    if entry.runtime_data.is_outdated:
        hass.config_entries.async_schedule_reload(entry.entry_id)
    else:
        await entry.runtime_data.async_follow_subentries()


async def _async_setup_hours(hass: HomeAssistant, entry: HoursEntry) -> None:
    entry.runtime_data = hours = OpeningHours(hass, entry)
    await hours.async_start()
    entry.async_on_unload(Coverage.of(hass).add(hours))
    entry.async_on_unload(async_report_issues(hass, hours))
    entry.async_on_unload(entry.add_update_listener(_async_hours_updated))
    await hass.config_entries.async_forward_entry_setups(entry, HOURS_PLATFORMS)


async def _async_hours_updated(hass: HomeAssistant, entry: HoursEntry) -> None:
    """Change without a reload, during which other opening hours would take their displays."""
    entry.runtime_data.follow_entry()
    Coverage.of(hass).refresh()


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Unload an entry. A line is closed by its coordinator's shutdown."""
    if is_hours(entry):
        return await hass.config_entries.async_unload_platforms(entry, HOURS_PLATFORMS)
    # Home Assistant waits only 10 s for that shutdown, and a check may need longer to restore.
    await entry.runtime_data.checks.async_stop()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete what was stored for an entry."""
    async_rehome_walls(hass, entry)
    await Memory(hass, entry).async_remove()
    for store in (SavedSettings, Record, HoursStore):
        await store(hass, entry.entry_id).async_remove()
    if not is_hours(entry) and all(other is entry for other in line_entries(hass)):
        await async_withdraw_site_features(hass)

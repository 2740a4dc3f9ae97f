"""GPO Display signage screens and kiosks, over RS-232 or TCP.

A config entry is a line of displays, a set of opening hours, or a takeover.
"""

from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .actions.player import async_plugs
from .const import DOMAIN
from .coordinator import GpoConfigEntry, LineCoordinator
from .devices.checks import dismiss_notice_of
from .entities.calls import async_record_calls
from .entities.homekit import async_follow_homekit_keys
from .health.deliveries import Resender
from .health.incidents import Incidents
from .removal import async_release_displays
from .report.history import HISTORY, History
from .rules.config import RuleKind, kind_of, line_entries
from .rules.coverage import AnyRule, Coverage
from .rules.hours import OpeningHours
from .rules.issues import async_report_issues
from .rules.takeover import Takeover
from .services import async_setup_services
from .site_features import async_offer_site_features, async_withdraw_site_features
from .storage.closings import ClosingsStore
from .storage.memory import Memory
from .storage.plans import PlanStore
from .storage.rules import hours_store, takeover_store
from .storage.saved import SavedSettings
from .storage.site import (
    PANELS,
    Deliveries,
    Panels,
    async_drop_old_records,
    async_register,
    plugs_file,
)
from .walls.device import async_rehome_walls

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS: Final = (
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
_RULE_PLATFORMS: Final = (Platform.BINARY_SENSOR, Platform.SWITCH)
# A line's record outlives it, as its displays' past still counts in the site's report.
_STORES: Final = (Memory, PlanStore, SavedSettings, ClosingsStore, hours_store, takeover_store)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register what all lines share."""
    async_follow_homekit_keys(hass)
    async_record_calls(hass)
    async_setup_services(hass)
    await async_plugs(hass)
    hass.data[PANELS] = Panels(hass)
    await hass.data[PANELS].async_load()
    hass.data[HISTORY] = History(hass)
    await hass.data[HISTORY].async_start()
    await (deliveries := Deliveries(hass)).async_load()
    Resender(hass, deliveries)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set up a line, opening hours or a takeover."""
    await (_async_setup_rule if kind_of(entry) else _async_setup_line)(hass, entry)
    return True


async def _async_setup_line(hass: HomeAssistant, entry: GpoConfigEntry) -> None:
    # Not ConfigEntryNotReady if it cannot be reached: that back-off grows to minutes.
    entry.runtime_data = coordinator = LineCoordinator(hass, entry, await Incidents.async_of(hass))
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


async def _async_setup_rule(hass: HomeAssistant, entry: ConfigEntry[AnyRule]) -> None:
    is_hours = kind_of(entry) is RuleKind.OPENING_HOURS
    entry.runtime_data = rule = OpeningHours(hass, entry) if is_hours else Takeover(hass, entry)
    (coverage := Coverage.of(hass)).loading.add(entry.entry_id)
    try:
        await rule.async_start()
    finally:
        coverage.loading.discard(entry.entry_id)
    entry.async_on_unload(coverage.add(rule))
    entry.async_on_unload(async_report_issues(hass, rule))
    if isinstance(rule, Takeover):
        entry.async_on_unload(hass.data[HISTORY].follow_takeover(rule))
    entry.async_on_unload(entry.add_update_listener(_async_rule_updated))
    await hass.config_entries.async_forward_entry_setups(entry, _RULE_PLATFORMS)


async def _async_rule_updated(hass: HomeAssistant, entry: ConfigEntry[AnyRule]) -> None:
    """Take over the changes without a reload."""
    entry.runtime_data.follow_entry()
    Coverage.of(hass).follow_target(entry.runtime_data)


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Unload an entry. A line is closed by its coordinator's shutdown."""
    if kind_of(entry):
        return await hass.config_entries.async_unload_platforms(entry, _RULE_PLATFORMS)
    # Home Assistant waits only 10 s for that shutdown, and a check may need longer to restore.
    await entry.runtime_data.checks.async_stop()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """End an entry's claims, and delete what was stored for it."""
    Coverage.of(hass).drop(entry.entry_id)
    (history := hass.data.get(HISTORY) or History(hass)).end_takeover(entry.entry_id)
    (incidents := await Incidents.async_of(hass)).drop(entry.entry_id)
    async_rehome_walls(hass, entry)
    if not kind_of(entry):
        await async_release_displays(hass, entry)
    for store in _STORES:
        await store(hass, entry.entry_id).async_remove()
    if kind_of(entry):
        return
    for key in entry.subentries:
        dismiss_notice_of(hass, key)
    is_last_line = all(other is entry for other in line_entries(hass))
    await async_drop_old_records(hass, entry, everything=is_last_line)
    if is_last_line:
        await async_withdraw_site_features(hass)
        register, panels = await async_register(hass), hass.data.get(PANELS) or Panels(hass)
        incidents.store.incidents.clear()
        site_stores = (incidents.store, history.store, register, panels)
        for site_store in (*site_stores, Deliveries(hass), plugs_file(hass)):
            await site_store.async_remove()

"""An integration whose devices and entities do nothing. See `baseline.py`."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set the platforms up one after the other, as a line does."""
    for platform in entry.data["platforms"]:
        await hass.config_entries.async_forward_entry_setups(entry, [platform])
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Unload them."""
    return await hass.config_entries.async_unload_platforms(entry, entry.data["platforms"])

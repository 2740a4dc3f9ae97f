"""The action that makes opening hours, or updates them."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import SOURCE_IMPORT
from homeassistant.const import CONF_NAME, CONF_TARGET
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.target import TargetSelection
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from ..errors import invalid
from ..keepers.hours import checked_config, find_hours, new_hours

HOURS_FIELDS: Final[VolDictType] = {
    vol.Required(CONF_NAME): cv.string,
    vol.Required("hours"): cv.entity_id,
    vol.Optional("closed_when"): vol.All(cv.ensure_list, [cv.entity_id]),
    vol.Optional("source"): vol.Any(None, cv.string),
    vol.Optional("backup_source"): vol.Any(None, cv.string),
    vol.Optional("undo_changes"): cv.boolean,
}


async def async_set_opening_hours(call: ServiceCall) -> None:
    """Make the opening hours of that name. If they exist, what is not given stays as it is."""
    hass, name = call.hass, call.data[CONF_NAME].strip()
    entry, fields = find_hours(hass, name), {str(key) for key in HOURS_FIELDS} - {CONF_NAME}
    given: dict[str, Any] = {key: call.data[key] for key in fields & call.data.keys()}
    if TargetSelection(call.data).has_any_target:
        keys = call.data.keys() - fields - {CONF_NAME, "metadata"}
        given[CONF_TARGET] = {key: call.data[key] for key in keys}
    elif not entry:
        raise invalid("hours_need_a_target")
    options = checked_config(hass, name, {**(entry.options if entry else {}), **given}).as_options()
    if entry:
        hass.config_entries.async_update_entry(entry, options=options)
    else:
        await hass.config_entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_IMPORT}, data=new_hours(name, options)
        )

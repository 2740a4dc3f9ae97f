"""Checks what a user gives for opening hours, for the form and for the action."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import STATE_OFF, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant

from ...errors import invalid, shown_error
from ...sicp.protocol import BadValueError
from ...sicp.tasks import is_usable_name
from .config import HoursConfig
from .coverage import covered_by
from .facts import fitted
from .rules import SOURCE


def checked_config(hass: HomeAssistant, name: str, given: Mapping[str, Any]) -> HoursConfig:
    """Return the options to store, or raise a translated error."""
    if not is_usable_name(name):
        raise invalid("invalid_name")
    sources = {key: (given.get(key) or "").strip() or None for key in ("source", "backup_source")}
    config = HoursConfig(**{**given, **sources})
    for entity_id in config.entity_ids:
        if (state := hass.states.get(entity_id)) is None:
            raise invalid("no_such_entity", entity_id=entity_id)
        if state.state not in (STATE_ON, STATE_OFF, STATE_UNKNOWN, STATE_UNAVAILABLE):
            raise invalid("not_on_or_off", entity_id=entity_id)
    displays = [device for device in covered_by(hass, config.target) if device.display.sources]
    for source in filter(None, sources.values()):
        errors = []
        for device in displays:
            try:
                fitted(device, SOURCE, source)
            except BadValueError as error:
                errors.append(error)
        # If only some displays lack it, a repair issue names them.
        if errors and len(errors) == len(displays):
            raise shown_error(errors[0], name)
    return config

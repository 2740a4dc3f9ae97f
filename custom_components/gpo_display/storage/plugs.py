"""Stores when each player's plug was last cut, and whether it has yet to be switched back on."""

from typing import Final

import voluptuous as vol
from homeassistant.core import HomeAssistant, valid_entity_id

from .file import Format, StoredFile
from .shapes import FLAG, TIMESTAMP, Each, checked

_CUT: Final = vol.Schema({"at": TIMESTAMP, "is_off": FLAG}, required=True)


def plugs_file(hass: HomeAssistant) -> StoredFile:
    """Return the file `gpo_display.plugs`, by the plug's entity ID."""
    return StoredFile(hass, "plugs", Format(Each(_CUT, checked(valid_entity_id))))

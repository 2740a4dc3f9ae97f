"""The checksum of each blueprint as we last wrote it, which shows whether a user has edited it."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN

type Checksums = dict[str, str]


def checksum_store(hass: HomeAssistant) -> Store[Checksums]:
    """Return the checksums, by file name."""
    return Store(hass, 1, f"{DOMAIN}.blueprints")

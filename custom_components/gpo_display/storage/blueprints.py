"""The checksum of each blueprint as we last wrote it, which shows whether a user has edited it."""

from homeassistant.core import HomeAssistant

from .file import Format, StoredFile
from .shapes import TEXT, Each

type Checksums = dict[str, str]


def checksum_file(hass: HomeAssistant) -> StoredFile:
    """Return the checksums, by file name."""
    return StoredFile(hass, "blueprints", Format(Each(TEXT)))

"""Our own translations, for text that is put together here."""

import re
from typing import Final

from homeassistant.core import async_get_hass
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN

_PLATFORMS: Final = ("select", "number", "switch", "time", "sensor", "button")


def text(path: str, default: str | None = None, **placeholders: object) -> str:
    """Return the text at a path of the translations, in Home Assistant's language."""
    hass = async_get_hass()
    texts = async_get_cached_translations(
        hass, hass.config.language, path.partition(".")[0], DOMAIN
    )
    found = texts.get(f"component.{DOMAIN}.{path}")
    return found.format(**placeholders) if found else path if default is None else default


def setting_name(key: str) -> str:
    """Return a setting's name as the UI has it. Anything else stays as it is."""
    paths = (f"common.{key}", *(f"entity.{platform}.{key}.name" for platform in _PLATFORMS))
    return next(filter(None, (text(path, "") for path in paths)), key)


def escape(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return re.sub(r"([\\`*_{}\[\]()<>#|!~&])", r"\\\1", " ".join(text.split()))

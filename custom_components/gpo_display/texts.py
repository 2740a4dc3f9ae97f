"""Our own translations, for text that is put together here."""

import re
from collections.abc import Iterable, Sequence
from typing import Final

from homeassistant.core import HomeAssistant, async_get_hass
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN

_PLATFORMS: Final = ("select", "number", "switch", "time", "sensor", "button")
_MOST_NAMES: Final = 20
# Before this, Spanish has "e" in place of "y".
_SOUNDS_LIKE_I: Final = re.compile("h?[ií](?![aeou])", re.IGNORECASE)


class Texts:
    """Looks up our translations in Home Assistant's language, and falls back to English."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass

    def __call__(self, path: str, default: str | None = None, **placeholders: object) -> str:
        """Return the text at a path of the translations."""
        category, key = path.partition(".")[0], f"component.{DOMAIN}.{path}"
        for language in (self._hass.config.language, "en"):
            texts = async_get_cached_translations(self._hass, language, category, DOMAIN)
            if found := texts.get(key):
                return found.format(**placeholders)
        return path if default is None else default

    def source_name(self, source: str) -> str:
        """Return a source as the UI shows it."""
        return self(f"entity.select.source.state.{source}", source)


def text(path: str, default: str | None = None, **placeholders: object) -> str:
    """Return the text at a path of the translations. For the event loop's thread."""
    return Texts(async_get_hass())(path, default, **placeholders)


def source_name(source: str) -> str:
    """Return a source as the UI shows it."""
    return Texts(async_get_hass()).source_name(source)


def setting_name(key: str) -> str:
    """Return a setting's name as the UI has it. Anything else stays as it is."""
    paths = (f"common.{key}", *(f"entity.{platform}.{key}.name" for platform in _PLATFORMS))
    return next(filter(None, (text(path, "") for path in paths)), key)


def escape(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return re.sub(r"([\\`*_{}\[\]()<>#|!~&])", r"\\\1", " ".join(text.split()))


def first_few(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    """Return names as a list in words. Of many, it gives the first and counts the rest."""
    shown, more = ", ".join(names[:most]), len(names) - most
    return text("common.and_more", names=shown, count=more) if more > 0 else shown


def listing(names: Iterable[str]) -> str:
    """Return `first_few` of these names for Markdown, sorted."""
    return first_few(sorted(map(escape, names)))


def in_words(names: Sequence[str]) -> str:
    """Return a few names as a sentence lists them: "A, B and C"."""
    *first, last = names
    end = "list_end_before_i" if _SOUNDS_LIKE_I.match(last) else "list_end"
    return text(f"common.{end}", first=", ".join(first), last=last) if first else last

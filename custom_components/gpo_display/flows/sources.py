"""The forms in which users add, hide and name a display's sources."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final

import voluptuous as vol
from homeassistant.helpers.selector import (
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)

from ..const import CONF_ADDED_SOURCES, CONF_HIDDEN_SOURCES
from ..sicp.protocol import BadValueError, Family, fold
from ..sicp.protocol import commands as c
from ..sicp.tasks import is_usable_name

# A select in one of these states would look broken.
_RESERVED: Final = ("unknown", "unavailable")


def choice_schema(family: Family) -> vol.Schema:
    """Return the form for hiding and adding sources."""
    fields: dict[Any, Any] = {}
    if family.sources:
        fields[vol.Optional(CONF_HIDDEN_SOURCES)] = SelectSelector(
            SelectSelectorConfig(
                options=list(family.sources),
                translation_key="source",
                multiple=True,
                mode=SelectSelectorMode.LIST,
            )
        )
    fields[vol.Optional(CONF_ADDED_SOURCES)] = TextSelector()
    return vol.Schema(fields)


def parse_codes(text: str, family: Family) -> list[str]:
    """Read `HDM, -DP` as the sources that the family lacks, or raise BadValueError."""
    sources = (_source_of(code) for code in re.split(r"[\s,;]+", text) if code)
    return [source for source in dict.fromkeys(sources) if source not in family.sources]


def _source_of(code: str) -> str:
    """Read three characters as a code, even those that are also a word for another source."""
    source = c.SOURCE.parse(code)
    return str(c.SOURCES.decode(code.upper().encode())) if len(code) == 3 else source


def format_codes(sources: list[str]) -> str:
    """Write added sources as their codes."""
    return ", ".join(c.SOURCES.encode(source).decode() for source in sources)


def check_names(names: Mapping[str, str], sources: list[str]) -> dict[str, str]:
    """Return a form error for each name that is unusable or could mean another source."""
    errors = {}
    for source, name in names.items():
        meanings = {other for other in sources if fold(names.get(other, other)) == fold(name)}
        with suppress(BadValueError):
            meanings.add(c.SOURCE.parse(name))
        if not is_usable_name(name) or not fold(name) or fold(name) in _RESERVED:
            errors[source] = "invalid_name"
        elif meanings.intersection(sources) - {source}:
            errors[source] = "name_in_use"
    return errors

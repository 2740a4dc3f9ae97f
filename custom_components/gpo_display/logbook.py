"""Describes in the logbook what was written for a display's plan, and which calls skipped it."""

from collections.abc import Callable
from typing import Any

from homeassistant.components.logbook import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
    LazyEventPartialState,
)
from homeassistant.core import HomeAssistant, callback

from .const import DOMAIN
from .devices.registry import EVENT_SKIPPED
from .plan.writer import EVENT_PLAN_WRITTEN
from .sicp.protocol import commands as c
from .texts import Texts


@callback
def async_describe_events(
    hass: HomeAssistant,
    async_describe_event: Callable[
        [str, str, Callable[[LazyEventPartialState], dict[str, Any]]], None
    ],
) -> None:
    """Register the descriptions of our events."""
    # They run in the recorder's thread, where Home Assistant cannot be looked up.
    texts = Texts(hass)

    def in_words(key: str, value: object) -> str:
        if key == c.POWER.key:
            return texts(f"common.logbook_{value}")
        if isinstance(value, bool):
            return texts(f"common.logbook_{key}_{c.ON if value else c.OFF}")
        return texts(f"common.logbook_{key}", value=texts.source_name(str(value)))

    def describe(event: LazyEventPartialState) -> dict[str, Any]:
        data = event.data
        settings = ", ".join(in_words(*setting) for setting in data.get("settings", {}).items())
        path = f"common.logbook_{data.get('reason', 'skipped')}"
        return {
            LOGBOOK_ENTRY_NAME: data["name"],
            LOGBOOK_ENTRY_MESSAGE: texts(path, name=data["name"], settings=settings),
            LOGBOOK_ENTRY_ENTITY_ID: data["entity_id"],
        }

    for event_type in (EVENT_PLAN_WRITTEN, EVENT_SKIPPED):
        async_describe_event(DOMAIN, event_type, describe)

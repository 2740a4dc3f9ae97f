"""Describes in the logbook what opening hours did."""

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
from .keepers.hours import EVENT_HOURS_ACTED
from .sicp.protocol import commands as c
from .texts import Texts


@callback
def async_describe_events(
    hass: HomeAssistant,
    async_describe_event: Callable[
        [str, str, Callable[[LazyEventPartialState], dict[str, Any]]], None
    ],
) -> None:
    """Register the description of our one event."""

    def describe(event: LazyEventPartialState) -> dict[str, Any]:
        # This runs in the recorder's thread, where Home Assistant cannot be looked up.
        data, texts = event.data, Texts(hass)
        parts = [
            texts(
                f"common.logbook_{value if key == c.POWER.key else key}",
                value=texts.source_name(str(value)),
            )
            for key, value in data["settings"].items()
        ]
        return {
            LOGBOOK_ENTRY_NAME: data["name"],
            LOGBOOK_ENTRY_MESSAGE: texts(
                f"common.logbook_{data['reason']}",
                name=data["name"],
                settings=", ".join(parts),
            ),
            LOGBOOK_ENTRY_ENTITY_ID: data["entity_id"],
        }

    async_describe_event(DOMAIN, EVENT_HOURS_ACTED, describe)

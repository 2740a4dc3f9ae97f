"""Reads a rule's entities, and asks those that are calendars what follows their present event.

A calendar shows one event at a time. One that is polled, as CalDAV is every 15 minutes, goes off
at that event's end, and learns of the next only with its next poll.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Final, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from . import inputs
from .timeline import Input, Span

_UNTIL_POLLED_SECONDS: Final = 20 * 60
# An event may be added or cancelled at short notice, so we ask again this long before the end.
_SHORTLY_BEFORE_SECONDS: Final = 120
_RETRY_SECONDS: Final = 30


class _Following(NamedTuple):
    """The events of the first minutes after one that ends."""

    after: float
    events: list[Span]


class Calendars:
    """Knows which events follow the present one, for each calendar of a rule."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, on_news: Callable[[], None]
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._on_news = on_news
        self._following: dict[str, _Following] = {}
        self._asked: dict[str, tuple[float, float]] = {}
        """The end that each was last asked about, and the time at which to ask again."""

    def read(self, entity_id: str, now: float) -> Input:
        """Return what an entity says, with the events that a calendar has yet to show."""
        said = inputs.from_state(self._hass.states.get(entity_id), now)
        after, events = self._following.get(entity_id, (-math.inf, []))
        has_caught_up = said.is_on and said.spans[0][1] > after
        if said.is_on is None or has_caught_up or now >= after + _UNTIL_POLLED_SECONDS:
            return said
        known = said._replace(spans=[*said.spans, *events])
        return known._replace(is_on=said.is_on or (now >= after and known.is_on_at(now)))

    def ask(self, entity_ids: Iterable[str], now: float) -> float:
        """Ask the calendars that are due. Return the seconds until that or `read` may change."""
        due = [after + _UNTIL_POLLED_SECONDS for after, _ in self._following.values()]
        for entity_id in (key for key in entity_ids if key.startswith("calendar.")):
            said = inputs.from_state(self._hass.states.get(entity_id), now)
            if not said.is_on or not now < (end := said.spans[0][1]) < math.inf:
                continue
            asked_about, ask_at = self._asked.get(entity_id, (None, now))
            if asked_about != end or ask_at <= now:
                ask_at = max(end - _SHORTLY_BEFORE_SECONDS, now + _RETRY_SECONDS)
                self._asked[entity_id] = (end, ask_at)
                self._entry.async_create_background_task(
                    self._hass, self._async_ask(entity_id, end), "GPO events", eager_start=False
                )
            due.append(ask_at)
        return min((at - now for at in due if at > now), default=math.inf)

    async def _async_ask(self, entity_id: str, end: float) -> None:
        """If the calendar does not answer, its state is all that we go by."""
        data = {
            "entity_id": entity_id,
            "start_date_time": dt_util.utc_from_timestamp(end),
            "duration": {"seconds": _UNTIL_POLLED_SECONDS},
        }
        with suppress(HomeAssistantError, LookupError):
            answer: Any = await self._hass.services.async_call(
                "calendar", "get_events", data, blocking=True, return_response=True
            )
            spans = (
                (inputs.timestamp(event["start"]), inputs.timestamp(event["end"]))
                for event in answer[entity_id]["events"]
            )
            events = [(start, stop) for start, stop in spans if start and stop and stop > end]
            self._following[entity_id] = _Following(end, events)
            self._on_news()

"""Has a blueprint send a message again when its notifier has failed.

A failing action ends its automation's run, so the automation cannot notice that itself. Our
blueprints fire one event before they send and another after it. If the second does not come, we
fire a third, which triggers the automation again.
"""

from datetime import timedelta
from itertools import accumulate
from typing import Any, Final

from homeassistant.const import STATE_ON
from homeassistant.core import CoreState, Event, HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ..const import DOMAIN
from ..issues import raise_issue, withdraw_issue
from ..storage.site import Deliveries, Unsent
from ..texts import escape

_SENDING: Final = f"{DOMAIN}_sending"
_SENT: Final = f"{DOMAIN}_sent"
_SEND_AGAIN: Final = f"{DOMAIN}_send_again"
_ISSUE: Final = "not_delivered"
# The minutes after the first try. Each try repeats all of the user's actions, so there are few.
_RETRY_AT: Final = frozenset(accumulate((1, 2, 4, 8, 15, 30)))


class Resender:
    """Keeps each message until its automation says that it was sent."""

    def __init__(self, hass: HomeAssistant, store: Deliveries) -> None:
        self._hass = hass
        self._store = store
        hass.bus.async_listen(_SENDING, self._on_sending)
        hass.bus.async_listen(_SENT, self._on_sent)
        async_track_time_interval(hass, self._tick, timedelta(minutes=1), cancel_on_shutdown=True)

    @callback
    def _on_sending(self, event: Event) -> None:
        """Let a newer message on the same subject take the place of the last."""
        before = self._store.unsent.get(key := _key_of(event))
        minutes = before.minutes if before else 0
        self._store.put(
            key, Unsent(event.data["automation"], event.data.get("trigger", {}), minutes)
        )

    @callback
    def _on_sent(self, event: Event) -> None:
        self._store.put(_key_of(event), None)
        withdraw_issue(self._hass, f"{_ISSUE}_{event.data['automation']}")

    @callback
    def _tick(self, _: object) -> None:
        if self._hass.state is not CoreState.running:
            return
        for key, unsent in list(self._store.unsent.items()):
            automation = self._hass.states.get(unsent.automation)
            if not automation or automation.state != STATE_ON:
                self._give_up(key, unsent)
            elif automation.attributes.get("current"):
                continue  # It may still be at work, as in a delay of the user's.
            elif unsent.minutes >= max(_RETRY_AT):
                self._give_up(key, unsent)
            else:
                self._store.put(key, unsent._replace(minutes=unsent.minutes + 1))
                if unsent.minutes + 1 in _RETRY_AT:
                    data: dict[str, Any] = {
                        "automation": unsent.automation,
                        "trigger": unsent.trigger,
                    }
                    self._hass.bus.async_fire(_SEND_AGAIN, data)

    def _give_up(self, key: str, unsent: Unsent) -> None:
        self._store.put(key, None)
        automation = self._hass.states.get(unsent.automation)
        name = escape(automation.name if automation else unsent.automation)
        issue_id = f"{_ISSUE}_{unsent.automation}"
        raise_issue(self._hass, issue_id, _ISSUE, {"name": name}, fix={}, is_persistent=True)


def _key_of(event: Event) -> str:
    return f"{event.data['automation']} {event.data['subject']}"

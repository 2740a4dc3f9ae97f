"""Keeps what could not be written, as on a full disk, and writes it as soon as that works."""

from collections.abc import Awaitable, Callable
from typing import Any, Final, NamedTuple

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..issues import raise_issue, withdraw_issue
from ..texts import listing

_ISSUE: Final = "storage_failing"
_RETRY_SECONDS: Final = 20
_ISSUE_AFTER_SECONDS: Final = 60
_KEY: HassKey[Unsaved] = HassKey(f"{DOMAIN}_unsaved")


class _Failed(NamedTuple):
    data: dict[str, Any]
    write: Callable[[dict[str, Any]], Awaitable[bool]]
    since: float


class Unsaved:
    """The newest data of each file whose last write failed.

    There is one for the whole site, so that an entry which reloads meanwhile loses nothing.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._failed: dict[str, _Failed] = {}
        self._is_retry_due = False
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_FINAL_WRITE, self._async_write_all)

    def data_of(self, key: str) -> dict[str, Any] | None:
        """Return what a file should hold, if it does not."""
        return self._failed[key].data if key in self._failed else None

    def keep(
        self, key: str, data: dict[str, Any], write: Callable[[dict[str, Any]], Awaitable[bool]]
    ) -> None:
        """Take the data of a write that failed, and the function that tries it again."""
        since = self._failed[key].since if key in self._failed else self._hass.loop.time()
        self._failed[key] = _Failed(data, write, since)
        if not self._is_retry_due:
            self._is_retry_due = True
            job = HassJob(self._async_write_all, cancel_on_shutdown=True)
            async_call_later(self._hass, _RETRY_SECONDS, job)
        self._report()

    def drop(self, key: str) -> None:
        """Forget a file that has been written or deleted."""
        if self._failed.pop(key, None):
            self._report()

    async def _async_write_all(self, _: object) -> None:
        self._is_retry_due = False
        for key in list(self._failed):
            if failed := self._failed.get(key):
                await failed.write(failed.data)

    def _report(self) -> None:
        long_ago = self._hass.loop.time() - _ISSUE_AFTER_SECONDS
        if files := [key for key, failed in self._failed.items() if failed.since <= long_ago]:
            raise_issue(self._hass, _ISSUE, _ISSUE, {"files": listing(files)})
        else:
            withdraw_issue(self._hass, _ISSUE)


@singleton(_KEY)
def unsaved(hass: HomeAssistant) -> Unsaved:
    """Return the one for this Home Assistant."""
    return Unsaved(hass)

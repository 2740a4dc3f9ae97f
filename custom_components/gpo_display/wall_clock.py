"""Tells when the wall clock has stepped, as it does when a host without a clock battery starts."""

import asyncio
from datetime import UTC, datetime
from typing import Final

from homeassistant.util import dt as dt_util

# Long before this integration was written.
_EARLIEST: Final = datetime(2020, 1, 1, tzinfo=UTC).timestamp()
_DRIFT_SECONDS: Final = 2


def is_unset(timestamp: float) -> bool:
    """Whether a time can only come from a clock that has not been set yet."""
    return timestamp < _EARLIEST


def loop_to_wall() -> float:
    """Return what turns a time of the event loop's steady clock into a Unix timestamp."""
    return dt_util.utcnow().timestamp() - asyncio.get_running_loop().time()


class WallClock:
    """Compares the wall clock with the event loop's, which never steps."""

    def __init__(self) -> None:
        self._offset = loop_to_wall()
        self._zone = dt_util.get_default_time_zone()

    def has_jumped(self) -> bool:
        """Whether the clock has stepped, or the time zone has changed, since the last call."""
        offset, zone = loop_to_wall(), dt_util.get_default_time_zone()
        if abs(offset - self._offset) < _DRIFT_SECONDS and zone is self._zone:
            return False
        self._offset, self._zone = offset, zone
        return True

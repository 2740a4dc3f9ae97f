"""Two periods of polling in seconds, at the default interval."""

from typing import Final

from ..polling.cadence import AGAIN, POLL_SECONDS, RESTED

PROBE_SECONDS: Final = AGAIN.when_full * POLL_SECONDS
REST_SECONDS: Final = RESTED.with_room * POLL_SECONDS

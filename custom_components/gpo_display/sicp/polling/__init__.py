"""What is due to be read, and the health of the line."""

from .agenda import Agenda
from .cadence import (
    BRIGHTNESS,
    ENVIRONMENT,
    FIRST,
    LIVELY,
    POLL_SECONDS,
    SET_ONCE,
    STATE,
    Facts,
    cadence_of,
)
from .freshness import Freshness
from .polled import Health, PolledDisplays
from .status import PROBLEMS, STATUS_ROWS, Status, StatusJudge

__all__ = [
    "BRIGHTNESS", "ENVIRONMENT", "FIRST", "LIVELY", "POLL_SECONDS", "PROBLEMS", "SET_ONCE", "STATE",
    "STATUS_ROWS", "Agenda", "Facts", "Freshness", "Health", "PolledDisplays", "Status",
    "StatusJudge", "cadence_of",
]  # fmt: skip

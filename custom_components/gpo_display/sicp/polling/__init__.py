"""What is due to be read, and the health of the line."""

from .cadence import POLL_SECONDS
from .polled import Health, PolledDisplays
from .status import PROBLEMS, STATUS_ROWS, Status, StatusJudge

__all__ = [
    "POLL_SECONDS", "PROBLEMS", "STATUS_ROWS", "Health", "PolledDisplays", "Status", "StatusJudge",
]  # fmt: skip

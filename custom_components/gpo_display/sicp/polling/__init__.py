"""What is due to be read, and the health of the line."""

from .cadence import POLL_SECONDS
from .polled import Health, PolledDisplays

__all__ = ["POLL_SECONDS", "Health", "PolledDisplays"]

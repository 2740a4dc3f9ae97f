"""What is due to be read, and the health of the line."""

from .polled import POLL_SECONDS, Health, PolledDisplays

__all__ = ["POLL_SECONDS", "Health", "PolledDisplays"]

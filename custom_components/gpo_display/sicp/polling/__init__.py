"""What is due to be read, and the health of the line."""

from .chain import POLL_SECONDS, Chain, Health

__all__ = ["POLL_SECONDS", "Chain", "Health"]

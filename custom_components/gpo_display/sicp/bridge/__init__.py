"""The WIZ750SR network module: finding it, and asking why no frames pass."""

from .finding import ASK_SECONDS, EVERY_HOST, SEARCH_SECONDS, SEGCP_PORT, ask, diagnose, discover
from .segcp import Bridge, BridgeProblem, parse_reply

__all__ = [
    "ASK_SECONDS", "EVERY_HOST", "SEARCH_SECONDS", "SEGCP_PORT", "Bridge", "BridgeProblem", "ask",
    "diagnose", "discover", "parse_reply",
]  # fmt: skip

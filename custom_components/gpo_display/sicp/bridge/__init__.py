"""Finds WIZ750SR network modules, and reads their settings to explain a line that does not work.

The code calls such a module a bridge, as it bridges TCP to the displays' serial line. Its settings
are read with WIZnet's protocol SEGCP, and never written.
"""

from .finding import ASK_SECONDS, EVERY_HOST, SEARCH_SECONDS, SEGCP_PORT, ask, diagnose, discover
from .segcp import Bridge, BridgeProblem, parse_reply

__all__ = [
    "ASK_SECONDS", "EVERY_HOST", "SEARCH_SECONDS", "SEGCP_PORT", "Bridge", "BridgeProblem", "ask",
    "diagnose", "discover", "parse_reply",
]  # fmt: skip

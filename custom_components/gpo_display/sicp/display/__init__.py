"""One display: typed get and set, its power, and what it has shown of itself."""

from .detect import detect_family
from .display import RETRY_SECONDS, Display
from .merging import Values
from .reader import NOT_READY
from .state import DisplayState, loop_time

__all__ = [
    "NOT_READY", "RETRY_SECONDS", "Display", "DisplayState", "Values", "detect_family", "loop_time",
]  # fmt: skip

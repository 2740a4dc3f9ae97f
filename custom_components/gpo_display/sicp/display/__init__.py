"""One display: typed get and set, its power, and what it has shown of itself."""

from .detect import detect_family
from .display import Display
from .merging import Values
from .reader import NOT_READY
from .writer import RETRY_SECONDS

__all__ = ["NOT_READY", "RETRY_SECONDS", "Display", "Values", "detect_family"]

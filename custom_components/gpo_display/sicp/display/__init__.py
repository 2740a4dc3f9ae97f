"""One display: typed get and set, its power, and what it has shown of itself."""

from .detect import detect_family
from .display import Display
from .merging import Values
from .parts import SLOW_ACK_SECONDS
from .phases import COMING_ON, READABLE, Event, Phase
from .reader import NOT_READY, RETRY_SECONDS, power_by_signal
from .readings import COOLED_MARGIN
from .wiring import Wiring

__all__ = [
    "COMING_ON", "COOLED_MARGIN", "NOT_READY", "READABLE", "RETRY_SECONDS", "SLOW_ACK_SECONDS",
    "Display", "Event", "Phase", "Values", "Wiring", "detect_family", "power_by_signal",
]  # fmt: skip

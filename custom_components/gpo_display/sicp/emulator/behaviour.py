"""Options for how an emulated display behaves where the manuals are silent or unclear."""

from dataclasses import dataclass, field
from enum import StrEnum


class Manner(StrEnum):
    """How a display behaves in standby, or while its power changes."""

    ANSWERS = "answers"
    """It answers the power query, with the old state while that changes."""
    REFUSES = "refuses"
    SILENT = "silent"
    ZEROS = "zeros"
    """All but power reads as zeros. While starting, it acknowledges writes and ignores them."""
    ALL_ZEROS = "all-zeros"
    """Power reads as zeros too."""


class Lacking(StrEnum):
    """What a display does with a read that it does not have."""

    REFUSED = "refused"
    IGNORED = "ignored"
    ZEROS = "zeros"


class Timers(StrEnum):
    """What the timers hold at first."""

    SET = "set"
    ZEROS = "zeros"
    FF = "ff"


@dataclass
class Behaviour:
    """How one emulated display behaves. The defaults are a prompt display with no quirks."""

    dead: bool = False
    standby: Manner = Manner.ANSWERS
    changing: Manner = Manner.ANSWERS
    warm_up: float = 0.0
    cool_down: float = 0.0
    reply_delay: float = 0.0
    follows_wildcard: bool | None = None
    """By default ts21 alone, whose manual documents it."""
    refuses: set[str] = field(default_factory=set)
    """Code, R or W, and optionally data: `VOSR`, `MINWHD3`."""
    ignores: set[str] = field(default_factory=set)
    extra_reads: dict[str, str] = field(default_factory=dict)
    """Read code to register."""
    reply_codes: dict[str, str] = field(default_factory=dict)
    """Read code to the code that its reply carries."""
    time_reply_end: bytes | None = None
    """`#` or `index`, for all replies about times."""
    highest_volume: int = 100
    clock_rate: float = 1.0
    blocks_in_standby: bool = False
    """It passes no frame to the next display until it has started."""
    power_ack_delay: float = 0.0
    """It hears nothing until it has acknowledged. So too for the next two."""
    source_ack_delay: float = 0.0
    key_ack_delay: float = 0.0
    acknowledges_power: bool = True
    lacking: Lacking = Lacking.REFUSED
    pause: float = 0.0
    """It is deaf for this long after any frame on the line."""
    saving_power: bool = False
    """It has no signal, and so saves power whenever it is on."""
    naps: bool = False
    """While saving power, it has the power and signal reads only."""
    ambient_needs_auto_dimming: bool = False
    timers: Timers = Timers.SET
    temperature: int = 41
    timers_in_standby: bool = False
    """Its timers and clock can be read and written in standby."""

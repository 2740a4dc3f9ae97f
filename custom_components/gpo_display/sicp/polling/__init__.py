"""Polls the displays of a line, and tells whether the line and each display are healthy.

A line is too slow to read everything often. So `cadence.py` gives each value a polling period, each
display's `Poller` puts its due reads on the line's `Agenda`, and the `Runner` sends the most urgent
one whenever the line is free. `PolledDisplays` is the entry point.
"""

from .agenda import Agenda
from .cadence import (
    BRIGHTNESS,
    ENVIRONMENT,
    FIRST,
    LIVELY,
    POLL_SECONDS,
    SET_ONCE,
    STATE,
    Facts,
    Freshness,
    cadence_of,
)
from .polled import Health, PolledDisplays

__all__ = [
    "BRIGHTNESS", "ENVIRONMENT", "FIRST", "LIVELY", "POLL_SECONDS", "SET_ONCE", "STATE", "Agenda",
    "Facts", "Freshness", "Health", "PolledDisplays", "cadence_of",
]  # fmt: skip

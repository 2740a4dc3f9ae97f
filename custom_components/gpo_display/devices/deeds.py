"""What people and automations do to a display, and who did it. The history subscribes to this."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum, auto
from typing import Final, NamedTuple

from homeassistant.core import Context
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from .subentry import SubentryDevice

CALLER: Final[ContextVar[Context | None]] = ContextVar(f"{DOMAIN}_caller", default=None)
"""The context of the call that this task serves. The library between knows nothing of contexts."""


class Act(StrEnum):
    """What was done. Its text is `common.history_<act>`."""

    ON = auto()
    OFF = auto()
    SOURCE = auto()
    AT_THE_SCREEN = auto()
    APPLIED = auto()
    RESTORED = auto()
    DIMMED_FOR_HEAT = auto()
    COOL_AGAIN = auto()
    OUT_OF_SERVICE = auto()
    NOTE = auto()
    IN_SERVICE = auto()
    REPLACED = auto()


class Deed(NamedTuple):
    """One act on one display."""

    device: SubentryDevice
    act: Act
    value: str
    context: Context | None


SIGNAL_DEED: Final[SignalType[Deed]] = SignalType(f"{DOMAIN}_deed")


@contextmanager
def called_by(context: Context | None) -> Iterator[None]:
    """Have whatever is done to displays meanwhile put down to this context."""
    token = CALLER.set(context)
    try:
        yield
    finally:
        CALLER.reset(token)


def report_deed(device: SubentryDevice, act: Act, context: Context | None, value: str = "") -> None:
    """Tell of an act. Without a context, nobody is known to have done it."""
    async_dispatcher_send(device.hass, SIGNAL_DEED, Deed(device, act, value, context))

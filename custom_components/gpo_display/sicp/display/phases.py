"""The state machine of a display's power: its phases, events and transition table.

A display takes seconds to start or stop, and may give wrong answers meanwhile. For example, it may
report "off" just after a power-on. So starting and stopping are phases of their own, which ignore
such answers until their timeout, the event TIME_UP.
"""

from enum import StrEnum, auto
from typing import Final

from ..protocol import commands as c


class Phase(StrEnum):
    """What we believe that a display is doing."""

    UNKNOWN = auto()
    """It has not told its power yet."""
    FOUND = auto()
    """It says on, and we do not know for how long it has been."""
    TOLD_ON = auto()
    """It was sent power-on, and did not acknowledge it."""
    STARTING = auto()
    """It acknowledged power-on, and has yet to say on."""
    WAKING = auto()
    """It says on, and has yet to give a real value."""
    ON = auto()
    """It is on, or saving power for lack of a signal."""
    TOLD_OFF = auto()
    """It was sent power-off, and did not acknowledge it."""
    STOPPING = auto()
    """It acknowledged power-off, and has yet to say off."""
    STANDBY = auto()
    """It says off, or is silent as it may be in standby."""
    HIDDEN = auto()
    """It is silent, and a nearer display in standby may be the cause."""
    LOST = auto()
    """It is silent, and nothing explains that."""
    UNWOKEN = auto()
    """It was taken to be in standby, and power-on did not end its silence."""


class Event(StrEnum):
    """An input of the state machine: a reply, a silence, a command or a timeout."""

    ACK_ON = auto()
    ACK_OFF = auto()
    NO_ACK_ON = auto()
    NO_ACK_OFF = auto()
    SAYS_ON = auto()
    SAYS_OFF = auto()
    REFUSES = auto()
    """It refused the power query."""
    READING = auto()
    """It gave a value other than power or zeros."""
    NO_READING = auto()
    """It gave only zeros or refusals, to reads that it has."""
    SILENT = auto()
    ASLEEP = auto()
    """It is silent, as it may be in standby."""
    CUT_OFF = auto()
    """It is silent, and a nearer display may be the cause."""
    NOT_WOKEN = auto()
    """We have given up on a power-on, without having heard anything."""
    LINE_DOWN = auto()
    TIME_UP = auto()


P, E = Phase, Event
SHOWN_AS: Final[dict[Phase, str]] = {
    **dict.fromkeys((P.FOUND, P.STARTING, P.WAKING, P.ON, P.TOLD_OFF), c.ON),
    **dict.fromkeys((P.STOPPING, P.STANDBY, P.TOLD_ON), c.OFF),
}
COMING_ON: Final = frozenset((P.TOLD_ON, P.STARTING, P.WAKING))
GOING_OFF: Final = frozenset((P.TOLD_OFF, P.STOPPING))

# fmt: off
_SILENCES: Final = {E.SILENT: P.LOST, E.ASLEEP: P.STANDBY, E.CUT_OFF: P.HIDDEN}
_WHILE_LIT: Final = {E.ACK_OFF: P.STOPPING, E.NO_ACK_OFF: P.TOLD_OFF, E.LINE_DOWN: P.LOST}
_ANSWERING: Final = {**_WHILE_LIT, **_SILENCES, E.SAYS_OFF: P.STANDBY}
_UNHEARD: Final = {**_ANSWERING, E.ACK_ON: P.STARTING, E.SAYS_ON: P.FOUND, E.REFUSES: P.UNKNOWN}
_WHILE_OFF: Final = {E.ACK_ON: P.STARTING, E.SAYS_ON: P.WAKING, E.NOT_WOKEN: P.UNWOKEN}

TRANSITIONS: Final[dict[Phase, dict[Event, Phase]]] = {
    P.UNKNOWN:  _UNHEARD,
    P.FOUND:    {**_ANSWERING, E.READING: P.ON, E.NO_READING: P.WAKING, E.TIME_UP: P.ON},
    P.TOLD_ON:  {**_WHILE_OFF, E.ACK_OFF: P.STOPPING, E.TIME_UP: P.STANDBY},
    P.STARTING: {**_WHILE_LIT, E.SAYS_ON: P.WAKING, E.TIME_UP: P.ON},
    P.WAKING:   {**_WHILE_LIT, E.SAYS_OFF: P.STANDBY, E.READING: P.ON, E.TIME_UP: P.ON},
    P.ON:       {**_ANSWERING, E.NO_READING: P.WAKING},
    P.TOLD_OFF: {**_ANSWERING, E.TIME_UP: P.FOUND},
    P.STOPPING: {E.ACK_ON: P.STARTING, E.SAYS_OFF: P.STANDBY, E.TIME_UP: P.STANDBY},
    P.STANDBY:  {**_WHILE_OFF, **_SILENCES, E.NO_ACK_ON: P.TOLD_ON},
    P.HIDDEN:   _UNHEARD,
    P.LOST:     _UNHEARD,
    P.UNWOKEN:  {**_WHILE_OFF, E.ACK_OFF: P.STOPPING, E.SAYS_OFF: P.STANDBY},
}
"""An event that a phase does not list leaves it as it is."""
# fmt: on

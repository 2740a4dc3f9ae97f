"""The states of a display's power, the events that move it, and the table between them."""

from enum import StrEnum, auto
from typing import Final

from ..protocol import commands as c


class Phase(StrEnum):
    """Where a display stands, as far as we can tell."""

    UNKNOWN = auto()
    WAS_OFF = auto()
    """Not heard since a restart, before which it was off."""
    UNSURE = auto()
    """Refuses the power query, and may be starting."""
    UNTOLD = auto()
    """Has refused it for longer than a start takes."""
    FOUND = auto()
    """Says on, and may have only just started."""
    ASKED_ON = auto()
    """Got power-on, and did not acknowledge it."""
    STARTING = auto()
    """Acknowledged power-on, and has yet to say on."""
    WAKING = auto()
    """Says on, and has yet to give a real value."""
    WARMING = auto()
    """Gives values, but is still within its warm-up time."""
    ON = auto()
    SAVING = auto()
    ASKED_OFF = auto()
    """Got power-off, and did not acknowledge it."""
    STOPPING = auto()
    """Acknowledged power-off, and has yet to say off."""
    STANDBY = auto()
    DARK = auto()
    """Off, and silent as it may be in standby."""
    UNPLUGGED = auto()
    """Off when last heard, and silent although it answers in standby."""
    HIDDEN = auto()
    """Silent, which a neighbour may explain."""
    LOST = auto()


class Event(StrEnum):
    """Something that a display, or its line, did."""

    ACK_ON = auto()
    ACK_OFF = auto()
    NO_ACK_ON = auto()
    NO_ACK_OFF = auto()
    SAYS_ON = auto()
    SAYS_SAVING = auto()
    SAYS_OFF = auto()
    REFUSES = auto()
    """The power query."""
    READING = auto()
    """A value other than power or zeros."""
    NO_READING = auto()
    """Nothing but zeros or refusals, from reads that it has."""
    SILENT = auto()
    ASLEEP = auto()
    """Silent, as is its habit in standby."""
    CUT_OFF = auto()
    """Silent, and a neighbour may be the cause."""
    LINE_DOWN = auto()
    TIME_UP = auto()


P, E = Phase, Event
SHOWN_AS: Final[dict[Phase, str]] = {
    **dict.fromkeys((P.FOUND, P.STARTING, P.WAKING, P.WARMING, P.ON, P.ASKED_OFF), c.ON),
    **dict.fromkeys((P.STOPPING, P.STANDBY, P.DARK, P.UNPLUGGED, P.ASKED_ON), c.OFF),
    P.SAVING: c.POWER_SAVING,
}
# Phases that end by TIME_UP. A move within the first group keeps the clock running.
WARMING_UP: Final = frozenset((P.UNSURE, P.FOUND, P.ASKED_ON, P.STARTING, P.WAKING, P.WARMING))
COOLING_DOWN: Final = frozenset((P.ASKED_OFF, P.STOPPING))
READABLE: Final = frozenset((P.FOUND, P.WARMING, P.ON, P.SAVING, P.UNTOLD))
COMING_ON: Final = frozenset((P.ASKED_ON, P.STARTING, P.WAKING))

# fmt: off
_ANSWERING: Final = {
    E.ACK_OFF: P.STOPPING, E.NO_ACK_OFF: P.ASKED_OFF,
    E.SAYS_SAVING: P.SAVING, E.SAYS_OFF: P.STANDBY,
    E.SILENT: P.LOST, E.ASLEEP: P.DARK, E.CUT_OFF: P.HIDDEN, E.LINE_DOWN: P.LOST,
}
_UNHEARD: Final = {**_ANSWERING, E.ACK_ON: P.STARTING, E.SAYS_ON: P.FOUND, E.REFUSES: P.UNSURE}
_OFF: Final = {
    E.ACK_ON: P.STARTING, E.SAYS_ON: P.WAKING, E.SAYS_SAVING: P.SAVING,
    E.SAYS_OFF: P.STANDBY, E.REFUSES: P.STANDBY, E.SILENT: P.UNPLUGGED, E.ASLEEP: P.DARK,
}
# A display that is starting may be silent.
_STARTING: Final = {
    E.ACK_OFF: P.STOPPING, E.NO_ACK_OFF: P.ASKED_OFF, E.SAYS_SAVING: P.SAVING,
    E.LINE_DOWN: P.LOST, E.TIME_UP: P.ON,
}

TRANSITIONS: Final[dict[Phase, dict[Event, Phase]]] = {
    P.UNKNOWN:   _UNHEARD,
    P.WAS_OFF:   {**_OFF, E.SAYS_ON: P.FOUND, E.ACK_OFF: P.STOPPING, E.CUT_OFF: P.DARK},
    P.UNSURE:    {**_UNHEARD, E.TIME_UP: P.UNTOLD},
    P.UNTOLD:    {**_UNHEARD, E.REFUSES: P.UNTOLD},
    P.FOUND:     {**_ANSWERING, E.READING: P.ON, E.NO_READING: P.WAKING, E.TIME_UP: P.ON},
    P.ASKED_ON:  {
        E.ACK_ON: P.STARTING, E.ACK_OFF: P.STOPPING, E.SAYS_ON: P.WAKING, E.SAYS_SAVING: P.SAVING,
        E.TIME_UP: P.STANDBY,
    },
    P.STARTING:  {**_STARTING, E.SAYS_ON: P.WAKING},
    P.WAKING:    {**_STARTING, E.SAYS_OFF: P.STANDBY, E.READING: P.WARMING},
    P.WARMING:   {**_ANSWERING, E.NO_READING: P.WAKING, E.TIME_UP: P.ON},
    P.ON:        {**_ANSWERING, E.NO_READING: P.WAKING},
    P.SAVING:    {**_ANSWERING, E.SAYS_ON: P.FOUND},
    P.ASKED_OFF: {
        E.ACK_OFF: P.STOPPING, E.SAYS_OFF: P.STANDBY, E.REFUSES: P.STOPPING,
        E.SILENT: P.STOPPING, E.ASLEEP: P.STOPPING, E.CUT_OFF: P.STOPPING,
        E.LINE_DOWN: P.LOST, E.TIME_UP: P.FOUND,
    },
    P.STOPPING:  {E.ACK_ON: P.STARTING, E.SAYS_OFF: P.STANDBY, E.TIME_UP: P.DARK},
    P.STANDBY:   {**_OFF, E.NO_ACK_ON: P.ASKED_ON},
    P.DARK:      _OFF,
    P.UNPLUGGED: {**_OFF, E.CUT_OFF: P.STANDBY},
    P.HIDDEN:    {**_UNHEARD, E.READING: P.FOUND},
    P.LOST:      {**_UNHEARD, E.READING: P.FOUND},
}
"""An event that a phase does not list leaves it as it is."""
# fmt: on

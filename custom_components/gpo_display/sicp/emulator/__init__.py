"""Emulated displays, on TCP and on a pseudo-terminal, for tests and the demo.

Put some `EmulatedDisplay`s in an `EmulatedChain`, and serve that with a `TcpBridge` or a
`Terminal`. The emulator has its own command tables and frame parser. If it shared the client's, a
mistake in them would pass every test.
"""

from .behaviour import Behaviour, Lacking, Manner, Timers
from .chain import EmulatedChain, Fault
from .display import EmulatedDisplay
from .like import displays_like
from .module import ModuleSettings, SegcpServer
from .tcp import TcpBridge
from .terminal import Terminal

__all__ = [
    "Behaviour",
    "EmulatedChain",
    "EmulatedDisplay",
    "Fault",
    "Lacking",
    "Manner",
    "ModuleSettings",
    "SegcpServer",
    "TcpBridge",
    "Terminal",
    "Timers",
    "displays_like",
]

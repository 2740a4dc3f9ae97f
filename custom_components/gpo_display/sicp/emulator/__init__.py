"""Emulated displays, on TCP and on a pseudo-terminal.

It shares no table and no codec with the client, so one mistake cannot hide on both sides.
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

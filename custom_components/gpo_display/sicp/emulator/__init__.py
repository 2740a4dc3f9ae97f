"""Emulated displays, on TCP and on a pseudo-terminal.

It shares no table and no codec with the client, so one mistake cannot hide on both sides.
"""

from .chain import EmulatedChain, Fault
from .display import Behaviour, EmulatedDisplay, Manner
from .module import ModuleSettings, SegcpServer
from .tcp import TcpBridge
from .terminal import Terminal

__all__ = [
    "Behaviour",
    "EmulatedChain",
    "EmulatedDisplay",
    "Fault",
    "Manner",
    "ModuleSettings",
    "SegcpServer",
    "TcpBridge",
    "Terminal",
]

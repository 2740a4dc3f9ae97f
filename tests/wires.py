"""Emulated chains for tests, and what was sent to them."""

from custom_components.gpo_display.sicp.emulator import Behaviour, EmulatedChain, EmulatedDisplay


def make_chain(*families, paced=True, baud_rate=9600, **behaviour):
    """Displays with set IDs from 1."""
    displays = [
        EmulatedDisplay(set_id, family, Behaviour(**behaviour))
        for set_id, family in enumerate(families, 1)
    ]
    return EmulatedChain(displays, paced=paced, baud_rate=baud_rate)


def sent(chain, containing=b""):
    return [request for request in chain.requests if containing in request]


def writes(chain):
    return [request for request in chain.requests if request[6:7] == b"W"]

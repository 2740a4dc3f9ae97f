"""The emulated sites of the demo and the browser test: one chain, or many kiosks."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import cycle
from typing import Final

from custom_components.gpo_display.sicp.emulator import EmulatedChain, EmulatedDisplay, TcpBridge

FAMILIES: Final = ("dk", "dn", "mk", "ts21", "mk_diamond")
_FIRST: Final = (
    ("Welcome", "Lobby"),
    ("Directory", "Lobby"),
    ("Order kiosk", "Cafe"),
    ("Menu board", "Cafe"),
    ("Wayfinder", "Lobby"),
)
_MORE: Final = (
    ("Window", "Shop front"), ("Offers", "Food hall"), ("Till", "Checkout"), ("Poster", "Fashion"),
    ("Demo", "Electronics"), ("Gate", "Car park"),
)  # fmt: skip
_IN_TROUBLE: Final = 4


def table_of_names(count: int) -> str:
    """Return a name and an area for each display of a department store."""
    more = ((f"{name} {number}", area) for number in range(1, 100) for name, area in _MORE)
    rows = zip(range(1, count + 1), (*_FIRST, *more), strict=False)
    return "\n".join(f"{set_id},{name},{area}" for set_id, (name, area) in rows)


@asynccontextmanager
async def emulated_line(count: int = len(FAMILIES)) -> AsyncIterator[TcpBridge]:
    """Run one display of each family, then more of those that can be read. One has no signal."""
    families = (*FAMILIES, *FAMILIES[:-1] * count)[:count]
    displays = [EmulatedDisplay(set_id, family) for set_id, family in enumerate(families, 1)]
    for display in displays:
        display.registers["TPS"] = b"%03d" % (36 + 5 * display.set_id % 13)
        display.registers["SGS"] = b"002" if display.set_id == _IN_TROUBLE else b"001"
    async with TcpBridge(EmulatedChain(displays, paced=True)) as bridge:
        yield bridge


@asynccontextmanager
async def emulated_kiosks(count: int) -> AsyncIterator[list[TcpBridge]]:
    """Run kiosks that each have a network module of their own. One has no signal."""
    async with AsyncExitStack() as stack:
        bridges = []
        for number, family in zip(range(1, count + 1), cycle(("dk", "mk", "mk", "mk"))):
            kiosk = EmulatedDisplay(1, family)
            kiosk.registers["SGS"] = b"002" if number == _IN_TROUBLE else b"001"
            bridge = TcpBridge(EmulatedChain([kiosk], paced=True))
            bridges.append(await stack.enter_async_context(bridge))
        yield bridges


def table_of_kiosks(bridges: list[TcpBridge]) -> str:
    """Return the address, set ID, name and area of each."""
    names = (row.partition(",")[2] for row in table_of_names(len(bridges)).splitlines())
    return "\n".join(f"{b.host}:{b.port},1,{name}" for b, name in zip(bridges, names, strict=True))


def plain_line(*families: str) -> TcpBridge:
    """Return a line of displays that are all well, to be entered with `async with`."""
    displays = (EmulatedDisplay(set_id, family) for set_id, family in enumerate(families, 1))
    return TcpBridge(EmulatedChain(displays, paced=True))

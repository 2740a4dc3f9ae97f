"""A chain on a pseudo-terminal, in place of a USB serial adapter."""

import asyncio
import os
from contextlib import suppress
from pathlib import Path
from typing import Self

from .chain import EmulatedChain


class Terminal:
    """Serves a chain on a pseudo-terminal. `link` is an optional stable path, as in /dev/serial."""

    def __init__(self, chain: EmulatedChain, link: Path | None = None) -> None:
        self.chain = chain
        self.path = ""
        self._link = link
        self._ends: tuple[int, int] | None = None

    async def __aenter__(self) -> Self:
        self.plug_in()
        return self

    async def __aexit__(self, *_: object) -> None:
        self.unplug()

    def plug_in(self) -> None:
        """Make the port."""
        # Windows has neither, and can still use TCP.
        import termios  # noqa: PLC0415
        import tty  # noqa: PLC0415

        # The port's end stays open here too, or ours would fail between clients.
        self._ends = ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.path = os.ttyname(theirs)
        if self._link:
            self._link.symlink_to(self.path)
            self.path = str(self._link)

        def receive() -> None:
            data, speed = os.read(ours, 4096), termios.tcgetattr(theirs)[tty.OSPEED]
            if speed == getattr(termios, f"B{self.chain.baud_rate}"):
                self.chain.receive(data)

        asyncio.get_running_loop().add_reader(ours, receive)

        def send(data: bytes) -> None:
            with suppress(BlockingIOError):
                os.write(ours, data)

        self.chain.attach(send)

    def unplug(self) -> None:
        """Take the port away, as pulling the adapter does."""
        if self._ends:
            self.chain.attach(None)
            self.chain.close()
            asyncio.get_running_loop().remove_reader(self._ends[0])
            for end in self._ends:
                os.close(end)
            self._ends = None
            if self._link:
                self._link.unlink()

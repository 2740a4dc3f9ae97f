"""The WIZ750SR's configuration protocol, reads only. No I/O."""

import ipaddress
import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from ..protocol import BAUD_RATES

# Anything after a code makes it a write, and other bare codes reboot or erase the
# module. So the one request that can be sent is a constant.
_READ_CODES: Final = ("MC", "VR", "MN", "ST", "LI", "LP", "OP", "BR", "DB", "PR", "SB", "FL", "CP")
REQUEST: Final = (
    b"MA" + b"\xff" * 6 + b"\r\nPW \r\n" + "".join(f"{code}\r\n" for code in _READ_CODES).encode()
)
MAX_REPLY_BYTES: Final = 2048

_BAUD_RATES: Final = (
    300, 600, 1200, 1800, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200,
    230400, 460800,
)  # fmt: skip
_VALUE_LINE = re.compile(rb"([A-Z]{2})([ -~]*)")


class BridgeProblem(StrEnum):
    """A setting or state of a network module that keeps us from reaching its displays."""

    NOT_SERVER = "bridge_not_server"
    WRONG_PORT = "bridge_wrong_port"
    TAKEN = "bridge_taken"
    PASSWORD = "bridge_password"
    BAUD_RATE = "bridge_baud_rate"
    FRAMING = "bridge_framing"
    XON_XOFF = "bridge_xon_xoff"
    RTS_CTS = "bridge_rts_cts"


@dataclass(frozen=True)
class Bridge:
    """What a module says about itself. Whatever it did not say is None."""

    mac: str
    host: str | None = None
    port: int | None = None
    name: str | None = None
    firmware: str | None = None
    taken: bool | None = None
    server: bool | None = None
    baud_rate: int | None = None
    framing_ok: bool | None = None
    xon_xoff: bool | None = None
    password: bool | None = None
    rts_cts: bool | None = None

    def problem(self, port: int, *, connected: bool) -> BridgeProblem | None:
        """Name the first thing that would keep a client on `port` from the displays."""
        # 19200 is right for some displays, so only silence on an open connection speaks against it.
        unsuspected = BAUD_RATES[:1] if connected else BAUD_RATES
        checks = {
            BridgeProblem.NOT_SERVER: self.server is False,
            BridgeProblem.WRONG_PORT: not connected and self.port not in (None, port),
            BridgeProblem.TAKEN: not connected and self.taken,
            BridgeProblem.PASSWORD: self.password,
            BridgeProblem.BAUD_RATE: self.baud_rate not in (None, *unsuspected),
            BridgeProblem.FRAMING: self.framing_ok is False,
            BridgeProblem.XON_XOFF: self.xon_xoff,
            BridgeProblem.RTS_CTS: self.rts_cts,
        }
        return next((problem for problem, found in checks.items() if found), None)


def is_complete(reply: bytes) -> bool:
    """Whether a reply holds the last value asked for."""
    return _READ_CODES[-1] in _values(reply)


def _values(reply: bytes) -> dict[str, str]:
    # The MAC is raw and may hold CR or LF. What follows the last CRLF is cut short.
    lines = (_VALUE_LINE.fullmatch(line) for line in reply[10:].split(b"\r\n")[:-1])
    return {line[1].decode(): line[2].decode().strip() for line in lines if line}


def parse_reply(reply: bytes) -> Bridge | None:
    """Read a reply, or return None for anything else."""
    if len(reply) > MAX_REPLY_BYTES or reply[:2] != b"MA" or reply[8:12] != b"\r\nPW":
        return None
    values = _values(reply)
    mac = reply[2:8].hex(":")
    if values.get("MC", "").lower() != mac:
        return None

    def number(code: str, limit: int = 9) -> int | None:
        text = values.get(code, "")
        return int(text) if text.isdigit() and int(text) <= limit else None

    def is_one_of(code: str, *wanted: int) -> bool | None:
        return None if number(code) is None else number(code) in wanted

    def label(code: str) -> str | None:
        return re.sub(r"[^A-Za-z0-9 .-]", "", values.get(code, ""))[:32] or None

    try:
        host = str(ipaddress.IPv4Address(values.get("LI", "")))
    except ValueError:
        host = None
    speed = number("BR", len(_BAUD_RATES) - 1)
    framing = (is_one_of("DB", 1), is_one_of("PR", 0), is_one_of("SB", 0))
    return Bridge(
        mac=mac,
        host=host,
        port=number("LP", 65535) or None,
        name=label("MN"),
        firmware=label("VR"),
        taken=values["ST"] == "CONNECT" if "ST" in values else None,
        # Mixed mode also listens.
        server=is_one_of("OP", 1, 2),
        baud_rate=None if speed is None else _BAUD_RATES[speed],
        framing_ok=None if None in framing else all(framing),
        xon_xoff=is_one_of("FL", 1),
        rts_cts=is_one_of("FL", 2),
        password=is_one_of("CP", 1),
    )

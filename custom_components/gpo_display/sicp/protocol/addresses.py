"""Set IDs and line addresses, as people type them."""

import ipaddress
import re
import unicodedata
from contextlib import suppress
from typing import Final
from urllib.parse import urlsplit

from .errors import BadValueError
from .frame import BAUD_RATES, SET_IDS

DEFAULT_PORT: Final = 5000

_DASH = re.compile(r" ?[-\u2010-\u2015\u2212] ?")
_ID_RANGE = re.compile(r"0*([0-9]{1,3})(?:-0*([0-9]{1,3}))?")
_HOST_NAME = re.compile(
    r"(?=.{1,253}$)(?![0-9.]+$)([a-z0-9_-]{1,63}\.?)(?:(?<=\.)[a-z0-9_-]{1,63}\.?)*"
)
_HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>[^]]*)]|(?P<name>[^:]*))(?::(?P<port>.*))?")
_SOCKET_SCHEME = re.compile(r"(?:socket|tcp)://", re.IGNORECASE)
# Pasted from a module's own web page, whose port and path are not the line's.
_WEB_PAGE = re.compile(r"https?://(?:[^/@]*@)?(\[[^]]*]|[^:/?#]*)", re.IGNORECASE)
_SERIAL_PORT = re.compile(r"\.*[/\\].*|COM[0-9]+", re.IGNORECASE)
_INTERFACE = re.compile(r"[\w.-]*", re.ASCII)


def means_all(text: str) -> bool:
    """Whether text asks for every display of a line."""
    return text.strip().casefold() == "all"


def parse_set_ids(text: str) -> list[int]:
    """Read text such as `1-4, 7` as sorted set IDs. Empty text gives none."""
    return sorted(set(set_ids_in_order(text)))


def set_ids_in_order(text: str) -> list[int]:
    """Read set IDs as they are written: `4-2, 2` is 4, 3, 2, 2."""
    tidy = _DASH.sub("-", " ".join(unicodedata.normalize("NFKC", text).split()))
    if means_all(tidy):
        return list(SET_IDS)
    set_ids: list[int] = []
    for part in filter(None, re.split("[ ,;]", tidy)):
        match = _ID_RANGE.fullmatch(part)
        ends = [int(end) for end in match.groups(match[1])] if match else [0]
        if not all(end in SET_IDS for end in ends):
            raise BadValueError("invalid_set_ids")
        step = 1 if ends[0] <= ends[1] else -1
        set_ids += range(ends[0], ends[1] + step, step)
    return set_ids


def socket_url(host: str, port: int = DEFAULT_PORT) -> str:
    """Return the URL of a TCP line. A port typed into `host` wins over `port`."""
    text = host.strip()
    if scheme := _SOCKET_SCHEME.match(text):
        text = text[scheme.end() :]
    elif page := _WEB_PAGE.match(text):
        text = page[1]
    text = text.rstrip("/")
    port_text = str(port)
    match = _HOST_AND_PORT.fullmatch(text)
    # More than one colon outside brackets is a bare IPv6 address.
    if match and (match["ipv6"] is not None or text.count(":") < 2):
        text = (match["ipv6"] or match["name"] or "").strip()
        port_text = (match["port"] or port_text).strip()
    name = _host(text)
    if not re.fullmatch("[0-9]{1,5}", port_text) or not 1 <= int(port_text) <= 65535:
        raise BadValueError("invalid_port")
    return f"socket://{name}:{int(port_text)}"


def _host(text: str) -> str:
    with suppress(ValueError):
        address = ipaddress.ip_address(text)
        if _INTERFACE.fullmatch(text.partition("%")[2]):
            return f"[{address}]" if address.version == 6 else str(address)
    if _HOST_NAME.fullmatch(text.lower()):
        return text.lower()
    raise BadValueError("invalid_host")


def parse_target(text: str) -> str:
    """Read a serial port, a URL or `host:port` as the target of a line."""
    target = text.strip()
    if not target or not target.isprintable():
        raise BadValueError("invalid_target")
    if _SERIAL_PORT.fullmatch(target):
        return target
    if "://" not in target or _SOCKET_SCHEME.match(target) or _WEB_PAGE.match(target):
        return socket_url(target)
    try:
        urlsplit(target)
    except ValueError:
        raise BadValueError("invalid_target") from None
    return target


def parse_serial_port(text: str) -> str:
    """Read text that names a serial port or a URL, and never a bare host."""
    port = text.strip()
    return port if port and port.isprintable() and "://" not in port else parse_target(text)


def socket_address(target: str) -> tuple[str, int] | None:
    """Return the host and port of a TCP line, or None for any other."""
    url = urlsplit(target if "://" in target else "")
    if url.scheme == "socket" and url.hostname and url.port:
        return url.hostname, url.port
    return None


def baud_rates_to_try(target: str) -> tuple[int, ...]:
    """Return the rates at which to look for displays. A network module has its own setting."""
    return BAUD_RATES[:1] if socket_address(target) else BAUD_RATES


def public_name(target: str) -> str:
    """Name a line without any secret that its URL holds."""
    if "://" not in target:
        return target
    url = urlsplit(target)
    return url.netloc.rpartition("@")[2] or url.scheme

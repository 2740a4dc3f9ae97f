"""Starts a Home Assistant that resolves no host name.

It would otherwise fetch other integrations' icons from the internet.
"""

import sys
from typing import NoReturn
from unittest.mock import patch

from aiohttp_asyncmdnsresolver.api import AsyncDualMDNSResolver
from homeassistant.__main__ import main


async def _refuse(*_: object, **__: object) -> NoReturn:
    raise OSError(0, "the demo stays on loopback")


if __name__ == "__main__":
    with patch.object(AsyncDualMDNSResolver, "resolve", _refuse):
        sys.exit(main())

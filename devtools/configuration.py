"""A fresh configuration folder for a Home Assistant that stays on loopback."""

import json
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final
from zipfile import ZipFile

from . import DOMAIN, INTEGRATION

# No default_config: it searches the network.
_CONFIGURATION: Final = """\
homeassistant:
  name: GPO Display demo
  time_zone: {time_zone}
  country: US
  unit_system: metric
conversation:
history:
logbook:
automation: !include automations.yaml
"""


def free_port() -> int:
    """Return a port that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


def _time_zone() -> str:
    """Return this computer's zone, which the emulated clocks start from."""
    _, found, name = str(Path("/etc/localtime").resolve()).partition("zoneinfo/")
    return name if found else "UTC"


@contextmanager
def fresh_folder(port: int, package: Path | None = None) -> Iterator[Path]:
    """Make a temporary one, with the checkout's integration or else the given zip."""
    with TemporaryDirectory(prefix="gpo-home-assistant-") as name:
        _fill(Path(name), port, package)
        yield Path(name)


def _fill(folder: Path, port: int, package: Path | None) -> None:
    installed = folder / "custom_components" / DOMAIN
    installed.parent.mkdir()
    if package:
        with ZipFile(package) as archive:
            archive.extractall(installed)
    else:
        installed.symlink_to(INTEGRATION)
    (folder / "configuration.yaml").write_text(_CONFIGURATION.format(time_zone=_time_zone()))
    (folder / "automations.yaml").write_text("[]\n")
    (folder / ".storage").mkdir()

    def store(key: str, version: int, data: object) -> None:
        stored = {"version": version, "key": key, "data": data}
        (folder / ".storage" / key).write_text(json.dumps(stored))

    # Home Assistant migrates these from their first, and shortest, formats.
    store("http", 1, {"server_host": ["127.0.0.1"], "server_port": port})
    store("core.network", 1, {"configured_adapters": ["lo0" if sys.platform == "darwin" else "lo"]})
    # Onboarding's later steps, and the Marketplace, would call services on the internet.
    store("onboarding", 4, {"done": ["core_config", "analytics", "integration"]})
    marketplace = {"domain": "marketplace", "title": "Marketplace", "disabled_by": "user"}
    marketplace |= {"entry_id": "marketplace", "source": "system"}
    store("core.config_entries", 1, {"entries": [{**marketplace, "version": 1, "data": {}}]})

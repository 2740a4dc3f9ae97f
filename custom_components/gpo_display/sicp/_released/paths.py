"""Keeps the module paths and names of release 0.1 working."""

import sys
from importlib import import_module
from typing import Final

_MOVED: Final = {
    "protocol": "addresses commands errors families frame request values",
    "line": "listeners port traffic wire=exchange jobs=queue",
    "display": "detect power reader state=readings",
    "polling": "poller chain=polled",
    "tasks": "clock group keys raw scan=scanning schedule set_id settings sound wall",
    "bridge": "segcp",
    "_released": "merging",
}
_KEPT_AS: Final = {"old_merging": "_released.merging", "old_paths": "_released.paths"}
_RENAMED: Final = {
    "chain.Chain": "polling.polled.PolledDisplays",
    "chain.POLL_SECONDS": "polling.cadence.POLL_SECONDS",
    "group.power_all": "tasks.line_power.power_all",
    "jobs.Job": "line.queue.QueuedRequest",
    "jobs.JobQueue": "line.queue.RequestQueue",
    "poller.PROBE_SECONDS": "polling.cadence.PROBE_SECONDS",
    "poller.REST_SECONDS": "polling.cadence.REST_SECONDS",
    "reader.DisplayReader": "display.display.Display",
    "state.DisplayState": "display.display.Display",
    "state.loop_time": "line.traffic.loop_time",
    "wire.Attempt": "line.exchange.Exchange",
    "wire.Wire": "line.exchange.Exchanger",
}


def install(package: str) -> None:
    """Make each old path another name for the module that took its place."""
    for layer, modules in _MOVED.items():
        for old, _, new in (module.partition("=") for module in modules.split()):
            sys.modules[f"{package}.{old}"] = import_module(
                ".".join(filter(None, (package, layer, new or old)))
            )
            setattr(sys.modules[package], old, sys.modules[f"{package}.{old}"])
    for old, new in _KEPT_AS.items():
        sys.modules[f"{package}.{old}"] = kept = import_module(f"{package}.{new}")
        setattr(sys.modules[package], old, kept)
    for old, new in _RENAMED.items():
        (module, name), (home, new_name) = old.split("."), new.rsplit(".", 1)
        found = getattr(import_module(f"{package}.{home}"), new_name)
        setattr(sys.modules[f"{package}.{module}"], name, found)

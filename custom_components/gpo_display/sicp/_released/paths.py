"""Puts the modules, names and methods of earlier releases back where scripts expect them."""

import sys
from importlib import import_module
from typing import Final

from .methods import HOLDERS

# The modules of release 0.1, by the package that they are in now.
_MOVED: Final = {
    "protocol": "addresses commands errors families frame request values",
    "line": "listeners port traffic wire=exchange jobs=queue",
    "display": "detect power reader state=readings",
    "polling": "poller chain=polled",
    "tasks": "clock group keys raw scan=scanning schedule set_id settings sound wall",
    "bridge": "segcp",
    "_released": "merging",
}
_MODULES: Final = {
    **{
        old: f"{layer}.{new or old}"
        for layer, modules in _MOVED.items()
        for old, _, new in (module.partition("=") for module in modules.split())
    },
    "old_merging": "_released.merging",
    "old_paths": "_released.paths",
    "polling.status": "_released.status",
    "tasks.scene": "_released.scene",
}
_NAMES: Final = {
    "chain.Chain": "polling.polled.PolledDisplays",
    "chain.POLL_SECONDS": "polling.cadence.POLL_SECONDS",
    "group.power_all": "tasks.line_power.power_all",
    "jobs.Job": "line.queue.QueuedRequest",
    "jobs.JobQueue": "line.queue.RequestQueue",
    "poller.PROBE_SECONDS": "_released.periods.PROBE_SECONDS",
    "poller.REST_SECONDS": "_released.periods.REST_SECONDS",
    "polling.PROBLEMS": "_released.status.PROBLEMS",
    "polling.STATUS_ROWS": "_released.status.STATUS_ROWS",
    "polling.Status": "_released.status.Status",
    "polling.StatusJudge": "_released.status.StatusJudge",
    "polling.cadence.PROBE_SECONDS": "_released.periods.PROBE_SECONDS",
    "polling.cadence.REST_SECONDS": "_released.periods.REST_SECONDS",
    "reader.DisplayReader": "display.display.Display",
    "state.DisplayState": "display.display.Display",
    "state.loop_time": "line.traffic.loop_time",
    "tasks.arrive": "_released.scene.arrive",
    "tasks.catch_up": "_released.scene.catch_up",
    "wire.Attempt": "line.exchange.Exchange",
    "wire.Wire": "line.exchange.Exchanger",
}


def install(package: str) -> None:
    """Make each old path and name another for what took its place."""
    for old, new in _MODULES.items():
        sys.modules[f"{package}.{old}"] = module = import_module(f"{package}.{new}")
        parent, _, name = f"{package}.{old}".rpartition(".")
        setattr(import_module(parent), name, module)
    for old, new in _NAMES.items():
        (parent, name), (home, new_name) = old.rsplit(".", 1), new.rsplit(".", 1)
        module = import_module(f"{package}.{parent}")
        setattr(module, name, getattr(import_module(f"{package}.{home}"), new_name))
        getattr(module, "__all__", []).append(name)
    for holder in HOLDERS:
        for name, method in vars(holder).items():
            if not name.startswith("_"):
                setattr(holder.__base__, name, method)

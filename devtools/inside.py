"""A real Home Assistant in this process, for the benchmark and the acceptance run."""

import asyncio
import logging
import sys
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from types import MappingProxyType
from typing import Any, Final

from homeassistant import bootstrap, runner
from homeassistant.config_entries import ConfigEntry, ConfigSubentryData
from homeassistant.const import __version__
from homeassistant.core import HomeAssistant

from . import DOMAIN
from .configuration import free_port, fresh_folder

VERSIONS: Final = f"Home Assistant {__version__}, Python {sys.version.split()[0]}"


@asynccontextmanager
async def home_assistant_in(folder: Path) -> AsyncIterator[HomeAssistant]:
    """Start one with what the folder holds."""
    runner.configure_event_loop(asyncio.get_running_loop())
    # Its log would bury our output.
    logging.disable(logging.ERROR)
    hass = await bootstrap.async_setup_hass(runner.RuntimeConfig(str(folder), skip_pip=True))
    assert hass
    await hass.async_start()
    logging.disable(logging.WARNING)
    try:
        yield hass
    finally:
        await hass.async_stop()


@asynccontextmanager
async def home_assistant() -> AsyncIterator[HomeAssistant]:
    """Start a new one, and print its version."""
    with fresh_folder(free_port()) as folder:
        async with home_assistant_in(folder) as hass:
            print(VERSIONS, flush=True)
            yield hass


def line_entry(url: str, families: Mapping[int, str], **options: object) -> ConfigEntry[Any]:
    """Return a line's config entry, which has yet to be added."""
    displays = {n: {"set_id": n, "family": family} for n, family in families.items()}
    return new_entry(DOMAIN, url, {"device": url}, displays, **options)


def new_entry(
    domain: str,
    title: str,
    data: Mapping[str, Any],
    displays: Mapping[int, Mapping[str, Any]],
    **options: object,
) -> ConfigEntry[Any]:
    """Return a config entry with a subentry for each display."""
    return ConfigEntry(
        domain=domain,
        title=title,
        data=data,
        options=options,
        source="user",
        unique_id=None,
        version=1,
        minor_version=1,
        discovery_keys=MappingProxyType({}),
        subentries_data=[
            ConfigSubentryData(
                data=display, subentry_type="display", title=f"Display {n}", unique_id=str(n)
            )
            for n, display in displays.items()
        ],
    )

"""A line's options and their defaults."""

from collections.abc import Mapping
from typing import Any, Final

from .const import (
    CONF_BAUD_RATE,
    CONF_COMMAND_GAP,
    CONF_KEEP_CLOCKS,
    CONF_POLL_INTERVAL,
    CONF_POWER_ON_STAGGER,
    CONF_REPLY_TIMEOUT,
    CONF_WARM_UP,
)
from .sicp.line import Timing
from .sicp.polling import POLL_SECONDS

_DEFAULTS: Final[Mapping[str, Any]] = {
    CONF_POLL_INTERVAL: POLL_SECONDS,
    CONF_REPLY_TIMEOUT: Timing().reply_timeout,
    CONF_COMMAND_GAP: Timing().command_gap,
    CONF_WARM_UP: Timing().warm_up,
    CONF_POWER_ON_STAGGER: Timing().power_on_stagger,
    CONF_BAUD_RATE: Timing().baud_rate,
    CONF_KEEP_CLOCKS: None,
}


def with_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return every option, chosen or not."""
    return {**_DEFAULTS, **options}


def keep_clocks(options: Mapping[str, Any]) -> bool | None:
    """Return whether clocks are kept right. None means those of displays with a timer on."""
    return options.get(CONF_KEEP_CLOCKS)


def timing(options: Mapping[str, Any]) -> Timing:
    """Return the library's share of the options."""
    chosen = with_defaults(options)
    return Timing(
        reply_timeout=chosen[CONF_REPLY_TIMEOUT],
        command_gap=chosen[CONF_COMMAND_GAP],
        warm_up=chosen[CONF_WARM_UP],
        power_on_stagger=chosen[CONF_POWER_ON_STAGGER],
        baud_rate=chosen[CONF_BAUD_RATE],
    )

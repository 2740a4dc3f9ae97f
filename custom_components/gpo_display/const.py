"""Names that are stored, or that users' automations depend on."""

import logging
from typing import Final

DOMAIN: Final = "gpo_display"
LOGGER: Final = logging.getLogger(__package__)

ASSIST: Final = "conversation"

SUBENTRY_DISPLAY: Final = "display"
SUBENTRY_WALL: Final = "wall"
CONF_MEMBERS: Final = "members"
CONF_COLUMNS: Final = "columns"
CONF_EDGES: Final = ("edge_horizontal", "edge_vertical")
CONF_NUMBER: Final = "number"
CONF_SET_ID: Final = "set_id"
CONF_FAMILY: Final = "family"
CONF_SOURCE_NAMES: Final = "source_names"
CONF_HIDDEN_SOURCES: Final = "hidden_sources"
CONF_ADDED_SOURCES: Final = "added_sources"

CONF_POLL_INTERVAL: Final = "poll_interval"
CONF_REPLY_TIMEOUT: Final = "reply_timeout"
CONF_COMMAND_GAP: Final = "command_gap"
CONF_WARM_UP: Final = "warm_up"
CONF_POWER_ON_STAGGER: Final = "power_on_stagger"
CONF_BAUD_RATE: Final = "baud_rate"
CONF_KEEP_CLOCKS: Final = "keep_clocks"

"""Jobs of several steps, which the integration and the command line share."""

from .check import check_display
from .clock import clock_offset, sync_clock
from .group import Outcome, for_each
from .keys import press_keys
from .line_power import power_all
from .raw import raw_request, send_raw
from .report import REPORT_VERSION
from .scanning import Progress, anything_answers, identify, scan, sweep
from .scene import arrive, catch_up
from .schedule import Schedule, set_schedule
from .set_id import check_alone, write_set_id
from .settings import (
    TIMERS,
    apply_settings,
    export_settings,
    find_setting,
    parse_settings,
    plan_settings,
    read_all,
)
from .sound import is_muted, set_mute, step_volume
from .wall import set_video_wall

__all__ = [
    "REPORT_VERSION", "TIMERS", "Outcome", "Progress", "Schedule", "anything_answers",
    "apply_settings", "arrive", "catch_up", "check_alone", "check_display", "clock_offset",
    "export_settings", "find_setting", "for_each", "identify", "is_muted", "parse_settings",
    "plan_settings", "power_all", "press_keys", "raw_request", "read_all", "scan", "send_raw",
    "set_mute", "set_schedule", "set_video_wall", "step_volume", "sweep", "sync_clock",
    "write_set_id",
]  # fmt: skip

"""Jobs of several steps, which the integration and the command line share."""

from .check import check_display
from .clock import clock_offset, sync_clock
from .group import Outcome, for_each, power_all
from .keys import press_keys
from .raw import raw_request, send_raw
from .report import REPORT_VERSION
from .scanning import Progress, anything_answers, identify, scan
from .schedule import Schedule, set_schedule
from .set_id import check_alone, write_set_id
from .settings import (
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
    "REPORT_VERSION", "Outcome", "Progress", "Schedule", "anything_answers", "apply_settings",
    "check_alone", "check_display", "clock_offset", "export_settings", "find_setting", "for_each",
    "identify", "is_muted", "parse_settings", "plan_settings", "power_all", "press_keys",
    "raw_request", "read_all", "scan", "send_raw", "set_mute", "set_schedule", "set_video_wall",
    "step_volume", "sync_clock", "write_set_id",
]  # fmt: skip

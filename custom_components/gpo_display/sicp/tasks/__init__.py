"""Operations that take several commands, shared by the integration and the command line.

Each is a function on `Display`s or a `Line`: scanning, copying settings, building a wall, checking
a display. `for_each` runs one on many displays, and carries on past failures.
"""

from .backup import (
    back_up,
    compare,
    known_differences,
    many_displays,
    restore,
    settings_to_copy,
    split_displays,
)
from .check import check_display
from .group import Outcome, for_each, power_all
from .pasted import MOST_CHARACTERS, as_text_cell, tidy
from .raw import raw_request, send_raw
from .remote import is_muted, press_keys, set_mute, show_itself, step_volume, unmuted_volume
from .report import AS_ASSUMED, DIFFERENT, NOT_TRIED, REPORT_VERSION, CheckReport
from .roster import (
    Roster,
    RosterEntry,
    RosterRow,
    format_roster,
    has_addresses,
    is_usable_name,
    read_roster,
)
from .scanning import Progress, anything_answers, identify, scan, sweep
from .schedule import Schedule, clock_offset, set_schedule, sync_clock
from .set_id import check_alone, write_set_id
from .settings import (
    TIMERS,
    apply_settings,
    check_fan_start,
    export_settings,
    find_setting,
    parse_settings,
    read_all,
    translate,
)
from .undo import Undo
from .wall import agreed, check_wall, set_video_wall, wall_power

__all__ = [
    "AS_ASSUMED",
    "DIFFERENT",
    "MOST_CHARACTERS",
    "NOT_TRIED",
    "REPORT_VERSION",
    "TIMERS",
    "CheckReport",
    "Outcome",
    "Progress",
    "Roster",
    "RosterEntry",
    "RosterRow",
    "Schedule",
    "Undo",
    "agreed",
    "anything_answers",
    "apply_settings",
    "as_text_cell",
    "back_up",
    "check_alone",
    "check_display",
    "check_fan_start",
    "check_wall",
    "clock_offset",
    "compare",
    "export_settings",
    "find_setting",
    "for_each",
    "format_roster",
    "has_addresses",
    "identify",
    "is_muted",
    "is_usable_name",
    "known_differences",
    "many_displays",
    "parse_settings",
    "power_all",
    "press_keys",
    "raw_request",
    "read_all",
    "read_roster",
    "restore",
    "scan",
    "send_raw",
    "set_mute",
    "set_schedule",
    "set_video_wall",
    "settings_to_copy",
    "show_itself",
    "split_displays",
    "step_volume",
    "sweep",
    "sync_clock",
    "tidy",
    "translate",
    "unmuted_volume",
    "wall_power",
    "write_set_id",
]  # fmt: skip

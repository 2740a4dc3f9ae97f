"""Values as people type them."""

from datetime import time

import pytest

from custom_components.gpo_display.sicp.protocol import BadValueError
from custom_components.gpo_display.sicp.protocol import commands as c


@pytest.mark.parametrize(
    ("row", "typed", "value"),
    [
        *((c.ON_TIME, text, time(7)) for text in ("7am", "7 am", "7 A.M.", "7:00", "07.00")),
        *((c.ON_TIME, text, time(19, 30)) for text in ("19.30", "7.30pm", "19h30", "7:30\u202fPM")),
        (c.ON_TIME, "12am", time(0)),
        (c.ON_TIME, "noon", time(12)),
        *((c.VOLUME, text, 50) for text in ("50%", "50 %", "50 percent", 50.0)),
        *((c.SHUTDOWN_TEMPERATURE, text, 80) for text in ("80°C", "80 °c", "80C", "80°")),
        (c.AMBIENT_MAX, "700 lx", 700),
        (c.ON_TIMER_REPEAT, "Weekdays", "mon_fri"),
        (c.ON_TIMER_REPEAT, "Monday to Saturday", "mon_sat"),
        (c.ON_TIMER_REPEAT, "weekends", "sat_sun"),
        (c.SOURCE, "VGA", "pc"),
        (c.SOURCE, "hdm", "HDM"),
        (c.ON_TIMER_SOURCE, "vga", "pc"),
    ],
)
def test_what_is_unambiguous_is_taken(row, typed, value):
    assert row.parse(typed) == value


@pytest.mark.parametrize(
    ("row", "typed", "meant"),
    [
        (c.ON_TIME, "7", "07:00"),
        (c.ON_TIME, "0730", "07:30"),
        (c.ON_TIME, 7.3, "07:30"),
        (c.ON_TIME, 1080, "18:00"),
        (c.ON_TIME, "24:00", "00:00"),
        (c.ON_TIME, "soon", None),
        (c.VOLUME, "50°C", "50"),
        (c.VOLUME, "0.25", "25"),
        (c.VOLUME, "101%", None),
        (c.SHUTDOWN_TEMPERATURE, "176°F", "80"),
        (c.SOURCE, "hmdi2", "hdmi2"),
        (c.SOURCE, "displayport", "displayport1"),
        (c.SOURCE, "kitchen", None),
    ],
)
def test_a_near_miss_says_what_was_probably_meant(row, typed, meant):
    with pytest.raises(BadValueError) as raised:
        row.parse(typed)
    assert raised.value.details.get("meant") == meant
    assert str(raised.value).endswith(f"did you mean {meant}?") == bool(meant)

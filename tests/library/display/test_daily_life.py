"""Each trait that the manuals leave open, on a line with all five families.

The random stories cover combinations of traits. They do not scan, so the pairs that a scan
could trip over are here too.
"""

from itertools import product

import pytest

from custom_components.gpo_display.sicp.protocol import commands as c
from tests.daily_life import DailyLife
from tests.traits import TRAITS

# The script reads values, which a display without a signal may not give.
SINGLES = [(name,) for name in TRAITS if name != "no signal"]
PAIRS = product(
    ("lacks silently", "lacks with zeros"), ("deaf", "timers zeros", "timers ff", "ambient locked")
)


@pytest.mark.parametrize("traits", [(), *SINGLES, *PAIRS], ids=" + ".join)
@pytest.mark.wide
async def test_daily_life(virtual_time, traits):
    life = DailyLife({key: value for name in traits for key, value in TRAITS[name].items()})
    await life.live()
    assert all(display.value(c.POWER) == "on" for display in life.displays.values())

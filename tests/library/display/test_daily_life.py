"""Every pair of the traits that the manuals leave open, on a line with all five families."""

import pytest

from custom_components.gpo_display.sicp.protocol import commands as c
from tests.daily_life import PAIRS, TRAITS, DailyLife


@pytest.mark.parametrize("traits", [(), *((name,) for name in TRAITS), *PAIRS], ids=" + ".join)
async def test_daily_life(virtual_time, traits):
    life = DailyLife({key: value for name in traits for key, value in TRAITS[name].items()})
    await life.live()
    assert all(display.value(c.POWER) == "on" for display in life.displays.values())

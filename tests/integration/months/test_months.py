"""`MONTHS` says how many to play, from the seed `FIRST_MONTH`, and `DAYS` how much of each.

`STEPS` picks kinds of step.
"""

import os
import random

import pytest

from .month import Month

FIRST = int(os.environ.get("FIRST_MONTH", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("MONTHS", "2")))
DAYS = int(os.environ.get("DAYS", "3"))
STEPS = os.environ.get("STEPS", "").split()


@pytest.mark.wide
@pytest.mark.timeout(300 * DAYS)
@pytest.mark.parametrize("seed", SEEDS)
async def test_a_month(rig, shop, hass_storage, seed):
    # Each begins just before a change of daylight saving time.
    shop.at(f"2027-{'10-31' if seed % 2 else '03-28'} 01:10")
    month = Month(rig, shop, hass_storage, random.Random(seed), STEPS)
    await month.set_up()
    try:
        await month.play(DAYS)
    except Exception as error:
        error.add_note(month.story())
        raise
    assert len(month.log) > DAYS

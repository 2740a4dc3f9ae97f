"""`MONTHS` says how many to play, from the seed `FIRST_MONTH`. `STEPS` picks kinds of step."""

import os
import random

import pytest

from .month import Month

FIRST = int(os.environ.get("FIRST_MONTH", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("MONTHS", "2")))
STEPS = os.environ.get("STEPS", "").split()


async def play(rig, shop, storage, seed, poll, days):
    # Each has a change of daylight saving time.
    shop.at(f"2027-{'10-29' if seed % 2 else '03-26'} 00:10")
    month = Month(rig, shop, storage, random.Random(seed), poll, STEPS)
    await month.set_up()
    try:
        await month.play(days)
    except Exception as error:
        error.add_note(month.story())
        raise
    assert len(month.log) > days


@pytest.mark.wide
@pytest.mark.parametrize("seed", SEEDS)
async def test_a_month(rig, shop, hass_storage, seed):
    await play(rig, shop, hass_storage, seed, poll=600, days=31)


@pytest.mark.wide
@pytest.mark.parametrize("seed", SEEDS[: max(2, len(SEEDS) // 10)])
async def test_two_days_with_frequent_polls(rig, shop, hass_storage, seed):
    await play(rig, shop, hass_storage, seed, poll=30, days=2)

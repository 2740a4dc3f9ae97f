"""Random weeks under opening hours, each with a clock change. Set `WEEKS` for more."""

import asyncio
import os
import random
from datetime import datetime, time, timedelta

import pytest
from homeassistant.util import dt as dt_util

from tests.simulation.world import emulated
from tests.traits import TRAITS
from tests.virtual_time import now

from .shop import DAYS
from .test_opening_hours import picture

# With a poll every two minutes, a change is seen and put back within this long.
SETTLES = 1500
# A display that naps takes no source, and one behind a blocker may be out of reach for hours.
USABLE = [name for name in TRAITS if name not in ("naps", "blocks")]


class Week:
    """Keeps its own account of what each display should show."""

    def __init__(self, rig, shop, chance):
        self.rig, self.shop, self.chance = rig, shop, chance
        self.hours = {
            day: (chance.randint(4, 10), chance.choice((14, 20, 23)))
            for day in DAYS
            if chance.random() < 0.85
        }
        self.hours["sunday"] = chance.choice(((0, 2), (2, 12), (1, 9)))
        self.by_hand = {}
        self.log = []

    def is_open(self):
        local = dt_util.now()
        opens, closes = self.hours.get(DAYS[local.weekday()], (0, 0))
        return opens <= local.hour < closes

    async def wait(self, seconds):
        """Let time pass. Return whether the site opened or closed meanwhile."""
        changed = False
        for _ in range(seconds // 300):
            before = self.is_open()
            await asyncio.sleep(300)
            if self.is_open() != before:
                changed = True
                self.by_hand.clear()
        return changed

    async def disturb(self):
        chance, rig = self.chance, self.rig
        display = chance.choice(rig.chain.displays)
        kind = chance.choice(("remote", "source", "by hand", "mains", "outage", "restart"))
        self.log.append(f"{dt_util.now():%a %H:%M} {kind} {display.set_id}")
        if kind == "remote" and display.set_id not in self.by_hand:
            display.switch(not display.on, now())
        elif kind == "source":
            display.registers["MIN"] = b"HD1" if display.on else display.registers["MIN"]
        elif kind == "by hand" and dt_util.now().minute < 50:
            await rig.play("turn_off" if display.on else "turn_on", display.set_id)
            self.by_hand[display.set_id] = display.on
        elif kind == "mains" and display.set_id not in self.by_hand:
            display.behaviour.dead, display.registers["PWR"] = True, b"OFF"
            await self.wait(chance.choice((300, 7200)))
            display.behaviour.dead = False
        elif kind == "outage":
            rig.bridge.mute = True
            await self.wait(chance.choice((300, 7200)))
            rig.bridge.mute = False
        elif kind == "restart":
            was_open = self.is_open()
            await self.shop.restart()
            self.by_hand = self.by_hand if was_open == self.is_open() else {}

    async def check(self):
        while await self.wait(SETTLES):
            pass
        expected = [self.by_hand.get(d.set_id, self.is_open()) for d in self.rig.chain.displays]
        shown = picture(self.rig.chain)
        assert [one != "off" for one in shown] == expected, self.log
        assert not self.is_open() or set(shown) <= {"HD2", "off"}, self.log
        self.shop.written()
        if not await self.wait(self.chance.choice((600, 3600, 14400))):
            assert self.shop.written() == [], self.log
            assert self.problems() == self.true_problems(), self.log

    def problems(self):
        listed = self.rig.hass.states.get("sensor.display_line_needs_attention").attributes
        return {one["name"]: one["problem"] for one in listed["displays"]}

    def true_problems(self):
        """Only a display whose trait is to have no signal has one, and only while open."""
        blank = [d for d in self.rig.chain.displays if d.on and d.behaviour.saving_power]
        return {f"Display {d.set_id}": "no_signal" for d in blank if self.is_open()}


@pytest.mark.parametrize("seed", range(int(os.environ.get("WEEKS", "2"))))
@pytest.mark.wide
async def test_a_week_with_a_clock_change(rig, shop, seed):
    chance = random.Random(seed)
    monday = datetime(2027, 10, 26) if seed % 2 else datetime(2027, 3, 23)
    shop.at(f"{monday:%F} 00:10")
    chain = await rig.wire("dk", "dn")
    chain.displays[:] = [
        emulated(d.set_id, d.family, chance.sample(USABLE, 1)) for d in chain.displays
    ]
    await rig.load(options={"poll_interval": 120})
    week = Week(rig, shop, chance)
    await shop.schedule(
        **{day: [{"from": f"{time(a)}", "to": f"{time(b)}"}] for day, (a, b) in week.hours.items()}
    )
    await shop.set_hours(hours="schedule.week", source="hdmi2")
    await week.check()
    while dt_util.now().replace(tzinfo=None) < monday + timedelta(days=7):
        await week.disturb()
        await week.check()
    assert len(week.log) > 30

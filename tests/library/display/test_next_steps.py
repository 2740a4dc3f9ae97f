"""The planner's decision, called directly: it is a pure function of the facts and the time."""

import asyncio
import logging
from copy import copy

import pytest

from custom_components.gpo_display.sicp import FAMILIES, Display, Line
from custom_components.gpo_display.sicp.display import Event, Phase
from custom_components.gpo_display.sicp.display._goals import Goal
from custom_components.gpo_display.sicp.display._planner import next_steps
from custom_components.gpo_display.sicp.display._steps import LineView
from custom_components.gpo_display.sicp.protocol import commands as c
from tests.wires import make_chain

NOW = 1000.0


@pytest.fixture
async def members():
    """Three displays that are on, and have just answered."""
    line = Line("socket://127.0.0.1:1")
    found = [Display(line, n, FAMILIES["dk"])._member for n in (1, 2, 3)]  # noqa: SLF001
    for member in found:
        member.power.reported(c.ON, 0)
        member.power.take(Event.READING, 0)
        member.power.asked_at = NOW
    return found


def want(member, row, value, **more):
    member.goals.add(Goal(row, value, NOW - 1, **more))


def decided(members):
    steps = next_steps(LineView(members, NOW, NOW))
    return [(m.channel.set_id, goal.row.key, step.action.name) for m, goal, step in steps]


def test_on_goes_first_then_values_then_off(members):
    members[2].power.reported(c.OFF, NOW)
    want(members[0], c.POWER, c.OFF)
    want(members[1], c.SOURCE, "hdmi2")
    want(members[2], c.POWER, c.ON)
    assert decided(members) == [
        (3, "power", "SWITCH"),
        (2, "source", "WRITE"),
        (1, "power", "WAIT"),
    ]


def test_one_that_passes_frames_need_not_wait(members):
    members[0].habits.passes_frames_in_standby = True
    want(members[0], c.POWER, c.OFF)
    want(members[1], c.SOURCE, "hdmi2")
    assert decided(members)[-1] == (1, "power", "SWITCH")


def test_sources_go_before_other_values(members):
    want(members[0], c.BRIGHTNESS, 10, background=True)
    want(members[1], c.SOURCE, "hdmi2", background=True)
    assert decided(members) == [(1, "brightness", "WAIT"), (2, "source", "WRITE")]


def test_deciding_changes_nothing(members):
    members[1].power.take(Event.NO_READING, 1)
    for member in members:
        want(member, c.POWER, c.OFF)
        want(member, c.VOLUME, 5)
    before = [copy(vars(member.power)) for member in members]
    assert (members[1].power.readable(NOW), decided(members)) == (True, decided(members))
    assert [vars(member.power) for member in members] == before
    assert (members[1].power.advance(NOW), members[1].power.phase) == (True, Phase.ON)


async def test_the_debug_log_says_why_a_command_waits(connect, caplog):
    display = Display(await connect(make_chain("dk", warm_up=10)), 1, FAMILIES["dk"])
    await display.set(c.POWER, c.OFF)
    await asyncio.sleep(20)
    with caplog.at_level(logging.DEBUG):
        await display.want({c.POWER: c.ON, c.SOURCE: "hdmi2"})
    assert "Set ID 1, source: wait, as its power goes first" in caplog.messages

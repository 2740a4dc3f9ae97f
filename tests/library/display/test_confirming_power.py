"""A change of power is done when the wire has shown it, and fails only when that cannot come."""

import asyncio
from contextlib import suppress

import pytest

from custom_components.gpo_display.sicp import FAMILIES, Display, NoAnswerError, SicpError
from custom_components.gpo_display.sicp.emulator import Fault, Manner
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.tasks import power_all
from tests.virtual_time import now
from tests.wires import make_chain


async def ask_all(displays):
    """Poll the power for a minute."""
    for _ in range(12):
        for display in displays:
            with suppress(SicpError):
                await display.read_power()
        await asyncio.sleep(5)


@pytest.fixture
def displays_on(connect):
    async def displays_on(chain):
        line = await connect(chain)
        displays = [Display(line, one.set_id, FAMILIES[one.family]) for one in chain.displays]
        await ask_all(displays)
        return displays

    return displays_on


@pytest.mark.parametrize("power", ["on", "off"])
@pytest.mark.parametrize("standby", [Manner.ANSWERS, Manner.SILENT])
class TestAnMkDiamondThatAcknowledgesNoPower:
    @pytest.fixture
    async def diamond(self, displays_on, power, standby):
        """Its chain and itself, in the other state."""
        chain = make_chain("mk_diamond", acknowledges_power=False, standby=standby)
        (display,) = await displays_on(chain)
        if power == "on":
            await display.set(c.POWER, "off")
            await ask_all([display])
        return chain, display

    async def test_is_switched(self, diamond, power):
        chain, display = diamond
        await display.set(c.POWER, power)
        assert (chain[1].on, display.value(c.POWER)) == (power == "on", power)

    async def test_fails_while_it_is_unplugged(self, diamond, power):
        chain, display = diamond
        chain.fault_rates = {Fault.DROP_REQUEST: 1}
        with pytest.raises(NoAnswerError):
            await display.set(c.POWER, power)

    async def test_is_sent_the_frame_again_once_it_is_plugged_in(self, diamond, power):
        chain, display = diamond
        chain.fault_rates = {Fault.DROP_REQUEST: 1}
        call = asyncio.create_task(display.set(c.POWER, power))
        await asyncio.sleep(12)
        chain.fault_rates = {}
        await call
        assert chain[1].on == (power == "on")


@pytest.mark.parametrize("count", [1, 12])
async def test_an_mk_diamond_that_answers_only_in_standby_is_switched(displays_on, count):
    chain = make_chain(*["dk"] * (count - 1), "mk_diamond")
    diamond = chain[count]
    diamond.behaviour.acknowledges_power, diamond.behaviour.lacking = False, Manner.SILENT
    displays = await displays_on(chain)
    for on in (False, True, True, False, True):
        outcome = await power_all(displays[0].line, displays, on=on, others_too=False)
        assert (outcome.failures, diamond.on) == ({}, on)
        await ask_all(displays)


@pytest.mark.parametrize("power", ["on", "off"])
async def test_a_long_line_waits_for_a_display_that_falls_silent_as_it_obeys(displays_on, power):
    chain = make_chain(*["dk"] * 12)
    displays = await displays_on(chain)
    for earlier in ("off", "on", "off")[: 3 if power == "on" else 2]:
        await power_all(displays[0].line, displays, on=earlier == "on", others_too=False)
        await ask_all(displays)
    replaced = chain[12].behaviour
    replaced.acknowledges_power, replaced.changing = False, Manner.SILENT
    replaced.warm_up, replaced.cool_down = 12, 4
    outcome = await power_all(displays[0].line, displays, on=power == "on", others_too=False)
    assert (outcome.failures, chain[12].on) == ({}, power == "on")


async def test_a_key_waits_for_a_blocker_also_if_its_display_was_never_asked(connect):
    chain = make_chain("dk", "dk", warm_up=10)
    chain[1].behaviour.blocks_in_standby = True
    chain[1].registers["PWR"] = b"OFF"
    line = await connect(chain)
    first, second = (Display(line, n, FAMILIES["dk"]) for n in (1, 2))
    polling = asyncio.create_task(ask_all([first]))
    await asyncio.gather(first.set(c.POWER, "on"), second.set(c.REMOTE, "up"), polling)
    assert list(chain.requests).count(b"002RMTW-UP0") == 1


async def test_one_that_is_cut_off_before_it_acknowledges_power_on_is_not_shown_off(displays_on):
    chain = make_chain("dk", "dk")
    chain[1].behaviour.blocks_in_standby = True
    chain[2].behaviour.power_ack_delay = 2.5
    _, second = displays = await displays_on(chain)
    await second.set(c.POWER, "off")
    await ask_all(displays)
    turning_on = asyncio.create_task(second.set(c.POWER, "on"))
    await asyncio.sleep(1)
    chain[1].switch(False, now())
    await ask_all(displays)
    with pytest.raises(NoAnswerError):
        await turning_on
    assert (chain[2].on, second.value(c.POWER)) == (True, None)

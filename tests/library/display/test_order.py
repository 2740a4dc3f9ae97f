"""Calls that meet are carried out in an order that works, however they arrive."""

import asyncio

import pytest

from custom_components.gpo_display.sicp import FAMILIES, Display, NoAnswerError, RefusedError
from custom_components.gpo_display.sicp.display import Ending
from custom_components.gpo_display.sicp.emulator import Fault, Manner
from custom_components.gpo_display.sicp.line import Timing
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.tasks import power_all
from tests.traits import TRAITS
from tests.virtual_time import now
from tests.wires import make_chain, writes


@pytest.fixture
def line_of(connect):
    async def line_of(count, on=True, **behaviour):
        chain = make_chain(*["dk"] * count, **behaviour)
        line = await connect(chain)
        displays = [Display(line, n, FAMILIES["dk"]) for n in range(1, count + 1)]
        for display, emulated in zip(displays, chain.displays, strict=True):
            emulated.registers["PWR"] = emulated.registers["PWR"] if on else b"OFF"
            await display.read_power()
        await asyncio.sleep(60)
        return chain, *displays

    return line_of


async def test_a_blocker_goes_off_after_the_display_behind_it_has_its_source(line_of):
    chain, first, second = await line_of(2, warm_up=10)
    chain[1].behaviour.blocks_in_standby = True
    await second.set(c.POWER, "off")

    async def as_a_scene_does():
        await second.want({c.POWER: "on"})
        await second.want({c.SOURCE: "hdmi2"})

    await asyncio.gather(first.want({c.POWER: "off"}), as_a_scene_does())
    assert writes(chain)[1:] == [b"002PWRW-ON0", b"002MINWHD20", b"001PWRWOFF0"]


@pytest.mark.parametrize("count", [2, 30])
async def test_all_off_waits_for_a_late_acknowledgement_behind_a_blocker(line_of, count):
    chain, *displays = await line_of(count)
    chain[1].behaviour.blocks_in_standby = True
    await displays[1].set(c.POWER, "off")
    await asyncio.sleep(20)
    chain[2].behaviour.power_ack_delay = 2.5
    turning_on = asyncio.create_task(displays[1].set(c.POWER, "on"))
    await asyncio.sleep(1)
    await power_all(displays[0].line, displays, on=False)
    await turning_on
    assert not any(display.on for display in chain.displays)


async def test_a_source_asked_for_just_before_power_on(line_of):
    chain, display = await line_of(1, on=False, warm_up=10)
    await asyncio.gather(display.set(c.SOURCE, "hdmi2"), display.set(c.POWER, "on"))
    assert writes(chain) == [b"001PWRW-ON0", b"001MINWHD20"]


async def test_turning_off_a_display_that_says_off_while_it_starts(line_of):
    chain, display = await line_of(1, on=False, warm_up=12)
    chain[1].switch(True, now())
    await display.set(c.POWER, "off")
    assert not chain[1].on


async def test_turning_off_a_display_that_refuses_that_in_standby(line_of):
    _, display = await line_of(1, on=False, refuses={"PWRWOFF"})
    await display.set(c.POWER, "off")
    assert display.value(c.POWER) == "off"


async def test_power_saving_is_not_taken_for_ready(line_of):
    chain, display = await line_of(
        1, on=False, saving_power=True, changing=Manner.ZEROS, warm_up=12
    )
    await display.set_many({c.POWER: "on", c.BRIGHTNESS: 25})
    assert chain[1].registers["DIM"] == b"025"


async def test_a_number_that_noise_changed_is_sent_again(line_of):
    chain, display = await line_of(1)
    chain.inject(Fault.CHANGED_DIGIT, b"VOLW")
    await display.set(c.VOLUME, 30)
    assert (writes(chain), chain[1].registers["VOL"]) == ([b"001VOLW0300"] * 2, b"030")


async def test_set_raises_in_standby_and_want_keeps(line_of):
    chain, display = await line_of(1, on=False)
    with pytest.raises(RefusedError, match="in standby"):
        await display.set(c.VOLUME, 1)
    assert not display.is_pending(c.VOLUME)
    assert (await display.want({c.VOLUME: 2}))[c.VOLUME] == (Ending.PENDING, None, 0, 0, None)
    await display.set(c.POWER, "on")
    await asyncio.sleep(5)
    assert writes(chain) == [b"001PWRW-ON0", b"001VOLW0020"]


async def test_a_receipt_says_what_was_sent_and_what_the_display_took(line_of):
    chain, display = await line_of(1, highest_volume=60, refuses={"DIMW"})
    chain.inject(Fault.DROP_REQUEST, b"VOLW")
    receipts = await display.attempt({c.VOLUME: 90, c.BRIGHTNESS: 5})
    assert receipts[c.VOLUME] == (Ending.TAKEN, 60, 3, 2, None)
    assert (receipts[c.BRIGHTNESS].ending, receipts[c.BRIGHTNESS].error.reason) == (
        Ending.FAILED,
        "refused",
    )


@pytest.mark.parametrize("count", [3, 12])
@pytest.mark.parametrize("cause", ["mains", "a blocker with a higher set ID"])
async def test_one_that_power_off_did_not_reach_is_neither_done_nor_off(line_of, count, cause):
    chain, *displays = await line_of(count)
    if cause == "mains":
        chain.on_exchange = lambda request, _: (
            b"003PWRW" in request and vars(chain[2].behaviour).update(dead=True)
        )
    else:
        chain.displays[1:3] = chain.displays[2:0:-1]
        chain[3].behaviour.blocks_in_standby = True
    outcome = await power_all(displays[0].line, displays, on=False)
    assert (list(outcome.failures), displays[1].value(c.POWER)) == ([displays[1]], None)


async def test_nothing_extends_the_deadline_of_a_call(line_of):
    chain, display = await line_of(1, refuses={"PWRW"})
    began, first = now(), asyncio.create_task(display.set(c.POWER, "off"))
    others = []
    while not first.done():
        await asyncio.sleep(10)
        others.append(asyncio.create_task(display.set(c.POWER, "off")))
    # Twice the time to start, stop and acknowledge, and the next look.
    assert now() - began < 2 * 47 + 11
    assert (type(first.exception()), first.exception().reason) == (NoAnswerError, "timed_out")
    await asyncio.gather(*others, return_exceptions=True)
    assert chain[1].on


async def test_a_function_that_fails_fails_its_caller_only(line_of):
    chain, display = await line_of(1)
    with pytest.raises(ZeroDivisionError):
        await display.set(c.VOLUME, lambda: 1 // 0)
    await display.set(c.VOLUME, lambda: 7)
    assert writes(chain) == [b"001VOLW0070"]


@pytest.mark.parametrize("late_by", [0.465, 0.47, 0.48])
async def test_no_request_is_sent_while_a_reply_is_due(line_of, late_by):
    chain, first, second = await line_of(2)
    chain.late_by = late_by + 0.01  # It lands just after the second try has gone out.
    chain.inject(Fault.LATE_REPLY, b"VOSR")
    await first.reader.read(c.VOLUME)
    await second.reader.read(c.VOLUME)
    assert chain.overlaps == 0


async def test_no_request_is_sent_while_a_reply_trickles_in(line_of):
    chain, first, second = await line_of(2)
    chain[1].behaviour.reply_delay = 0.018  # It has half arrived when the wire would be free.
    chain.inject(Fault.TRICKLE, b"001")
    await asyncio.gather(first.reader.read(c.VOLUME), second.reader.read(c.VOLUME))
    assert chain.overlaps == 0


async def test_a_cancelled_power_on_that_waits_for_its_turn_is_never_sent(connect):
    chain = make_chain("dk", "dk")
    line = await connect(chain, Timing(power_on_stagger=10))
    first, second = (Display(line, n, FAMILIES["dk"]) for n in (1, 2))
    for display in chain.displays:
        display.registers["PWR"] = b"OFF"
    await first.set(c.POWER, "on")
    waiting = asyncio.create_task(second.set(c.POWER, "on"))
    await asyncio.sleep(3)
    waiting.cancel()
    await asyncio.sleep(0.1)
    # Its place in the stagger is free too: the next call for it need not wait behind itself.
    began = now()
    await second.set(c.POWER, "off")
    assert now() - began < 2
    await asyncio.sleep(30)
    assert (b"002PWRW-ON0" in writes(chain), chain[2].on) == (False, False)


async def test_in_a_long_all_off_a_blocker_waits_for_a_frame_that_was_lost_behind_it(line_of):
    chain, *displays = await line_of(12)
    chain[1].behaviour.blocks_in_standby = True
    displays[0].habits.passes_frames_in_standby = False
    chain.inject(Fault.DROP_REQUEST, b"007PWRW")
    outcome = await power_all(displays[0].line, displays, on=False, others_too=False)
    assert (outcome.failures, writes(chain)[-1]) == ({}, b"001PWRWOFF0")
    assert not any(display.on for display in chain.displays)


async def test_a_named_call_outranks_a_group_also_when_it_joins_an_older_one(line_of):
    chain, first, second = await line_of(2, warm_up=10)
    await first.set(c.POWER, "off")
    await asyncio.sleep(20)
    await first.set(c.POWER, "on")
    waiting = asyncio.create_task(first.want({c.POWER: "off"}))
    await asyncio.sleep(0.2)
    await asyncio.gather(
        waiting, first.want({c.POWER: "off"}), power_all(first.line, [first, second], on=True)
    )
    assert (chain[1].on, chain[2].on) == (False, True)


async def open_with_a_source(displays):
    """Ask as opening hours do."""
    wanted = {c.POWER: "on", c.SOURCE: "hdmi2"}
    await asyncio.gather(*(one.attempt(wanted, background=True) for one in displays))


async def test_at_an_opening_each_display_gets_its_source_once_it_says_on(line_of):
    chain, *displays = await line_of(20, on=False)
    chain.requests.clear()
    await open_with_a_source(displays)
    codes = [request[3:7] for request in chain.requests]
    assert codes[-40:] == [b"MINW"] * 20 + [b"MISR"] * 20
    assert b"MISR" not in codes[:-20]


@pytest.mark.parametrize("ready_after", [0.3, 0.6, 1.4, 12])
@pytest.mark.parametrize("trait", ["starts pretending", "starts silent", "starts saying off"])
@pytest.mark.parametrize("other", ["slow acks", "no power ack", "no signal", "deaf"])
async def test_an_early_source_is_written_again_if_the_display_was_not_ready(
    line_of, trait, other, ready_after
):
    traits = TRAITS[trait] | TRAITS[other] | {"warm_up": ready_after}
    chain, *displays = await line_of(3, on=False, **traits)
    await open_with_a_source(displays)
    assert [one.registers["MIN"] for one in chain.displays] == [b"HD2"] * 3
    assert [one.value(c.SOURCE) for one in displays] == ["hdmi2"] * 3
    frames_for_each_write = 3 if other == "deaf" else 1
    assert writes(chain).count(b"001MINWHD20") <= 2 * frames_for_each_write


async def test_a_display_that_says_on_and_then_hears_nothing_holds_up_no_command(line_of):
    chain, lit, *waking = await line_of(12, on=False)
    await lit.set(c.POWER, "on")
    await asyncio.sleep(60)
    for emulated in chain.displays[1:]:
        emulated.behaviour.ignores = {"MI", "TPS", "VOS"}
    opening = asyncio.create_task(open_with_a_source(waking))
    await asyncio.sleep(1)
    chain.requests.clear()
    await lit.set(c.VOLUME, 7)
    assert chain.requests.index(b"001VOLW0070") <= 1
    await asyncio.sleep(10)
    for emulated in chain.displays:
        emulated.behaviour.ignores = set()
    await opening
    assert [one.registers["MIN"] for one in chain.displays[1:]] == [b"HD2"] * 11


async def test_a_call_for_all_does_not_lend_an_older_call_its_rank(line_of):
    chain, first, second = await line_of(2, warm_up=10)
    await second.set(c.POWER, "off")
    calls = [asyncio.gather(second.want({c.POWER: "on", c.VOLUME: 7}), first.set(c.POWER, "off"))]
    await asyncio.sleep(1)
    for power in ("off", "on"):
        calls.append(asyncio.create_task(first.want({c.POWER: power}, as_group=True)))
        await asyncio.sleep(0.02)
    await asyncio.gather(*calls)
    assert chain[1].on


async def test_a_long_line_that_was_never_heard_is_still_sent_power_on(connect):
    chain = make_chain(*["dk"] * 12, standby=Manner.SILENT)
    for emulated in chain.displays:
        emulated.registers["PWR"] = b"OFF"
    line = await connect(chain)
    displays = [Display(line, n, FAMILIES["dk"]) for n in range(1, 13)]
    outcome = await power_all(line, displays, on=True, others_too=False)
    assert (outcome.failures, [one.on for one in chain.displays]) == ({}, [True] * 12)

import asyncio
import socket

import pytest

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import Fault, TcpBridge
from custom_components.gpo_display.sicp.line import Line, RequestOptions
from custom_components.gpo_display.sicp.protocol import (
    FAMILIES,
    NoAnswerError,
    NotConnectedError,
    Priority,
)
from custom_components.gpo_display.sicp.protocol import commands as c
from tests.wires import make_chain


async def test_a_reply_from_before_a_write_never_answers_a_read_after_it(connect):
    chain = make_chain("dk")
    display = Display(await connect(chain), 1, FAMILIES["dk"])
    chain.late_by = 0.54
    chain.inject(Fault.LATE_REPLY, b"VOSR")
    assert await display.get(c.VOLUME) == 50
    await display.set(c.VOLUME, 7)
    assert await display.get(c.VOLUME) == 7


async def test_a_late_time_is_not_taken_for_the_date(connect):
    chain = make_chain("dn", time_reply_end=b"#")
    chain[1].registers["NTM0"] = b"\x01\x02\x03"
    display = Display(await connect(chain), 1, FAMILIES["dn"])
    chain.late_by = 0.51
    chain.inject(Fault.LATE_REPLY, b"NTSR")
    await display.get(c.ON_TIME)
    assert await display.get(c.ON_TIMER_VOLUME) == 50


async def test_writes_to_two_settings_do_not_take_each_others_retries(connect):
    chain = make_chain("dk")
    line = await connect(chain)
    chain.inject(Fault.DROP_REPLY, times=2)
    requests = c.VOLUME.write_request("001", b"001"), c.BRIGHTNESS.write_request("001", b"002")
    await asyncio.gather(*map(line.send, requests))
    assert list(chain.requests) == [b"001VOLW0010", b"001DIMW0020"] * 2


async def test_ignored_reads_do_not_take_the_acknowledgement_of_a_write(connect):
    chain = make_chain("dk", ignores={"MUTR"}, extra_reads={"MUS": "MUT"})
    display = Display(await connect(chain), 1, FAMILIES["dk"])
    assert await display.get(c.MUTE) is False
    await display.set(c.MUTE, True)
    assert list(chain.requests) == [b"001MUTR0000"] * 3 + [b"001MUSR0000"] * 2 + [b"001MUTW-ON0"]


async def test_a_stalled_event_loop_is_no_time_out(connect, virtual_time):
    chain = make_chain("dk")
    display = Display(await connect(chain), 1, FAMILIES["dk"])
    chain.on_exchange = lambda *_: virtual_time.stall_when_data_arrives(2)
    await display.set(c.REMOTE, "up")
    assert not display.line.traffic.displays["001"].timeouts


async def test_a_callers_own_fault_does_not_end_the_line(connect):
    line = await connect(make_chain("dk"))
    with pytest.raises(ZeroDivisionError):
        await line.send(lambda: 1 / 0)
    assert await Display(line, 1).get(c.POWER) == "on"


async def test_the_emulator_takes_one_client(virtual_time):
    async with TcpBridge(make_chain("dk")) as bridge, Line(bridge.url) as first:
        with pytest.raises(NotConnectedError, match="connection refused"):
            await Line(bridge.url).__aenter__()
        with pytest.raises(NoAnswerError):
            await Display(first, 2).get(c.POWER)


async def test_the_kernel_is_told_to_drop_undelivered_commands(connect):
    """Fails if serialx moves the private attribute that this rests on."""
    line = await connect(make_chain("dk"))
    tcp = line._port._transport._tcp_transport.get_extra_info("socket")  # noqa: SLF001
    assert tcp.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 5000


@pytest.mark.parametrize("turns", range(8))
async def test_closing_while_it_connects_leaves_no_task(virtual_time, turns):
    async with TcpBridge(make_chain("dk")) as bridge:
        before = asyncio.all_tasks()
        line = Line(bridge.url)
        line.start()
        for _ in range(turns):
            await asyncio.sleep(0)
        await line.close()
        await asyncio.sleep(1)
        assert asyncio.all_tasks() == before
        assert not bridge.taken


@pytest.mark.parametrize("calm_for", [1, 100])
async def test_a_poll_of_a_dead_display_does_not_hold_a_command_up(connect, calm_for):
    chain = make_chain("dk")
    line = await connect(chain)
    await line.send(c.VOLUME.write_request("001", b"001"))
    await asyncio.sleep(calm_for)
    poll = RequestOptions(Priority.STATE, tries=1)
    dead = asyncio.create_task(line.send(c.VOLUME.write_request("002", b"002"), poll))
    await asyncio.sleep(0.01)
    command = line.send(c.VOLUME.write_request("001", b"003"))
    assert (await asyncio.wait_for(command, 0.1)).payload.startswith(b"003")
    with pytest.raises(NoAnswerError):
        await dead


async def test_one_stall_does_not_lengthen_every_wait_for_a_dead_display(connect, virtual_time):
    chain = make_chain("dk", "dk")
    line = await connect(chain)
    read, poll = c.VOLUME.read_request("002"), RequestOptions(Priority.STATE, tries=1)
    for _ in range(3):
        await line.send(read)
    virtual_time.stall_when_data_arrives(0.3)
    await line.send(read)
    chain[2].behaviour.dead = True
    with pytest.raises(NoAnswerError):
        await line.send(read)

    await line.send(c.VOLUME.read_request("001"))
    dead = asyncio.create_task(line.send(read, poll))
    await asyncio.sleep(0.01)
    command = line.send(c.VOLUME.write_request("001", b"003"))
    assert (await asyncio.wait_for(command, 0.1)).payload.startswith(b"003")
    with pytest.raises(NoAnswerError):
        await dead

import asyncio
from ipaddress import ip_address
from unittest.mock import patch

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gpo_display.sicp.emulator import Fault, TcpBridge
from tests.virtual_time import now, until
from tests.wires import sent, writes

LOOPBACK_BROADCAST = ip_address("127.255.255.255")
MAC = "00:08:dc:12:34:56"


async def to_displays_step(rig):
    return await rig.submit(await rig.new_flow("network"), {"host": rig.target})


async def finish(rig, flow, **answers):
    """Go from the displays step to the entry, and return its displays."""
    flow = await rig.submit(flow, answers)
    assert flow["step_id"] == "confirm", flow.get("errors")
    rig.listed = "\n".join(o["label"] for o in field(flow, "displays")[1].config["options"])
    rig.entry = (await rig.submit(flow))["result"]
    await asyncio.sleep(10)
    return {s.data["set_id"]: s.data["family"] for s in rig.entry.subentries.values()}


def field(flow, name):
    return next(item for item in flow["data_schema"].schema.items() if item[0] == name)


async def dhcp(hass, ip="127.0.0.1"):
    info = DhcpServiceInfo(ip=ip, hostname="wiznet123456", macaddress="0008dc123456")
    return await hass.config_entries.flow.async_init(
        "gpo_display", context={"source": "dhcp"}, data=info
    )


async def test_a_scan_finds_every_family_without_a_write(rig):
    families = ("mk", "mk_diamond", "dk", "dn", "ts21", "generic", "dk", "mk")
    chain = await rig.wire(*families)
    chain[7].switch(False, now())
    chain[8].behaviour.refuses = {"FTAR000"}
    chain[8].set_id = 100
    chain.inject(Fault.LATE_REPLY, b"100PWS")
    chain.inject(Fault.HALF_FRAME, b"003PWS")
    found = await finish(rig, await to_displays_step(rig))
    assert found == {**dict(enumerate(families[:6], 1)), 7: "auto", 100: "mk"}
    assert "Display 4: DN (Sirius)" in rig.listed
    assert "Display 7: in standby" in rig.listed
    assert rig.entry.data == {"device": rig.target}
    assert rig.power(100) == "on"
    assert writes(chain) == []


async def test_a_scan_shows_progress_and_can_be_cancelled(rig, hass):
    chain = await rig.wire("dk")
    progress = []
    hass.bus.async_listen("data_entry_flow_progress_update", progress.append)
    flow = await to_displays_step(rig)
    await hass.config_entries.flow.async_configure(flow["flow_id"], {})
    await asyncio.sleep(3)
    hass.config_entries.flow.async_abort(flow["flow_id"])
    await asyncio.sleep(30)
    assert 0.1 < progress[-1].data["progress"] < 0.3
    assert not sent(chain, b"050PWS")
    assert not rig.bridge.taken


async def test_serial(rig, tmp_path):
    await rig.wire("dn", serial_link=tmp_path / "tty")
    flow = await rig.new_flow("serial")
    for device, errors in (
        (" ", {"device": "invalid_target"}),
        (str(tmp_path / "missing"), {"base": "cannot_open"}),
        ("nonsense://key@x", {"base": "cannot_open"}),
    ):
        flow = await rig.submit(flow, {"device": device})
        assert flow["errors"] == errors
    flow = await rig.submit(flow, {"device": f" {rig.target} "})
    assert await finish(rig, flow, set_ids="1", family="mk") == {1: "mk"}

    again = await rig.submit(
        await rig.new_flow("serial"), {"device": str((tmp_path / "tty").resolve())}
    )
    assert again["reason"] == "already_configured"


@pytest.mark.parametrize(
    ("listen_on", "typed"),
    [
        ("127.0.0.1", " 127.0.0.1:{port} "),
        ("127.0.0.1", "TCP://localhost:{port}/"),
        ("::1", "[::1]:{port}"),
    ],
)
async def test_hosts_as_people_type_them(rig, listen_on, typed):
    await rig.wire("dk", host=listen_on)
    host = typed.format(port=rig.bridge.port)
    flow = await rig.submit(await rig.new_flow("network"), {"host": host})
    assert await finish(rig, flow, set_ids="001") == {1: "dk"}
    assert rig.power() == "on"


async def test_network_errors(rig):
    await rig.wire("dk")
    flow = await rig.new_flow("network")
    for host, error in (("a b", "invalid_host"), ("127.0.0.1:70000", "invalid_port")):
        flow = await rig.submit(flow, {"host": host})
        assert flow["errors"] == {"host": error}
    rig.bridge.hangs_up = True
    flow = await rig.submit(flow, {"host": rig.target})
    assert flow["errors"] == {"base": "cannot_connect"}
    rig.bridge.hangs_up = False
    rig.bridge.power_off()
    flow = await rig.submit(flow, {"host": rig.target})
    assert flow["description_placeholders"] == {"cause": "connection refused"}
    rig.bridge.power_on()
    flow = await rig.submit(flow, {"host": rig.target})
    for set_ids in ("0", "101", "1-999999999", "x"):
        flow = await rig.submit(flow, {"set_ids": set_ids})
        assert flow["errors"] == {"set_ids": "invalid_set_ids"}
    rig.bridge.power_off()
    flow = await rig.submit(flow, {"set_ids": "1"})
    assert flow["errors"] == {"base": "cannot_connect"}
    rig.bridge.power_on()
    assert await finish(rig, flow, set_ids="1") == {1: "dk"}


async def test_a_silent_display_can_be_added_anyway_and_is_detected_later(rig):
    chain = await rig.wire("dn", dead=True)
    flow = await rig.submit(await to_displays_step(rig), {})
    assert flow["errors"] == {"base": "nothing_found"}
    flow = await rig.submit(flow, {"set_ids": "1"})
    assert flow["errors"] == {"base": "no_answer"}
    assert await finish(rig, flow, set_ids="1", add_anyway=True) == {1: "auto"}
    assert "did not answer" in rig.listed
    chain[1].behaviour.dead = False
    await until(lambda: rig.hass.states.get("select.display_1_on_timer_repeat"), within=60)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
async def test_the_same_line_twice_is_refused(rig, host):
    await rig.start("dk")
    flow = await rig.submit(await rig.new_flow("network"), {"host": host, "port": rig.bridge.port})
    assert flow["reason"] == "already_configured"
    assert rig.bridge.connections == 1


async def test_two_flows_cannot_both_add_a_line(rig):
    await rig.wire("dk")
    slower = await rig.submit(await to_displays_step(rig), {"set_ids": "1"})
    await finish(rig, await to_displays_step(rig), set_ids="1")
    assert (await rig.submit(slower))["reason"] == "already_configured"


async def test_modules_that_answer_a_search_are_offered(rig, hass):
    await rig.wire("dk")
    await rig.answer_segcp()
    flow = await rig.new_flow("network")
    (option,) = field(flow, "host")[1].config["options"]
    assert option["label"] == f"127.0.0.1:{rig.bridge.port} (WIZ750SR, {MAC})"
    await finish(rig, await rig.submit(flow, {"host": option["value"]}), set_ids="1")
    assert rig.entry.unique_id == MAC
    line = dr.async_get(hass).async_get(rig.entry.runtime_data.devices.device_id)
    assert line.connections == {("mac", MAC)}
    assert "options" not in field(await rig.new_flow("network"), "host")[1].config


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"baud_index": 12}, "bridge_baud_rate"),
        ({"password": True}, "bridge_password"),
        ({"flow_control": 1}, "bridge_xon_xoff"),
    ],
)
async def test_a_silent_bridge_says_why(rig, settings, error):
    await rig.wire("dk", dead=True)
    await rig.answer_segcp()
    vars(rig.bridge.settings).update(settings)
    flow = await rig.submit(await to_displays_step(rig), {"set_ids": "1"})
    assert flow["errors"] == {"base": error}


async def test_a_refusing_bridge_says_why(rig):
    await rig.wire("dk")
    await rig.answer_segcp()
    _, other = await asyncio.open_connection(rig.bridge.host, rig.bridge.port)
    assert (await to_displays_step(rig))["errors"] == {"base": "bridge_taken"}
    rig.bridge.settings.mode = 0
    other.close()
    assert (await to_displays_step(rig))["errors"] == {"base": "bridge_not_server"}
    rig.bridge.settings.mode = 1
    flow = await rig.submit(await rig.new_flow("network"), {"host": "127.0.0.1", "port": 2})
    assert flow["errors"] == {"base": "bridge_wrong_port"}


async def test_dhcp_sends_nothing_before_the_user_confirms(rig, hass):
    await rig.wire("dk")
    flow = await dhcp(hass)
    assert flow["step_id"] == "discovery_confirm"
    assert (await dhcp(hass))["reason"] == "already_in_progress"
    assert rig.bridge.connections == 0
    await finish(rig, await rig.submit(flow, {"port": rig.bridge.port}), set_ids="1")
    assert rig.entry.unique_id == MAC


@pytest.mark.parametrize("by", ["dhcp", "hand"])
async def test_a_known_module_is_followed_to_its_new_address(rig, hass, by):
    chain = await rig.wire("dk")
    port = rig.bridge.port
    await rig.load(unique_id=MAC, title=f"127.0.0.1:{port}")
    rig.bridge.power_off()
    rig.bridge = await rig.stack.enter_async_context(TcpBridge(chain, "127.0.0.2", port))
    rig.target = rig.bridge.url
    await rig.answer_segcp()
    await asyncio.sleep(10)
    flow = await (dhcp(hass, "127.0.0.2") if by == "dhcp" else to_displays_step(rig))
    assert flow["reason"] == "already_configured"
    await asyncio.sleep(5)
    assert (rig.entry.data["device"], rig.entry.title) == (rig.target, f"127.0.0.2:{port}")
    assert rig.power() == "on"


async def test_dhcp_gives_a_typed_line_its_mac(rig, hass):
    await rig.start("dk")
    assert (await dhcp(hass))["reason"] == "already_configured"
    assert rig.entry.unique_id == MAC


async def test_dhcp_leaves_a_host_name_alone(rig, hass):
    await rig.wire("dk")
    rig.target = rig.target.replace("127.0.0.1", "localhost")
    await rig.load(unique_id=MAC)
    assert (await dhcp(hass, "127.0.0.2"))["reason"] == "already_configured"
    assert rig.entry.data["device"] == rig.target


async def test_reconfigure_from_serial_to_network_keeps_every_entity(rig, hass, tmp_path):
    await rig.start("dk", "dn", serial_link=tmp_path / "tty")
    before = rig.entity_ids()
    ignored = MockConfigEntry(domain="gpo_display", source="ignore", unique_id=MAC)
    ignored.add_to_hass(hass)
    assert (await dhcp(hass))["reason"] == "already_configured"
    chain = await rig.wire("dk", "dn")
    await rig.answer_segcp()
    flow = await rig.submit(await rig.entry.start_reconfigure_flow(hass), "network")
    assert (await rig.submit(flow, {"host": rig.target}))["reason"] == "line_moved"
    await asyncio.sleep(10)
    await rig.play("volume_set", 2, volume_level=0.1)
    assert writes(chain) == [b"002VOLW0100"]
    assert rig.entity_ids() == before
    assert (rig.entry.title, rig.entry.unique_id) == ("Line", MAC)


async def test_reconfigure_borrows_the_line_and_can_save_a_silent_one(rig, hass):
    chain = await rig.start("dk")
    chain[1].behaviour.dead = True
    flow = await rig.submit(await rig.entry.start_reconfigure_flow(hass), "network")
    assert field(flow, "port")[0].description == {"suggested_value": rig.bridge.port}
    flow = await rig.submit(flow, {"host": rig.target})
    assert flow["errors"] == {"base": "no_answer"}
    flow = await rig.submit(flow, {"host": rig.target, "save_anyway": True})
    assert flow["reason"] == "line_moved"
    assert rig.bridge.connections == 1


async def test_a_display_saving_power_is_detected_only_by_what_it_answers(rig):
    chain = await rig.wire("dn", "dk")
    chain[1].registers["PWR"] = chain[2].registers["PWR"] = b"DPM"
    chain[2].behaviour.refuses = {"V", "M", "F", "C"}
    assert await finish(rig, await to_displays_step(rig), set_ids="1-2") == {1: "dn", 2: "auto"}


async def test_the_search_goes_to_home_assistants_networks(rig):
    await rig.wire("dk")
    await rig.answer_segcp()
    network = "homeassistant.components.network"
    with (
        patch(f"{network}.async_get_enabled_source_ips", return_value=[ip_address("192.0.2.1")]),
        patch(f"{network}.async_get_ipv4_broadcast_addresses", return_value={LOOPBACK_BROADCAST}),
    ):
        flow = await rig.new_flow("network")
    assert len(field(flow, "host")[1].config["options"]) == 1


async def test_displays_that_ignore_what_they_lack_are_detected(rig):
    chain = await rig.wire("dn", "ts21", "mk_diamond")
    chain[1].behaviour.ignores = {"VDW", "FTA"}
    chain[2].behaviour.ignores = {"VDW", "FTA", "CTS"}
    chain[3].behaviour.ignores = {"V", "M", "F", "C"}
    found = await finish(rig, await to_displays_step(rig), set_ids="1-3")
    assert found == {1: "dn", 2: "ts21", 3: "generic"}


async def test_two_displays_with_one_set_id_are_not_reported_as_silence(rig):
    (await rig.wire("dk", "dk"))[2].set_id = 1
    flow = await rig.submit(await to_displays_step(rig), {})
    assert flow["errors"] == {"base": "garbled"}

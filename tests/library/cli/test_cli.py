"""The command line, against an emulated chain on the same (virtual-time) event loop."""

import json
import signal
import subprocess
import sys
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

import pytest

from custom_components.gpo_display import sicp
from custom_components.gpo_display.sicp.cli import output
from custom_components.gpo_display.sicp.emulator import EmulatedDisplay, Manner, Terminal
from tests.virtual_time import now
from tests.wires import make_chain, writes


def test_status(cli):
    chain = cli.wire("ts21", "dn", "mk_diamond", "generic", "dk")
    chain[5].registers["PWR"] = b"OFF"
    ts21, dn, diamond, generic, standby, missing = cli.json("status", "--id", "1-6", code=4)[
        "displays"
    ]
    assert ts21 == {
        "set_id": 1,
        "family": "ts21",
        "values": {
            "power": "on", "source": "hdmi1", "volume": 50, "signal": "normal", "temperature": 41,
            "illuminance": 650, "fan_mode": "auto", "fan_start_temperature": 50,
            "fan_hysteresis": 3, "brightness": 80, "ambient_min": 200, "ambient_max": 700,
            "auto_dimming": False,
        },
    }  # fmt: skip
    assert dn["values"].items() >= {"off_time": "18:30:00", "overheating": False}.items()
    assert (diamond["family"], diamond["values"]) == ("mk_diamond", {"power": None})
    assert list(generic["values"]) == ["power", "source", "volume", "temperature", "brightness"]
    assert standby == {"set_id": 5, "family": "auto", "values": {"power": "off"}}
    assert missing["error"]["reason"] == "no_answer"
    assert writes(chain) == []
    table = cli("status", "--id", "1-5").stdout
    assert "2 (dn)" in table and "5 (auto)" in table and "fan_hysteresis" in table
    cli("status", "--id", 6, "--family", "DK", code=4)


def test_get_set_and_trace(cli):
    chain = cli.wire("dn", standby=Manner.SILENT, warm_up=20)
    cli("set", "Volume", 30, "source=-PC", "on_time", "7:30", "on-timer-repeat=Mon-Fri")
    assert writes(chain) == [b"001VOLW0300", b"001MINW-PC0", b"001NTMW\x07\x1e\x030"]
    result = cli("get", "volume", "--trace", "--json")
    assert json.loads(result.stdout)["displays"][0]["values"] == {"volume": 30}
    assert "> 001VOSR0000\n< 001VOS#030#" in result.stderr
    cli("set", "power", "off")
    cli("set", "power", "on", "volume", 7, "date", "2027-01-31", "--family", "dn")
    values = cli.json("get", "volume", "date", "overheating")["displays"][0]["values"]
    assert values == {"volume": 7, "date": "2027-01-31", "overheating": False}


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (
            ("set", "volume", 5, "brightness", 101),
            2,
            "brightness must be a whole number from 0 to 100",
        ),
        (("set", "power", "power_saving"), 2, "one of on, off"),
        (("set", "set_id", 2), 2, "a step of its own"),
        (("set", "date", "1999-01-01"), 2, "must be a date"),
        (("set", "volume", 5, "fan_mode", "on"), 2, "fan_mode cannot be changed on the mk family"),
        (("get", "ambient_max"), 2, "cannot be read"),
        (("get", "video_wall"), 2, "the mk family has no video_wall"),
        (("get", "[red]x"), 2, "no setting '[red]x'"),
        (("get", "volume", "--id", 0), 2, "from 1 to 100"),
        (("get", "volume", "--id", ""), 2, "from 1 to 100"),
        (("get", "volume", "--family", "x"), 2, "family must be one of"),
        (("get", "volume", "--id", 9), 4, "display 9: no answer"),
        (("key", "up", "nope"), 2, "key must be one of"),
        (("send", "PWR"), 2, "never sent"),
        (("send", "XYZ"), 1, "refused XYZ"),
        (("wall", "--id", "1", "--columns", 1), 2, "set ID 1 is mk"),
        (("wall", "--id", "1,2", "--columns", 1), 4, "display 2: no answer"),
        (("scan", "--id", "5-9"), 4, "no display answered"),
        (("emulate", "--family", "x"), 2, "family must be one of"),
        (("emulate", "--fault", "x"), 2, "fault must be one of"),
        (("emulate", "--fault", "noise=2"), 2, "from 0 to 1"),
        (("discover", "--broadcast", "x"), 2, "IPv4"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(cli, words, code, cause):
    chain = cli.wire("mk")
    (line,) = cli(*words, code=code).stderr.splitlines()
    assert cause in line
    assert writes(chain) == []


def test_usage_errors(cli):
    cli.wire("mk")
    assert "needs a value" in cli("set", "volume", code=2).stderr
    assert "--timeout" in cli("status", "--timeout", "nan", code=2).stderr


def test_no_connection(cli, monkeypatch):
    cli.wire("mk")
    assert "address already in use" in cli("emulate", "--port", cli.bridge.port, code=3).stderr
    cli.runner.get_loop().call_soon(cli.bridge.power_off)
    assert cli.json("status", code=3)["error"]["reason"] == "cannot_open"
    cli.bridge.settings.mode = 0
    cli.answer_segcp(monkeypatch)
    assert "not in TCP server mode" in cli("status", code=3).stderr


def test_key_and_send(cli):
    chain = cli.wire("generic")
    cli("key", "MENU", "down", "--repeats", 2)
    assert chain[1].keys == ["MEN", "DOW", "MEN", "DOW"]
    assert "001KPL#-ON#" in cli("send", "kpl", "--write", "--data", "-ON").stdout
    assert cli.json("send", "TPS")["displays"][0]["data_hex"] == "303431"


def test_scan_and_discover(cli, monkeypatch):
    cli.wire("dk", "dn")[2].set_id = 88
    assert cli.json("scan")["displays"] == [
        {"set_id": 1, "family": "dk"},
        {"set_id": 88, "family": "dn"},
    ]
    assert "DK / TS 4K" in cli("scan", "--id", 1).stdout
    search = ("discover", "--broadcast", "127.255.255.255")
    assert "No module answered" in cli(*search).stderr
    cli.answer_segcp(monkeypatch)
    cli.bridge.settings.baud_index = 12
    assert f"127.0.0.1:{cli.bridge.port}" in cli(*search).stdout
    (found,) = cli.json(*search)["bridges"]
    assert (found["baud_rate"], found["problem"]) == (115200, "bridge_baud_rate")
    assert "baud rate is not 9600" in cli("scan", code=4).stderr


def test_watch(cli):
    chain = cli.wire("dk")
    loop = cli.runner.get_loop()
    loop.call_later(7, chain[1].registers.update, {"VOL": b"009"})
    loop.call_later(20, setattr, chain[1].behaviour, "dead", True)
    changes = map(json.loads, cli("watch", "--duration", 40, "--json").stdout.splitlines())
    seen = [(change["setting"], change["value"]) for change in changes]
    assert seen[0] == ("power", "on")
    assert seen[-2:] == [("volume", 9), ("available", False)]
    assert "available off" in cli("watch", "--duration", 20).stdout


def test_sync_clock(cli):
    chain = cli.wire("dn", "ts21")
    chain[1].set_clock(datetime(2001, 1, 1), cli.runner.get_loop().time())
    assert "the ts21 family has no clock" in cli("sync-clock", "--id", "1-2", code=2).stderr
    assert abs(cli.json("get", "clock_offset")["displays"][0]["values"]["clock_offset"]) < 30


def test_wall(cli):
    chain = cli.wire(*["dk"] * 4)
    cli("wall", "--id", "1,1", "--columns", 2, code=2)
    cli("wall", "--id", "4-3,1,2", "--columns", 2, "--edge-horizontal", 12)
    assert [int(display.registers["SDS"]) for display in chain.displays] == [3, 4, 2, 1]
    assert chain[1].registers["HEG"] == b"012"


def test_set_id(cli):
    chain = cli.wire("mk", "dn")
    assert "not alone" in cli("set-id", 7, "--yes", code=1).stderr
    chain.displays.pop()
    cli("set-id", 7, stdin="n\n", code=1)
    cli("set-id", 7, "--id", 3, "--yes", code=1)
    assert writes(chain) == []
    assert "Set ID 1 is now 7." in cli("set-id", "007", stdin="y\n").stdout
    assert writes(chain) == [b"FFFSIDW0070"]


@pytest.mark.parametrize("style", [(), ("--json",)])
def test_export_and_apply(cli, tmp_path, style):
    chain = cli.wire("dn", "dn", "ts21")
    chain[1].registers.update(DIM=b"033", FAN=b"OFF", FTM=b"\x12\x00\x03")
    file = tmp_path / "lobby"
    cli("export", "--output", file, *style)
    assert cli("export", *style).stdout == file.read_text()
    assert cli.json("apply", file, "--id", 2, "--dry-run")["displays"][0]["differences"] == {
        "fan_mode": {"from": "auto", "to": "off"},
        "brightness": {"from": 80, "to": 33},
        "off_time": {"from": "18:30:00", "to": "18:00:00"},
        "off_timer_repeat": {"from": "off", "to": "mon_fri"},
    }
    shown = cli("apply", file, "--id", "1-3", "--dry-run").stdout
    assert "no differences" in shown and "80 -> 33" in shown and "skipped: not supported" in shown
    assert writes(chain) == []
    cli("apply", file, "--id", 2)
    assert chain[2].registers == chain[1].registers


def test_a_failed_export_leaves_the_file(cli, tmp_path):
    cli.wire("dk")
    cli("export", "--output", tmp_path, code=2)
    cli("export", "--output", tmp_path / "no/folder", code=2)
    (file := tmp_path / "kept").write_text("old")
    cli.chain[1].registers["PWR"] = b"OFF"
    assert "standby" in cli("export", "--output", file, code=1).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("where", [("--port", "0"), ("--pty",)])
def test_emulate_serves_another_process_until_interrupted(where, tmp_path, monkeypatch):
    # Under this name, the library starts without importing Home Assistant.
    (tmp_path / "gpo_sicp").symlink_to(Path(sicp.__file__).parent)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    program = [sys.executable, "-c", "from gpo_sicp.cli import main; main()"]
    options = ["--family", "dn,mk", "--id", "3-5", "--dead", "4", "--fault", "echo=1", "--json"]
    with subprocess.Popen(
        [*program, "emulate", *where, *options, "--trace"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # noqa: PLW1509
    ) as emulator:
        try:
            target = json.loads(emulator.stdout.readline())["target"]
            scan = subprocess.run(
                [*program, "scan", target, "--id", "3-5", "--json"], capture_output=True, check=True
            )
        finally:
            emulator.send_signal(signal.SIGINT)
        assert b"003PWSR0000  003PWS#-ON#" in emulator.stderr.read()
    assert [(d["set_id"], d["family"]) for d in json.loads(scan.stdout)["displays"]] == [
        (3, "dn"),
        (5, "dn"),
    ]
    assert emulator.returncode == 130


def test_what_people_type(cli):
    chain = cli.wire("dn", "dn")
    chain[2].set_id = 40
    cli(
        "set",
        "--id",
        "all",
        "source",
        "vga",
        "volume",
        "50%",
        "shutdown_temperature",
        "80°C",
        "on_time",
        "7am",
        "on_timer_repeat",
        "weekdays",
    )
    assert [write[3:] for write in writes(chain) if write.startswith(b"040")] == [
        b"MINW-PC0",
        b"VOLW0500",
        b"TSDW0800",
        b"NTMW\x07\x00\x030",
    ]
    assert "did you mean volume?" in cli("get", "volum", code=2).stderr
    chain.displays.clear()
    assert "no display answered" in cli("status", "--id", "all", code=4).stderr


@pytest.mark.parametrize(
    "words", [("export",), ("send", "TPS", "--id", "1-4"), ("wall", "--id", "1-4", "--columns", 2)]
)
def test_long_commands_show_progress(cli, monkeypatch, words):
    shares = []
    monkeypatch.setattr(output, "progress_bar", lambda _: nullcontext(shares.append))
    cli.wire(*["dk"] * 4)
    cli(*words)
    assert len(shares) >= 4 and shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("style", [(), ("--json",)])
def test_one_file_for_many_displays(cli, tmp_path, style):
    chain = cli.wire(*["dk", "dn", "mk", "ts21"] * 24, "mk_diamond")
    chain[2].registers["DIM"] = b"033"
    file = tmp_path / "site"
    cli("export", "--id", "all", "--output", file, *style)
    saved, before = file.read_text(), chain[2].registers
    chain.displays[1] = EmulatedDisplay(2, "dn")
    chain[2].registers["PWR"] = b"OFF"
    assert (
        "display 2: the display is in standby"
        in cli("export", "--id", "1-2", "--output", file, *style, code=1).stderr
    )
    assert file.read_text() == saved
    chain[2].registers["PWR"] = b"-ON"
    assert "80 -> 33" in cli("apply", file, "--id", "1-2", "--dry-run").stdout
    assert len(cli.json("apply", file)["displays"]) == 97
    assert (writes(chain), chain[2].registers) == ([b"002DIMW0330"], before)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version: 3\ndisplays: {1: {volume: 1}}", "version 2, not '3'"),
        ("displays: {1: {volume: 1}, 01: {volume: 2}}", "set ID 1 is given twice"),
        ("displays: {1: {volume: 1}, 2: {volume: 101}}", "set ID 2:\ngpo-sicp: volume must"),
        ("displays: {1: {volume: 1}}\n2: {volume: 1}", "expected exported settings"),
        ("displays: {2: {volume: 1}}", "no settings for this set ID"),
    ],
)
def test_a_bad_file_of_many_writes_nothing(cli, tmp_path, text, cause):
    chain = cli.wire("dk", "dk")
    (file := tmp_path / "site").write_text(text)
    assert cause in cli("apply", file, "--id", 1, code=2).stderr
    assert writes(chain) == []


def test_identify_and_stagger(cli):
    chain = cli.wire("dk", "dn")
    cli("identify", "--id", "1-2")
    assert [write[:3] + write[7:10] for write in writes(chain)] == [
        b"001MEN",
        b"001EXI",
        b"002MEN",
        b"002EXI",
    ]
    cli("set", "--id", "all", "power", "off")
    times = []
    chain.on_exchange = lambda request, _: b"PWRW" in request and times.append(now())
    cli("set", "--id", "1-2", "power", "on", "--stagger", 3)
    assert times[1] - times[0] >= 3


def test_scan_tries_the_other_baud_rate_on_a_serial_line(cli):
    terminal = cli.runner.run(Terminal(make_chain("dk", baud_rate=19200)).__aenter__())
    cli.clock.patience, cli.target = 0.003, terminal.path
    assert "Give other commands --baud 19200" in cli("scan", "--id", 1).stderr
    assert cli.json("scan", "--id", 1)["baud_rate"] == 19200
    cli("scan", "--id", 1, "--baud", 9600, code=4)
    assert cli.json("get", "volume", "--baud", 19200)["displays"][0]["values"] == {"volume": 50}
    assert "9600 or 19200" in cli("get", "volume", "--baud", 300, code=2).stderr
    cli.runner.run(terminal.__aexit__())


def test_a_module_at_19200_is_no_problem(cli, monkeypatch):
    cli.wire("dk", baud_rate=19200)
    cli.answer_segcp(monkeypatch)
    (found,) = cli.json("discover", "--broadcast", "127.255.255.255")["bridges"]
    assert (found["baud_rate"], found["problem"]) == (19200, None)


def test_errors_name_settings_and_no_wire_codes(cli):
    cli.wire("dk", refuses={"DIMW"}, ignores={"TPSR"})
    assert "refused brightness" in cli("set", "brightness", 3, code=1).stderr
    (failure,) = cli.json("get", "temperature", "--family", "dk", code=4)["displays"]
    assert failure["error"]["message"].startswith("no answer about temperature;")
